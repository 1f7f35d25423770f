//! An automaton as one line of JSON.

use std::fmt::Write;

use itertools::Itertools;
use nerode_automata::{Refusal, State};
use serde_json::Value;

use crate::text::Writing;
use crate::text::label;

/// A class of up to so many symbols is written a symbol at a time, which any script can read.
const LISTED: usize = 16;

pub fn object(writing: &Writing, out: &mut String) -> Result<(), Refusal> {
    let mut labels = Vec::new();
    for set in writing.automaton.alphabet().sets() {
        labels.push(match set.formula() {
            None if set.listed_len() <= LISTED => set
                .listed()
                .map(|symbol| Value::from(symbol.to_string()).to_string())
                .collect(),
            _ => vec![label::write(&set)?.to_string()],
        });
    }
    let null = "null".to_owned();
    writing.limits.admit(
        0,
        2 * writing
            .listed(&labels, &null)
            .map(|(_, label, _)| label.len() + 24)
            .sum::<usize>(),
    )?;
    let names = writing
        .state_names
        .filter(|names| names.iter().all_unique());
    let state = |state: State| names.map_or(state.0.into(), |names| Value::from(&*names[state]));

    *out += "{";
    writing
        .name
        .inspect(|&name| _ = write!(out, "\"name\":{},", Value::from(name)));
    _ = write!(
        out,
        "\"initial\":[{}],\"accepting\":[{}],\"alphabet\":[{}],\"states\":[{}],\"transitions\":[",
        writing
            .automaton
            .initial()
            .iter()
            .copied()
            .map(state)
            .format(","),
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
