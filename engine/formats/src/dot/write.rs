//! Drawing an automaton: one edge for each pair of states, with a short label. Where the label does
//! not say exactly which symbols it has, the attribute `symbols` does, which Graphviz ignores.

use std::fmt::Write;

use hashbrown::HashMap;
use itertools::Itertools;
use nerode_automata::{Class, Refusal, SymbolSet};
use serde_json::Value;

use super::labels::{self, Meaning};
use super::tokens::{Id, Kind};
use crate::text::Writing;
use crate::text::label;

/// The characters in a line of a label.
const LINE: usize = 18;

/// Graphviz refuses a quoted string of more than 16 KiB, so a long one is joined from parts.
fn quote(text: &str) -> String {
    let escape = |c: char| {
        if "\"\\\n".contains(c) {
            c.escape_default().to_string()
        } else {
            c.into()
        }
    };
    let parts = text
        .chars()
        .chunks(2000)
        .into_iter()
        .map(|part| part.map(escape).join(""))
        .join("\" +\n\"");
    format!("\"{parts}\"")
}

/// Text that Graphviz is to show as it is.
fn shown(text: &str) -> String {
    let text = text.replace(char::is_control, "\u{fffd}");
    if text.contains(';') {
        text.replace('&', "&amp;")
    } else {
        text
    }
}

pub fn graph(writing: &Writing, out: &mut String) -> Result<(), Refusal> {
    let (automaton, sets) = (writing.automaton, writing.automaton.alphabet().sets());
    let exact = |classes: &[Class]| {
        let items: Vec<Value> = classes
            .iter()
            .map(|class| {
                sets.get(class.index())
                    .map_or(Ok(Value::Null), label::write)
            })
            .try_collect()?;
        Ok::<_, Refusal>(quote(&Value::from(items).to_string()))
    };
    _ = writeln!(
        out,
        "digraph {} {{\n  rankdir=LR;",
        quote(
            &writing
                .name
                .unwrap_or("automaton")
                .replace(char::is_control, " ")
        )
    );
    // With a slash in a label it would look like a Mealy machine. Its language is that of one, in any case.
    let has_steps = automaton
        .alphabet()
        .symbols()
        .names()
        .any(|name| name.contains('/'));
    if automaton.initial().is_empty() || writing.accepting().next().is_none() || has_steps {
        *out += "  acceptor=true;\n";
    }
    let unused = Class::range(sets.len())
        .zip(writing.used_classes())
        .filter(|(_, used)| !used)
        .map(|(class, _)| class)
        .collect_vec();
    if !unused.is_empty() {
        _ = writeln!(out, "  symbols={};", exact(&unused)?);
    }
    *out += "  node [shape=circle];\n";
    for (number, state) in automaton.initial().iter().enumerate() {
        _ = writeln!(
            out,
            "  __start{number} [shape=none, label=\"\", width=0, height=0];\n  __start{number} -> s{};",
            state.0
        );
    }
    for (state, name) in writing
        .states()
        .zip(&*writing.state_names(|name| !name.trim().is_empty()))
    {
        let shape = if automaton.accepting()[state] {
            ", shape=doublecircle"
        } else {
            ""
        };
        _ = writeln!(
            out,
            "  s{} [label={}{shape}];",
            state.0,
            quote(&shown(name))
        );
        writing.check(out)?;
    }

    let mut known: HashMap<Vec<Class>, String> = HashMap::new();
    for source in writing.states() {
        let moves = automaton
            .moves(source)
            .map(|(class, target)| (target, class))
            .sorted()
            .collect_vec();
        for same in moves.chunk_by(|a, b| a.0 == b.0) {
            let classes = same.iter().map(|step| step.1).collect_vec();
            if !known.contains_key(&classes) {
                let (text, is_exact) = describe(&classes, &sets);
                let symbols = if is_exact {
                    String::new()
                } else {
                    format!(", symbols={}", exact(&classes)?)
                };
                known.insert(classes.clone(), format!("label={}{symbols}", quote(&text)));
            }
            _ = writeln!(
                out,
                "  s{} -> s{} [{}];",
                source.0, same[0].0.0, known[&classes]
            );
            writing.check(out)?;
        }
    }
    *out += "}\n";
    Ok(())
}

/// The label for some classes, and whether reading it gives just those.
fn describe(classes: &[Class], sets: &[SymbolSet]) -> (String, bool) {
    let (own, has_epsilon) = (
        classes.iter().filter_map(|class| sets.get(class.index())),
        classes.contains(&Class::EPSILON),
    );
    let all = SymbolSet::union(own.clone());
    let formulas = own
        .filter_map(|set| Some(SymbolSet::from(set.formula()?.clone()).to_string()))
        .collect_vec();
    let parts = [
        all.to_string(),
        formulas.join(","),
        if has_epsilon { "ε" } else { "" }.into(),
    ];
    let text = shown(&parts.iter().filter(|part| !part.is_empty()).join(","));
    // Graphviz leaves no room beside a loop for a wide label.
    let fits = |line: &str, item: &str| line.chars().count() + item.chars().count() <= LINE;
    let join = |line: String, item: String| {
        if fits(&line, &item) {
            Ok(line + &item)
        } else {
            Err((line, item))
        }
    };
    let text = text
        .split_inclusive(',')
        .map(String::from)
        .coalesce(join)
        .join("\n");
    let Meaning {
        has_epsilon: reads_epsilon,
        symbols: read,
    } = labels::symbols(&Id {
        text: text.replace('\\', "\\\\").into(),
        kind: Kind::Quoted,
    });
    let is_exact =
        formulas.is_empty() && reads_epsilon == has_epsilon && SymbolSet::union([&read]) == all;
    (text, is_exact)
}
