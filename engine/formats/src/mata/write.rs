//! Writing an automaton as one section of a `.mata` file.

use hashbrown::HashSet;
use itertools::Itertools;
use nerode_automata::{Class, Refusal, Setting, State, build};

use super::tokens;
use crate::text::{MATA_EPSILON, formula};
use crate::text::{Writing, unwritable};

pub fn section(writing: &Writing, out: &mut String) -> Result<(), Refusal> {
    // Mata's parser ignores `%Epsilon`, and would take ε for a symbol.
    if writing
        .automaton
        .edges()
        .any(|edge| edge.1 == Class::EPSILON)
    {
        let automaton = &build::remove_epsilon(writing.automaton, writing.limits)?;
        return section(
            &Writing {
                automaton,
                state_names: None,
                ..*writing
            },
            out,
        );
    }
    let automaton = writing.automaton;
    let bits = automaton.alphabet().has_assignments();
    let (labels, declared) = if bits {
        formulas(writing)?
    } else {
        symbols(writing)?
    };
    let states = writing.state_names(|name| {
        !name.contains('\\') && tokens::quote(name).is_some_and(|token| !bits || token == name)
    });
    // Mata knows a state by its `q`.
    let mark = if states.iter().all(|name| name.starts_with('q')) {
        ""
    } else {
        "q"
    };
    let marked = |mark: &str| {
        states
            .iter()
            .filter_map(|name| tokens::quote(&format!("{mark}{name}")))
            .collect_vec()
    };
    // Mata has one table of names, in which a state and a symbol must not meet.
    let like_states: HashSet<&String> = labels
        .iter()
        .flatten()
        .chain(&declared)
        .filter(|name| name.contains('q'))
        .collect();
    let is_apart = |states: &Vec<String>| {
        like_states.is_empty() || !states.iter().any(|state| like_states.contains(state))
    };
    let marks = (0..).map(|more| "q".repeat(more) + mark);
    let states = marks
        .map(|mark| marked(&mark))
        .find(is_apart)
        .expect("some mark is longer than every symbol");

    if let Some(name) = writing.name {
        // A `\` at the end of a comment could join the header to it.
        out.extend([
            "# ",
            name.replace(char::is_control, " ").trim_end_matches('\\'),
            "\n",
        ]);
    }
    out.push_str(if bits {
        "@NFA-bits\n"
    } else {
        "@NFA-explicit\n"
    });
    let mut key_line = |key: &str, values: &mut dyn Iterator<Item = &String>| {
        out.push_str(key);
        values.for_each(|value| out.extend([" ", value]));
        out.push_str(if out.ends_with('\\') { " #\n" } else { "\n" });
    };
    key_line(
        if declared.is_empty() {
            "%Alphabet-auto"
        } else {
            "%Alphabet-enum"
        },
        &mut declared.iter(),
    );
    if has_isolated_state(writing) {
        key_line("%States-enum", &mut states.iter());
    }
    key_line(
        "%Initial",
        &mut automaton.initial().iter().map(|&state| &states[state]),
    );
    key_line(
        "%Final",
        &mut writing.accepting().map(|state| &states[state]),
    );
    for (source, label, target) in writing.listed(&labels, &String::new()) {
        out.extend([&states[source], " ", label, " ", &states[target], "\n"]);
        writing.check(out)?;
    }
    Ok(())
}

/// The labels of each class, and the alphabet if the transitions alone would not give it.
type Labels = (Vec<Vec<String>>, Vec<String>);

fn symbols(writing: &Writing) -> Result<Labels, Refusal> {
    let labels = writing.symbols(".mata", |name| {
        tokens::quote(name).filter(|_| name != MATA_EPSILON)
    })?;
    if labels
        .iter()
        .flatten()
        .any(|token| token == "\"&\"" || (token.starts_with('"') && token.contains("\\\\")))
    {
        writing.caveat.set(format!(
            "Mata's parser misreads the symbol `&`, and a `\\` within quotes; for Mata, use {write_codes}",
            write_codes = Setting::WriteCodes
        ));
    }
    let declared = if writing.used_classes().contains(&false) {
        labels.concat()
    } else {
        Vec::new()
    };
    Ok((labels, declared))
}

fn formulas(writing: &Writing) -> Result<Labels, Refusal> {
    let sets = writing.automaton.alphabet().sets();
    let mut labels = Vec::new();
    for set in &sets {
        match set.formula() {
            Some(formula) if set.listed_len() == 0 => labels.push(vec![formula::write(formula)?]),
            _ => unwritable!(".mata cannot mix named symbols with Boolean assignments; write .nrd"),
        }
    }
    let variables = sets
        .iter()
        .find_map(|set| set.formula())
        .into_iter()
        .flat_map(|formula| formula.variables());
    Ok((labels, variables.map(String::from).collect()))
}

fn has_isolated_state(writing: &Writing) -> bool {
    let mut mentioned = vec![writing.automaton.states() == 1; writing.automaton.states()];
    let ends = writing
        .automaton
        .edges()
        .flat_map(|(source, _, target)| [source, target]);
    ends.for_each(|state: State| mentioned[state] = true);
    mentioned.contains(&false)
}
