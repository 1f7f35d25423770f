//! What a report calls its inputs.

use std::borrow::Borrow;

use itertools::Itertools;
use nerode_formats::Record;

/// The name of an automaton, or the names of a pair. A generated automaton is called by its position,
/// and not after the temporary file.
pub fn name_of(input: &[impl Borrow<Record>]) -> String {
    let name = |record: &Record| {
        let identity = &record.identity;
        identity
            .name
            .clone()
            .unwrap_or_else(|| format!("automaton {}", identity.origin.index + 1))
    };
    input
        .iter()
        .map(|record| name(record.borrow()))
        .join(" and ")
}
