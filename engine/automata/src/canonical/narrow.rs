//! The quotient of a DFA whose states and transitions can be counted in a byte. It needs no scratch memory on the heap.

use crate::row::Rows;
use crate::{Class, Dfa, State};

/// The most states, with one for a sink.
pub const SLOTS: usize = 64;
const UNSEEN: u8 = u8::MAX;
const DEAD: u8 = u8::MAX - 1;

/// Its states are numbered breadth first, and none is dead. There is none for the empty language.
pub fn quotient(dfa: &Dfa, blocks: &[u8; SLOTS]) -> Option<Dfa> {
    let block = |state: usize| usize::from(blocks[state % SLOTS]) % SLOTS;
    let (mut numbers, mut queue, mut reached) = ([UNSEEN; SLOTS], [dfa.start.0 as u8; SLOTS], 1);
    numbers[block(dfa.start.index())] = 0;
    if std::mem::replace(&mut numbers[block(dfa.states())], DEAD) == 0 {
        return None;
    }
    // The search leaves each row as it is long, with the transitions into dead states.
    let (mut targets, mut count, mut done, mut has_dead) = ([0u8; 4 * SLOTS], 0, 0, false);
    let pairs = dfa
        .table()
        .filter(|_| dfa.alphabet.class_count() == 2)
        .map(|table| table.as_chunks::<2>().0);
    while done < reached {
        let state = State(queue[done % SLOTS].into());
        let mut follow = |target: State| {
            let number = &mut numbers[block(target.index())];
            let is_new = *number == UNSEEN;
            *number = std::hint::select_unpredictable(is_new, reached as u8, *number);
            (queue[reached % SLOTS], targets[count % (4 * SLOTS)]) = (target.0 as u8, *number);
            (reached, count, has_dead) = (
                reached + usize::from(is_new),
                count + 1,
                has_dead | (*number == DEAD),
            );
        };
        match pairs {
            Some(pairs) => pairs[state].into_iter().for_each(follow),
            None => dfa
                .row(state)
                .targets
                .iter()
                .for_each(|&target| follow(target)),
        }
        done += 1;
    }
    let (queue, targets) = (
        queue[..reached].iter().map(|&state| State(state.into())),
        &targets[..count],
    );
    let mut rows = Rows::default();
    if has_dead || dfa.table().is_none() {
        rows = Rows::with_capacity(reached, count);
        let mut targets = targets.iter();
        for state in queue.clone() {
            let live = dfa
                .row(state)
                .classes
                .iter()
                .zip(&mut targets)
                .filter(|(_, number)| **number != DEAD);
            live.for_each(|(&class, &number): (&Class, _)| rows.push(class, State(number.into())));
            rows.end_row();
        }
    } else {
        rows.targets = targets.iter().map(|&number| State(number.into())).collect();
    }
    Some(Dfa::assemble(
        dfa.alphabet.clone(),
        State(0),
        queue.map(|state| dfa.accepting[state]).collect(),
        rows,
    ))
}
