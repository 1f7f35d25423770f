//! Reading the files of JFLAP up to version 7.

use nerode_automata::{Symbol, SymbolSet};
use nerode_patterns::{Notation, Pattern};
use roxmltree::Node;

use super::version8;
use super::xml::{child, field};
use crate::text::{AtLine, Draft, Fault, Reading, bail, line_of};

/// A file with many doubtful labels gets this many warnings.
const MAX_WARNINGS: usize = 10;

pub fn structure(text: &str, reading: &mut Reading) -> Result<(), Fault> {
    reading.limits.admit(0, 24 * text.len())?;
    let (document, offset) = crate::text::xml::parse(text)?;
    let root = document.root_element();
    let line = |node: Node| line_of(text, offset + node.range().start);
    match field(root, "type").trim() {
        "fa" => {}
        "re" => {
            let (pattern, line) = (
                field(root, "expression"),
                child(root, "expression").map_or(0, line),
            );
            let automaton = Pattern::written(pattern.trim().as_bytes(), Notation::Jflap)
                .automaton(&reading.limits)
                .at_line(line)?;
            if pattern.trim().contains([' ', '|', ',']) {
                reading.warn(
                    line,
                    "a space, `|` or `,` in an expression is a symbol, as JFLAP reads it".into(),
                );
            }
            reading.push(None, Some(line), automaton, None);
            return Ok(());
        }
        "" if root.has_attribute("type") => return version8::structure(root, line, reading),
        "" => bail!("is no JFLAP file: it has no <structure> with a <type>"),
        other => {
            let kinds = [
                ("pda", "a pushdown automaton (PDA)"),
                ("turing", "a Turing machine"),
                ("turingbb", "a Turing machine"),
                ("mealy", "a Mealy machine"),
                ("moore", "a Moore machine"),
                ("grammar", "a grammar"),
            ];
            let kind = kinds
                .iter()
                .find(|kind| kind.0 == other)
                .map_or(format!("of the type `{other:.40}`"), |kind| kind.1.into());
            bail!("is {kind}, and not a finite automaton or a regular expression");
        }
    }

    // Before version 6 the states stood directly in the structure.
    let (body, mut draft) = (child(root, "automaton").unwrap_or(root), reading.draft());
    // The states were drawn, and a label such as `λ` has a warning of its own.
    (draft.certain.states, draft.certain.symbols) = (true, true);
    let mut has_start = false;
    for node in body.children().filter(|node| node.has_tag_name("state")) {
        let Some(id) = node
            .attribute("id")
            .map(str::trim)
            .filter(|id| draft.states.get(id).is_none())
        else {
            return Err("a state has no id, or that of another").at_line(line(node));
        };
        let state = draft.state(id);
        draft.rename(
            state,
            &node
                .attribute("name")
                .map_or(format!("q{id}"), String::from),
        );
        child(node, "final").inspect(|_| draft.set_accepting(id));
        has_start |= child(node, "initial")
            .inspect(|_| draft.set_initial(id))
            .is_some();
    }
    if !has_start {
        return Err("has no start state; in JFLAP, right-click a state and tick Initial")
            .at_line(line(body));
    }
    let mut warnings = 0..MAX_WARNINGS;
    for node in body
        .children()
        .filter(|node| node.has_tag_name("transition"))
    {
        match transition(node, &mut draft) {
            Ok(Some(warning)) if warnings.next().is_some() => reading.warn(line(node), warning),
            Ok(_) => {}
            Err(fault) => return Err(fault).at_line(line(node)),
        }
    }
    reading.emit(line(body), draft)
}

/// Adds a transition, and returns what its author should be told.
fn transition(node: Node, draft: &mut Draft) -> Result<Option<String>, Fault> {
    let end = |name: &str| {
        let id = field(node, name);
        draft.states.get(id.trim()).ok_or_else(|| {
            format!("the <{name}> of a transition is `{id:.40}`, and no state has that id")
        })
    };
    let (source, target, label) = (end("from")?, end("to")?, field(node, "read"));
    if let Some((_, range)) = label.split_once('[') {
        let [first, _, last, ..] = range.chars().collect::<Vec<_>>()[..] else {
            bail!(
                "the label `{label:.40}` has a `[`, which for JFLAP starts a range such as [a-z]"
            );
        };
        let range = draft.builder.set(SymbolSet::from_ranges([(first, last)]));
        draft.builder.add_transition(source, range, target);
        return Ok((label != format!("[{first}-{last}]")).then(|| {
            format!(
                "the label `{label:.40}` is read as JFLAP reads it, as the range [{first}-{last}]"
            )
        }));
    }
    draft
        .builder
        .add_word(source, label.chars().map(Symbol::from), target);
    Ok(match label.chars().count() {
        count @ 2.. if label.contains([',', ';', '|', '+', ' ']) => Some(format!(
            "the label `{label:.40}` is read as JFLAP reads it, as one word of {count} symbols; for a choice, draw an edge for each symbol"
        )),
        1 if "λε".contains(&label) => Some(format!(
            "the label `{label}` is a symbol, as JFLAP reads it; an ε-move has an empty label"
        )),
        _ => None,
    })
}
