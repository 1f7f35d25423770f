//! From the rows of a table to an automaton. Every target must have a row, which is what catches a
//! typing error, a wrong separator or a header that was taken for a title.

use itertools::Itertools;
use nerode_automata::{Builder, Symbol};

use super::{grid, marked};
use crate::text::{AtLine, Draft, Fault, Reading, bail, means_epsilon};

const NO_TARGET: [&str; 9] = ["", "-", "–", "—", "--", "∅", "Ø", "ø", "{}"];

pub fn table(text: &str, reading: &mut Reading) -> Result<(), Fault> {
    let is_marked = super::START_MARKS.iter().any(|mark| text.contains(mark)) || text.contains('*');
    if !is_marked && text.len() > 1 << 16 {
        return Err(Fault::no_automaton("is no transition table: no state is marked with -> as the start"));
    }
    reading.limits.admit(0, 48 * text.len())?;
    let ((header_line, header), rows) = grid::find(text)?;
    let (mut draft, mut has_start) = (reading.draft(), false);
    let mut repeated = None;
    for (line, row) in &rows {
        let (is_initial, accepts, name) = marked(&row[0]);
        repeated = repeated.or((name.is_empty() || draft.states.get(name).is_some()).then_some(*line));
        let state = draft.state(name);
        is_initial.then(|| draft.builder.set_initial(state));
        accepts.then(|| draft.builder.set_accepting(state));
        has_start |= is_initial;
    }
    if !has_start {
        // With its start forgotten a table still has states in its cells. A table of results has not.
        let cells =
            || rows.iter().flat_map(|(_, row)| &row[1..]).filter(|cell| !NO_TARGET.contains(&cell.as_str()));
        let is_table = 2 * cells().filter(|cell| targets(cell, &draft).is_ok()).count() > cells().count();
        let cause = "no state is marked as the start; put -> before its name";
        return Err(if is_table {
            cause.into()
        } else {
            Fault::no_automaton(&format!("is no transition table: {cause}"))
        });
    } else if let Some(line) = repeated {
        return Err("this row has no state, or one that has a row already").at_line(line);
    }

    if let Some(heading) = header[1..].iter().filter(|heading| !heading.is_empty()).duplicates().next() {
        return Err(format!("two columns have the symbol `{heading:.40}`")).at_line(header_line);
    }
    let label = |heading: &String| match heading.strip_prefix('\'') {
        Some(literal) if !literal.is_empty() => Some(draft.builder.symbol(Symbol::new(literal))),
        _ if heading.is_empty() => None,
        _ if means_epsilon(heading) => Some(Builder::EPSILON),
        _ => Some(draft.builder.symbol(Symbol::new(heading))),
    };
    let labels = header[1..].iter().map(label).collect_vec();
    for ((line, row), source) in rows.iter().zip(nerode_automata::State::range(rows.len())) {
        for (cell, label) in row[1..].iter().zip(&labels) {
            for target in targets(cell, &draft).at_line(*line)? {
                let label =
                    label.ok_or("a cell has a target, and its column has no symbol").at_line(*line)?;
                draft.builder.add_transition(source, label, target);
            }
        }
    }
    reading.emit(header_line, draft)
}

/// A cell that is the name of a state is that state, even if it looks like a set.
fn targets(cell: &str, draft: &Draft) -> Result<Vec<nerode_automata::State>, Fault> {
    if let Some(state) = draft.states.get(cell).filter(|_| !cell.is_empty()) {
        return Ok(vec![state]);
    } else if NO_TARGET.contains(&cell.trim_start_matches('\'')) {
        return Ok(Vec::new());
    }
    let members = cell.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')).unwrap_or(cell);
    let state = |name: &str| match draft.states.get(marked(name).2) {
        Some(state) => Ok(state),
        None => {
            bail!("the target `{name:.40}` has no row; give every state one, even if it has no transitions")
        }
    };
    let names = members.split([',', ';']).map(str::trim).filter(|name| !name.is_empty());
    names
        .flat_map(|name| {
            if draft.states.get(name).is_some() { vec![name] } else { name.split_whitespace().collect() }
        })
        .map(state)
        .collect()
}
