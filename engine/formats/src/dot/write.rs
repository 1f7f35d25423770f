//! Drawing an automaton: one edge for each pair of states, with a short label. Where the label does
//! not say exactly which symbols it has, the attribute `symbols` does, which Graphviz ignores.

use std::fmt::Write;

use hashbrown::HashMap;
use itertools::Itertools;
use nerode_automata::{Class, Refusal, SymbolSet};
use serde_json::Value;

use super::labels;
use super::tokens::{Id, Kind};
use crate::text::{Writing, label};

/// The most characters in a line of a label. Graphviz leaves no room beside a loop for a wide one.
const LINE_WIDTH: usize = 18;
/// The characters in one part of a quoted string. Even with escapes they stay below 16 KiB.
const PART_CHARACTERS: usize = 2000;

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
        .chunks(PART_CHARACTERS)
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
    let sets = writing.automaton.alphabet().sets();
    let name = writing.name.unwrap_or("automaton");
    let name = quote(&name.replace(char::is_control, " "));
    _ = writeln!(out, "digraph {name} {{\n  rankdir=LR;");
    graph_attributes(writing, &sets, out)?;
    nodes(writing, out)?;
    edges(writing, &sets, out)?;
    *out += "}\n";
    Ok(())
}

/// What a reader could not tell from the drawing: that it is an acceptor, and which symbols are on
/// no edge.
fn graph_attributes(
    writing: &Writing,
    sets: &[SymbolSet],
    out: &mut String,
) -> Result<(), Refusal> {
    let automaton = writing.automaton;
    // With a slash in a label it would be read as a Mealy machine.
    let has_slash = automaton
        .alphabet()
        .symbols()
        .names()
        .any(|name| name.contains('/'));
    if automaton.initial().is_empty() || writing.accepting().next().is_none() || has_slash {
        *out += "  acceptor=true;\n";
    }

    let used = writing.used_classes();
    let unused = Class::range(sets.len())
        .filter(|&class| !used[class])
        .collect_vec();
    if !unused.is_empty() {
        _ = writeln!(out, "  symbols={};", exact(&unused, sets)?);
    }
    Ok(())
}

/// The arrows to the initial states, and then the states.
fn nodes(writing: &Writing, out: &mut String) -> Result<(), Refusal> {
    *out += "  node [shape=circle];\n";
    for (number, state) in writing.automaton.initial().iter().enumerate() {
        _ = writeln!(
            out,
            "  __start{number} [shape=none, label=\"\", width=0, height=0];"
        );
        _ = writeln!(out, "  __start{number} -> s{};", state.0);
    }

    let names = writing.state_names(|name| !name.trim().is_empty());
    for (state, name) in writing.states().zip(&*names) {
        let label = quote(&shown(name));
        let shape = if writing.automaton.accepting()[state] {
            ", shape=doublecircle"
        } else {
            ""
        };
        _ = writeln!(out, "  s{} [label={label}{shape}];", state.0);
        writing.check(out)?;
    }
    Ok(())
}

fn edges(writing: &Writing, sets: &[SymbolSet], out: &mut String) -> Result<(), Refusal> {
    // Many edges have the same classes, so their attributes are made once.
    let mut known: HashMap<Vec<Class>, String> = HashMap::new();
    for source in writing.states() {
        let moves = writing
            .automaton
            .moves(source)
            .map(|(class, target)| (target, class))
            .sorted()
            .collect_vec();
        for parallel in moves.chunk_by(|(a, _), (b, _)| a == b) {
            let (target, _) = parallel[0];
            let classes = parallel.iter().map(|&(_, class)| class).collect_vec();
            if !known.contains_key(&classes) {
                known.insert(classes.clone(), edge_attributes(&classes, sets)?);
            }
            _ = writeln!(
                out,
                "  s{} -> s{} [{}];",
                source.0, target.0, known[&classes]
            );
            writing.check(out)?;
        }
    }
    Ok(())
}

fn edge_attributes(classes: &[Class], sets: &[SymbolSet]) -> Result<String, Refusal> {
    let (text, is_exact) = describe(classes, sets);
    let label = quote(&text);
    Ok(if is_exact {
        format!("label={label}")
    } else {
        format!("label={label}, symbols={}", exact(classes, sets)?)
    })
}

/// The value of the attribute `symbols`: a JSON list of labels, with null for ε.
fn exact(classes: &[Class], sets: &[SymbolSet]) -> Result<String, Refusal> {
    let item = |class: &Class| {
        sets.get(class.index())
            .map_or(Ok(Value::Null), label::write)
    };
    let items: Vec<Value> = classes.iter().map(item).try_collect()?;
    Ok(quote(&Value::from(items).to_string()))
}

/// The label for some classes, and whether reading it gives just those.
fn describe(classes: &[Class], sets: &[SymbolSet]) -> (String, bool) {
    let own = classes.iter().filter_map(|class| sets.get(class.index()));
    let has_epsilon = classes.contains(&Class::EPSILON);
    let all = SymbolSet::union(own.clone());
    let formulas = own
        .filter_map(|set| Some(SymbolSet::from(set.formula()?.clone()).to_string()))
        .collect_vec();
    let parts = [
        all.to_string(),
        formulas.join(","),
        if has_epsilon { "ε" } else { "" }.into(),
    ];
    let text = wrapped(&shown(
        &parts.iter().filter(|part| !part.is_empty()).join(","),
    ));

    let read_back = labels::symbols(&Id {
        text: text.replace('\\', "\\\\").into(),
        kind: Kind::Quoted,
    });
    let is_exact = formulas.is_empty()
        && read_back.has_epsilon == has_epsilon
        && SymbolSet::union([&read_back.symbols]) == all;
    (text, is_exact)
}

/// A label that is broken into lines after its commas.
fn wrapped(text: &str) -> String {
    let join_if_fits = |line: String, item: String| {
        if line.chars().count() + item.chars().count() <= LINE_WIDTH {
            Ok(line + &item)
        } else {
            Err((line, item))
        }
    };
    let items = text.split_inclusive(',').map(String::from);
    items.coalesce(join_if_fits).join("\n")
}
