//! What a report calls its inputs.

use std::borrow::Borrow;

use itertools::Itertools;
use nerode_formats::Record;

/// The name of an automaton, or the names of a pair.
pub fn name_of(input: &[impl Borrow<Record>]) -> String {
    input
        .iter()
        .map(|record| name_of_record(record.borrow()))
        .join(" and ")
}

/// A generated automaton has no name. It is called by its position, and not after its temporary
/// file.
fn name_of_record(record: &Record) -> String {
    let identity = &record.identity;
    match &identity.name {
        Some(name) => name.clone(),
        None => format!("automaton {}", identity.origin.index + 1),
    }
}
