//! Writing an automaton as one section of a `.mata` file.

use itertools::Itertools;
use nerode_automata::{Class, Refusal, State};

use super::{formula, tokens};
use crate::text::{Writing, unwritable};

pub fn section(writing: &Writing, out: &mut String) -> Result<(), Refusal> {
    let automaton = writing.automaton;
    let bits = automaton.alphabet().has_assignments();
    let (labels, declared) = if bits { formulas(writing)? } else { symbols(writing)? };
    let states = writing.state_names(|name| tokens::quote(name).is_some_and(|token| !bits || token == name));
    let states = states.iter().filter_map(|name| tokens::quote(name)).collect_vec();

    if let Some(name) = writing.name {
        out.extend(["# ", &name.replace(char::is_control, " "), "\n"]);
    }
    out.push_str(if bits { "@NFA-bits\n" } else { "@NFA-explicit\n" });
    let mut key_line = |key: &str, values: &mut dyn Iterator<Item = &String>| {
        out.push_str(key);
        values.for_each(|value| out.extend([" ", value]));
        out.push('\n');
    };
    key_line(if declared.is_empty() { "%Alphabet-auto" } else { "%Alphabet-enum" }, &mut declared.iter());
    // Mata takes a state to start with `q` unless it is told otherwise.
    if has_isolated_state(writing) {
        key_line("%States-enum", &mut states.iter());
    } else if !states.iter().all(|name| name.starts_with('q')) {
        key_line("%States-auto", &mut [].iter());
    }
    key_line("%Initial", &mut automaton.initial().iter().map(|&state| &states[state]));
    key_line("%Final", &mut writing.accepting().map(|state| &states[state]));

    let is_free = |name: &String| !labels.iter().flatten().chain(&declared).any(|label| label == name);
    let epsilon =
        (0..).map(|count| format!("eps{}", "_".repeat(count))).find(is_free).into_iter().collect_vec();
    if automaton.edges().any(|edge| edge.1 == Class::EPSILON) {
        if bits {
            unwritable!("@NFA-bits has no ε-moves; run `nerode build remove-epsilon` first, or write .nrd");
        }
        key_line("%Epsilon", &mut epsilon.iter());
    }
    for (source, label, target) in writing.listed(&labels, &epsilon[0]) {
        out.extend([&states[source], " ", label, " ", &states[target], "\n"]);
    }
    Ok(())
}

/// The labels of each class, and the alphabet if the transitions alone would not give it.
type Labels = (Vec<Vec<String>>, Vec<String>);

fn symbols(writing: &Writing) -> Result<Labels, Refusal> {
    let labels = writing.symbols(".mata", tokens::quote)?;
    let declared = if writing.used_classes().contains(&false) { labels.concat() } else { Vec::new() };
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
    let variables =
        sets.iter().find_map(|set| set.formula()).into_iter().flat_map(|formula| formula.variables());
    Ok((labels, variables.map(String::from).collect()))
}

fn has_isolated_state(writing: &Writing) -> bool {
    let mut mentioned = writing.automaton.accepting().to_vec();
    let ends = writing.automaton.edges().flat_map(|(source, _, target)| [source, target]);
    ends.chain(writing.automaton.initial().iter().copied()).for_each(|state: State| mentioned[state] = true);
    mentioned.contains(&false)
}
