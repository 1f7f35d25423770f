//! Successors as lists of their greatest states, for subsets that have few of the NFA's.

use nerode_automata::{SimulationNfa, State, bits, mix};

use crate::support::buckets::Buckets;

/// One thread's room to find them in.
#[derive(Debug)]
pub struct Lists {
    pub buckets: Buckets,
    /// It is empty between uses.
    gathered: Vec<u64>,
    /// The subset that was last closed, and its cone.
    pub greatest: Vec<State>,
    pub cone: Vec<u64>,
}

impl Lists {
    pub fn new(ordered: &SimulationNfa) -> Self {
        let none = vec![0; ordered.nfa().states().div_ceil(64)];
        Self {
            buckets: Buckets::default(),
            gathered: none.clone(),
            greatest: Vec::new(),
            cone: none,
        }
    }

    /// Makes the subset of these states, and returns its hash.
    pub fn close(&mut self, ordered: &SimulationNfa, states: &[State], work: &mut u64) -> u32 {
        let Self {
            greatest,
            gathered,
            cone,
            ..
        } = self;
        states
            .iter()
            .for_each(|&state| bits::insert(gathered, state));
        greatest.clear();
        cone.fill(0);
        let mut hash = 1;
        let mut spent = 2 * cone.len();
        let chunks = gathered.chunks_mut(16).zip((0..).step_by(16));
        // No state comes after one below it, so whichever is not in the cone by its turn is a greatest one.
        for (chunk, first) in chunks.filter(|chunk| !bits::is_empty(chunk.0)) {
            for (word, place) in chunk.iter_mut().map(std::mem::take).zip(first..) {
                while let rest @ 1.. = word & !cone[place] {
                    let state = State(64 * place as u32 + rest.trailing_zeros());
                    spent += 14 + ordered.add_below(state, cone);
                    hash = mix(hash, state.0.into());
                    greatest.push(state);
                }
            }
        }
        *work += spent as u64;
        hash as u32
    }
}
