//! An automaton as one line of JSON.

use std::fmt::Write;

use itertools::Itertools;
use nerode_automata::{Refusal, State};
use serde_json::Value;

use crate::text::Writing;
use crate::text::label;

/// A class of up to this many symbols is written a symbol at a time, which any script can read.
const MAX_LISTED: usize = 16;
/// The text to allow for a transition beside its label: two states and the punctuation.
const BYTES_PER_TRANSITION: usize = 24;

/// The labels of each class, as JSON.
fn labels(writing: &Writing) -> Result<Vec<Vec<String>>, Refusal> {
    let mut labels = Vec::new();
    for set in writing.automaton.alphabet().sets() {
        if set.formula().is_none() && set.listed_len() <= MAX_LISTED {
            let names = set.listed().map(|symbol| Value::from(symbol.to_string()));
            labels.push(names.map(|name| name.to_string()).collect());
        } else {
            labels.push(vec![label::write(&set)?.to_string()]);
        }
    }
    Ok(labels)
}

pub fn object(writing: &Writing, out: &mut String) -> Result<(), Refusal> {
    let labels = labels(writing)?;
    let null = "null".to_owned();
    let transitions = writing.listed(&labels, &null);
    let length: usize = transitions
        .map(|(_, label, _)| label.len() + BYTES_PER_TRANSITION)
        .sum();
    writing.limits.admit(0, 2 * length)?;

    let names = writing
        .state_names
        .filter(|names| names.iter().all_unique());
    let state = |state: State| names.map_or(state.0.into(), |names| Value::from(&*names[state]));

    *out += "{";
    if let Some(name) = writing.name {
        _ = write!(out, "\"name\":{},", Value::from(name));
    }
    let initial = writing.automaton.initial().iter().copied();
    _ = write!(
        out,
        "\"initial\":[{}],\"accepting\":[{}],\"alphabet\":[{}],\"states\":[{}],\"transitions\":[",
        initial.map(state).format(","),
        writing.accepting().map(state).format(","),
        labels.iter().flatten().format(","),
        writing.states().map(state).format(","),
    );

    let mut gap = "";
    for (source, label, target) in writing.listed(&labels, &null) {
        _ = write!(out, "{gap}[{},{label},{}]", state(source), state(target));
        gap = ",";
        writing.check(out)?;
    }
    *out += "]}\n";
    Ok(())
}
