//! The quotient of a DFA whose states and transitions can be counted in a byte. It needs no scratch
//! memory on the heap.
//!
//! Indices are taken modulo the lengths of the arrays. They are in range anyway, and this spares
//! the bounds checks.

use std::hint::select_unpredictable;

use crate::row::Rows;
use crate::{Dfa, State};

/// The most states, with one for a sink.
pub const SLOTS: usize = 64;
/// The most transitions, since there are at most four classes.
const CELLS: usize = 4 * SLOTS;
/// In place of a new number: the block has not been reached.
const UNSEEN: u8 = u8::MAX;
/// In place of a new number: the block is that of the sink.
const DEAD: u8 = u8::MAX - 1;

/// The quotient without dead states, numbered breadth first, unless the language is empty.
pub fn quotient(dfa: &Dfa, blocks: &[u8; SLOTS]) -> Option<Dfa> {
    let block = |state: usize| usize::from(blocks[state % SLOTS]) % SLOTS;
    let start_block = block(dfa.start.index());
    let sink_block = block(dfa.states());
    if start_block == sink_block {
        return None;
    }

    let mut numbers = [UNSEEN; SLOTS];
    numbers[start_block] = 0;
    numbers[sink_block] = DEAD;
    let mut queue = [dfa.start.0 as u8; SLOTS];
    let mut reached = 1;
    let mut done = 0;
    // The search keeps each row at its full length, with the transitions into dead states.
    let mut targets = [0u8; CELLS];
    let mut count = 0;
    let mut has_dead = false;

    let binary_rows = match dfa.table() {
        Some(table) if dfa.alphabet.class_count() == 2 => Some(table.as_chunks::<2>().0),
        _ => None,
    };
    while done < reached {
        let state = State(queue[done % SLOTS].into());
        // This has no branch: the target is always written to the queue, and stays if it is new.
        let mut follow = |target: State| {
            let number = &mut numbers[block(target.index())];
            let is_new = *number == UNSEEN;
            *number = select_unpredictable(is_new, reached as u8, *number);
            let number = *number;

            queue[reached % SLOTS] = target.0 as u8;
            reached += usize::from(is_new);
            targets[count % CELLS] = number;
            count += 1;
            has_dead |= number == DEAD;
        };
        match binary_rows {
            Some(rows) => rows[state].into_iter().for_each(follow),
            None => dfa
                .row(state)
                .targets
                .iter()
                .for_each(|&target| follow(target)),
        }
        done += 1;
    }
    Some(assemble(
        dfa,
        &queue[..reached],
        &targets[..count],
        has_dead,
    ))
}

/// The DFA of the states in `queue`, whose rows have the renumbered `targets`.
#[inline]
fn assemble(dfa: &Dfa, queue: &[u8], targets: &[u8], has_dead: bool) -> Dfa {
    let states = || queue.iter().map(|&state| State(state.into()));
    let rows = if has_dead || dfa.table().is_none() {
        let mut rows = Rows::with_capacity(queue.len(), targets.len());
        let mut targets = targets.iter();
        for state in states() {
            for (&class, &number) in dfa.row(state).classes.iter().zip(&mut targets) {
                if number != DEAD {
                    rows.push(class, State(number.into()));
                }
            }
            rows.end_row();
        }
        rows
    } else {
        Rows::of_table(targets.iter().map(|&number| State(number.into())).collect())
    };

    let accepting = states().map(|state| dfa.accepting[state]).collect();
    rows.into_dfa(dfa.alphabet.clone(), accepting)
}
