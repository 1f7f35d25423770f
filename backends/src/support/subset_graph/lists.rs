//! Successors as lists of their greatest states, for subsets that have few of the NFA's.

use nerode_automata::{SimulationNfa, State, bits, mix};

use crate::support::buckets::Buckets;

/// A sparse bit set is scanned in chunks of this many words, and empty chunks are skipped.
const SKIPPED_WORDS: usize = 16;

/// One thread's scratch memory for finding them.
#[derive(Debug)]
pub struct Lists {
    pub buckets: Buckets,
    /// The states that are being closed, as a bit set. It is empty between uses.
    gathered: Vec<u64>,
    /// The subset that was last closed, and its cone.
    pub greatest: Vec<State>,
    pub cone: Vec<u64>,
}

impl Lists {
    pub fn new(simulation: &SimulationNfa) -> Self {
        let none = vec![0; simulation.nfa().states().div_ceil(64)];
        Self {
            buckets: Buckets::default(),
            gathered: none.clone(),
            greatest: Vec::new(),
            cone: none,
        }
    }

    /// Makes the subset of these states, and returns its hash.
    pub fn close(&mut self, simulation: &SimulationNfa, states: &[State], work: &mut u64) -> u32 {
        let Self {
            greatest,
            gathered,
            cone,
            ..
        } = self;
        for &state in states {
            bits::insert(gathered, state);
        }
        greatest.clear();
        cone.fill(0);

        let mut hash = 1;
        let mut spent = 2 * cone.len();
        let chunks = gathered
            .chunks_mut(SKIPPED_WORDS)
            .zip((0..).step_by(SKIPPED_WORDS));
        // A state is numbered before all those below it. So one that is not yet in the cone when
        // its turn comes is a greatest one.
        for (chunk, first) in chunks.filter(|(chunk, _)| !bits::is_empty(chunk)) {
            for (word, place) in chunk.iter_mut().zip(first..) {
                let word = std::mem::take(word);
                while let rest @ 1.. = word & !cone[place] {
                    let state = State(64 * place as u32 + rest.trailing_zeros());
                    spent += 14 + simulation.add_below(state, cone);
                    hash = mix(hash, state.0.into());
                    greatest.push(state);
                }
            }
        }
        *work += spent as u64;
        hash as u32
    }
}
