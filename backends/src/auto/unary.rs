//! DFAs over one class of symbols, in almost linear time.
//!
//! Such a DFA is a lasso: a tail, then a cycle. The minimal one has the cycle cut to its shortest
//! period, and as much of the tail rolled up into the cycle as agrees with it.

use nerode_automata::{Dfa, NONE, State};

/// The minimal complete DFA, its states in order along the lasso.
pub fn minimize(dfa: &Dfa) -> Dfa {
    let (mut accepting, mut tail) = walk(dfa);
    let period = shortest_period(&accepting[tail..]);
    while tail > 0 && accepting[tail - 1] == accepting[tail - 1 + period] {
        tail -= 1;
    }
    accepting.truncate(tail + period);
    let table = State::range(tail + period)
        .skip(1)
        .chain([State::new(tail)])
        .collect();
    Dfa::from_table(dfa.alphabet().clone(), State(0), accepting, table).expect("a lasso is a DFA")
}

/// The acceptance of each state along the lasso, and the length of its tail. A missing transition
/// leads to a rejecting cycle of one state.
fn walk(dfa: &Dfa) -> (Vec<bool>, usize) {
    let mut position = vec![NONE; dfa.states()];
    let mut accepting = Vec::with_capacity(dfa.states() + 1);
    let mut current = dfa.start();
    while let Some(state) = current {
        if position[state] != NONE {
            return (accepting, position[state] as usize);
        }
        position[state] = accepting.len() as u32;
        accepting.push(dfa.accepting()[state]);
        current = dfa.row(state).targets().first().copied();
    }
    let tail = accepting.len();
    accepting.push(false);
    (accepting, tail)
}

/// The least rotation that leaves a cycle unchanged. It divides the length, so it is found by
/// dividing out one prime factor at a time.
fn shortest_period(cycle: &[bool]) -> usize {
    let mut period = cycle.len();
    let mut unfactored = cycle.len();
    let mut factor = 2;
    while unfactored > 1 {
        if factor * factor > unfactored {
            factor = unfactored;
        }
        while unfactored.is_multiple_of(factor) {
            unfactored /= factor;
            let shorter = period / factor;
            if cycle[shorter..period] == cycle[..period - shorter] {
                period = shorter;
            }
        }
        factor += 1;
    }
    period
}
