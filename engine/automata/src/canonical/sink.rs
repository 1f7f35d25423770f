//! Removing the one dead state that a quotient can have.

use crate::row::Rows;
use crate::{Dfa, State};

/// All dead states have been merged into one, which rejects and leads only to itself. Taking it
/// out leaves the others in breadth-first order.
pub fn without_sink(dfa: Dfa) -> Dfa {
    let Some(sink) = find_sink(&dfa) else {
        return dfa;
    };

    let mut rows = Rows::with_capacity(dfa.states(), dfa.transitions());
    for state in State::range(dfa.states()).filter(|&state| state != sink) {
        for (class, target) in dfa.row(state).iter().filter(|&(_, target)| target != sink) {
            rows.push(class, State(target.0 - u32::from(target > sink)));
        }
        rows.end_row();
    }

    let Dfa {
        alphabet,
        mut accepting,
        ..
    } = dfa;
    accepting.remove(sink.index());
    rows.into_dfa(alphabet, accepting)
}

/// A whole row is read only if its first target is the state itself, which is rare.
fn find_sink(dfa: &Dfa) -> Option<State> {
    let is_sink = |&state: &State| {
        dfa.row(state).targets.iter().all(|&target| target == state) && !dfa.accepting[state]
    };
    let mut states = State::range(dfa.states());
    match (dfa.table(), dfa.alphabet.class_count()) {
        (Some(_), 0) => states.find(is_sink),
        (Some(table), classes) => {
            let first_targets = table.iter().step_by(classes);
            first_targets
                .zip(states)
                .filter(|(first, state)| *first == state)
                .map(|(_, state)| state)
                .find(is_sink)
        }
        (None, _) => {
            let Rows { ends, targets, .. } = &dfa.rows;
            let mut start = 0;
            for (&end, state) in ends.iter().zip(states) {
                let may_be_sink = start == end || targets[start as usize] == state;
                if may_be_sink && is_sink(&state) {
                    return Some(state);
                }
                start = end;
            }
            None
        }
    }
}
