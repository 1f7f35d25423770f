//! Every complete DFA with all states reachable, once up to renaming (Almeida, Moreira and Reis).
//!
//! Number the states breadth first, and such a DFA is a string of n k targets in which each state
//! first appears after all lower ones and before its own row. Counting the ways to finish each
//! prefix lets the string at any position be computed directly.

use std::ops::Range;
use std::sync::Arc;

use nerode_automata::{Alphabet, Dfa, Setting, State, Tiny};

/// A family has at most 2 to this power automata.
const POSITION_BITS: usize = 62;
/// Larger families are refused before they are counted. Each state takes one bit of a position.
const MAX_STATES: usize = 60;

pub struct Exhaustive {
    states: usize,
    symbols: usize,
    /// For each cell and each highest state so far, the ways to fill the table from that cell on.
    ways: Vec<Vec<u64>>,
}

impl Exhaustive {
    pub fn new(states: usize, symbols: usize) -> Result<Self, String> {
        let too_many = || {
            format!(
                "there are more than 2⁶² DFAs with {states} states and {symbols} symbols; \
                 lower {size}",
                size = Setting::Recipe("states")
            )
        };
        if states > MAX_STATES {
            return Err(too_many());
        }

        let cells = states * symbols;
        let mut ways = vec![vec![0u64; states + 1]; cells + 1];
        ways[cells][states - 1] = 1;
        for cell in (0..cells).rev() {
            // The state whose row this is must have appeared.
            for highest in cell / symbols..states {
                // The target is one of the states so far, or the next new one.
                let to_old = ways[cell + 1][highest].saturating_mul(highest as u64 + 1);
                let to_new = ways[cell + 1][highest + 1];
                ways[cell][highest] = to_old.saturating_add(to_new);
            }
        }

        if ways[0][0] > 1 << (POSITION_BITS - states) {
            return Err(too_many());
        }
        Ok(Self {
            states,
            symbols,
            ways,
        })
    }

    pub fn count(&self) -> u64 {
        self.ways[0][0] << self.states
    }

    /// The targets of the table at a position in lexicographic order.
    fn table(&self, mut rank: u64) -> impl Iterator<Item = State> {
        let mut highest = 0;
        self.ways[1..].iter().map(move |ways| {
            let target = rank
                .checked_div(ways[highest])
                .unwrap_or(u64::MAX)
                .min(highest as u64 + 1);
            rank -= target * ways[highest];
            highest = highest.max(target as usize);
            State(target as u32)
        })
    }

    /// The low bits of a position are the accepting states.
    pub fn dfa(&self, index: u64, alphabet: &Arc<Alphabet>) -> Dfa {
        let accepting = (0..self.states)
            .map(|state| index >> state & 1 == 1)
            .collect();
        let table = self.table(index >> self.states).collect();
        Dfa::from_table(alphabet.clone(), State(0), accepting, table)
            .expect("the table is complete")
    }

    /// The same automata, packed.
    pub fn tiny(&self, range: Range<u64>) -> Vec<Tiny> {
        // A packed row has one bit for acceptance, and then three bits for each target.
        let row_bits = Tiny::row_bits(self.symbols);
        let shifts: Vec<usize> = (0..self.states)
            .flat_map(|state| {
                (0..self.symbols).map(move |symbol| state * row_bits + 1 + 3 * symbol)
            })
            .collect();
        let spread = |set: u64| {
            (0..self.states)
                .map(|state| (set >> state & 1) << (state * row_bits))
                .sum()
        };
        let accepting_sets: Vec<u64> = (0..1 << self.states).map(spread).collect();

        let mut items =
            Vec::with_capacity((range.end - range.start) as usize + 2 * accepting_sets.len());
        for rank in range.start >> self.states..range.end.div_ceil(accepting_sets.len() as u64) {
            let table: u64 = self
                .table(rank)
                .zip(&shifts)
                .map(|(target, shift)| u64::from(target.0 + 1) << shift)
                .sum();
            items.extend(accepting_sets.iter().map(|set| Tiny(table | set)));
        }

        // Whole tables were made, so both ends may lie outside the range.
        items.drain(..range.start as usize % accepting_sets.len());
        items.truncate((range.end - range.start) as usize);
        items
    }
}
