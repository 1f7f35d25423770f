//! An algorithm's steps, for reading. They come from the real backends, through an [`Observer`].
//!
//! [`Observer`]: crate::support::observer::Observer

mod blocks;
mod pairs;
mod subject;

use nerode_automata::{Automaton, Context, Limits, Refusal};

use self::subject::Subject;

/// Tells how a backend minimizes a small automaton: `pair-table`, `dependency-graph`, `moore` or
/// `hopcroft`. `names` are those of its states, if they have any.
///
/// The result is plain text. For `dependency-graph` it is DOT, with that text in comments.
pub fn explain(
    automaton: &Automaton,
    names: Option<&[String]>,
    backend: &str,
    limits: &Limits,
) -> Result<String, Refusal> {
    let (subject, mut text) = Subject::new(automaton, names, limits)?;
    let mut blocks = vec![0; subject.dfa.states()];
    let context = &mut Context::new(*limits);
    let mut graph = None;
    text += &match backend {
        "pair-table" => pairs::table(&subject, &mut blocks, context)?,
        "dependency-graph" => {
            let (steps, dot) = pairs::graph(&subject, &mut blocks, context)?;
            graph = Some(dot);
            steps
        }
        "moore" => blocks::moore(&subject, &mut blocks, context)?,
        "hopcroft" => blocks::hopcroft(&subject, &mut blocks, limits)?,
        _ => {
            return Err(Refusal::Unsupported(format!(
                "`{backend}` has no steps to show; \
                 choose pair-table, dependency-graph, moore or hopcroft"
            )));
        }
    };
    text += &subject.conclusion(&blocks);
    Ok(match graph {
        Some(graph) => as_comments(&text) + &graph,
        None => text,
    })
}

/// Each line of a text as a comment of DOT.
fn as_comments(text: &str) -> String {
    let mut comments = String::new();
    for line in text.lines() {
        comments += format!("// {line}").trim_end();
        comments.push('\n');
    }
    comments
}
