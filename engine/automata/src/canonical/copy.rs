//! Copying the rows of some states, in the layout that their DFA has.

use crate::row::Rows;
use crate::{Dfa, State};

/// A short row is copied with whatever follows it up to this length, and the excess is cut off.
/// That is one vector instruction, where a loop over the row would be mispredicted.
const SHORT_ROW: usize = 4;

/// No rows, with room for all those of a DFA.
pub fn room_for_rows(dfa: &Dfa) -> Rows {
    let mut rows = Rows::with_capacity(dfa.rows.ends.len(), dfa.rows.classes.len());
    rows.targets.reserve_exact(dfa.transitions());
    rows
}

/// Appends the rows of some states.
#[inline]
pub fn copy_rows(dfa: &Dfa, states: &[State], rows: &mut Rows) {
    match (dfa.table(), dfa.alphabet.class_count()) {
        (Some(table), 1) => copy_of_width::<1>(table, states, &mut rows.targets),
        (Some(table), 2) => copy_of_width::<2>(table, states, &mut rows.targets),
        (Some(table), 3) => copy_of_width::<3>(table, states, &mut rows.targets),
        (Some(table), 4) => copy_of_width::<4>(table, states, &mut rows.targets),
        (Some(_), _) => {
            for &state in states {
                rows.targets.extend_from_slice(dfa.row(state).targets);
            }
        }
        (None, _) => copy_partial(&dfa.rows, states, rows),
    }
}

fn copy_of_width<const WIDTH: usize>(table: &[State], states: &[State], targets: &mut Vec<State>) {
    let (table, _) = table.as_chunks::<WIDTH>();
    targets.extend(states.iter().flat_map(|&state| table[state]));
}

fn copy_partial(from: &Rows, states: &[State], to: &mut Rows) {
    let mut end = to.targets.len();
    to.ends.extend(states.iter().map(|&state| {
        let row = from.range(state);
        end += row.len();
        // A vector must not grow for the excess alone, since it would double.
        let has_room = end + SHORT_ROW <= to.targets.capacity();
        let short = row.start..row.start + SHORT_ROW;
        if row.len() <= SHORT_ROW && has_room && short.end <= from.targets.len() {
            to.classes.extend_from_slice(&from.classes[short.clone()]);
            to.targets.extend_from_slice(&from.targets[short]);
            to.classes.truncate(end);
            to.targets.truncate(end);
        } else {
            to.classes.extend_from_slice(&from.classes[row.clone()]);
            to.targets.extend_from_slice(&from.targets[row]);
        }
        end as u32
    }));
}
