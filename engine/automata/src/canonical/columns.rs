//! Merging the classes that no state tells apart, and dropping those that no state uses.
//!
//! Each column of the table gets a hash. Columns with different hashes differ, which in most
//! automata settles the matter within a few rows. Columns with equal hashes are compared in full
//! while they are merged, and after a collision the work starts again with another seed.

use std::sync::Arc;

use crate::row::Rows;
use crate::{Class, Dfa, NONE, State, mix, refill};

/// A complete table has this many rows hashed before its columns are first compared.
const FIRST_ROWS: usize = 32;
/// A sparse row tells few columns apart, so a table that is n times sparser than a complete one has
/// n times as many rows hashed first. This bounds n.
const MAX_SPARSENESS: usize = 128;
/// Each later comparison comes after this many times the rows, so that there are few of them.
const ROWS_GROWTH: usize = 4;
/// A table of up to `FEW_CLASSES` columns first has `FEW_ROWS` rows compared without hashing.
const FEW_CLASSES: usize = 4;
const FEW_ROWS: usize = 8;

/// Scratch memory for coarsening the classes of DFAs.
#[derive(Clone, Debug, Default)]
pub(super) struct Columns {
    /// For each class, the hash of its transitions.
    hashes: Vec<u64>,
    /// For each class, the number of its transitions in the rows that are not full.
    counts: Vec<u32>,
    has_full_row: bool,
    /// A hash table of the leaders.
    slots: Vec<u32>,
    /// For each class its *leader*: the least class with the same hash and count.
    leaders: Vec<Class>,
}

impl Columns {
    /// The same DFA over the coarsest classes, without the symbols that it does not use.
    pub fn coarsen(&mut self, dfa: Dfa) -> Dfa {
        if differ_in_first_rows(&dfa) && !dfa.alphabet.has_variables() {
            return dfa;
        }
        for seed in 0.. {
            if self.all_differ(&dfa, seed) && !dfa.alphabet.has_variables() {
                break;
            }
            if let Some(merged) = self.merge(&dfa) {
                return merged;
            }
        }
        dfa
    }

    /// Whether all columns are in use and different. If not, `leaders` covers the whole table.
    fn all_differ(&mut self, dfa: &Dfa, seed: u64) -> bool {
        refill(&mut self.hashes, dfa.alphabet.class_count(), 0);
        refill(&mut self.counts, dfa.alphabet.class_count(), 0);
        self.has_full_row = false;

        let mut done = 0;
        loop {
            let sparseness = dfa.states() * self.hashes.len() / dfa.transitions().max(1);
            let first_rows = FIRST_ROWS * sparseness.clamp(1, MAX_SPARSENESS);
            let end = dfa.states().min(first_rows + ROWS_GROWTH * done);
            for state in done..end {
                self.hash_row(dfa, State::new(state), seed);
            }
            done = end;

            let differ = self.find_leaders();
            if differ || done == dfa.states() {
                return differ;
            }
        }
    }

    #[inline]
    fn hash_row(&mut self, dfa: &Dfa, state: State, seed: u64) {
        let row = dfa.row(state);
        let factor = mix(seed ^ 1 << 63, state.0.into());
        let hashes = &mut self.hashes[..];
        if row.len() < hashes.len() {
            for (class, target) in row.iter() {
                hashes[class] = hashes[class].wrapping_add(mix(factor, target.0.into()));
                self.counts[class] += 1;
            }
            return;
        }

        // A full row gets a weaker hash, because vector instructions multiply only 32-bit numbers.
        // A collision is noticed while merging, and the next seed is tried.
        let salt = (factor >> 32) as u32;
        let factor = u64::from(factor as u32 | 1);
        for (hash, target) in hashes.iter_mut().zip(row.targets) {
            *hash = hash.wrapping_add(factor * u64::from(target.0 ^ salt));
        }
        self.has_full_row = true;
    }

    fn is_used(&self, class: Class) -> bool {
        self.has_full_row || self.counts[class] != 0
    }

    /// Fills `leaders`, and tells whether every class is in use and is its own leader.
    fn find_leaders(&mut self) -> bool {
        let classes = self.hashes.len();
        // The table stays at most a quarter full, so that probing is short.
        let size = (4 * classes).next_power_of_two();
        refill(&mut self.slots, size, NONE);
        self.leaders.clear();

        let mut differ = true;
        for class in Class::range(classes) {
            let summary = |class: u32| (self.hashes[class as usize], self.counts[class as usize]);
            let mut slot = mix(0, self.hashes[class]) as usize & (size - 1);
            while self.slots[slot] != NONE && summary(self.slots[slot]) != summary(class.0) {
                slot = (slot + 1) & (size - 1);
            }
            self.slots[slot] = self.slots[slot].min(class.0);
            self.leaders.push(Class(self.slots[slot]));
            differ &= self.slots[slot] == class.0 && self.is_used(class);
        }
        differ
    }

    /// For each class, the class that it becomes, or none if it is not in use.
    fn merged_classes(&self) -> Vec<Option<Class>> {
        let mut merged: Vec<Option<Class>> = Vec::with_capacity(self.leaders.len());
        let mut count = 0;
        for (class, &leader) in Class::range(self.leaders.len()).zip(&self.leaders) {
            if class != leader {
                merged.push(merged[leader]);
            } else if self.is_used(class) {
                merged.push(Some(Class(count)));
                count += 1;
            } else {
                merged.push(None);
            }
        }
        merged
    }

    /// The DFA with only the leaders' columns, unless some column differs from its leader's.
    fn merge(&self, dfa: &Dfa) -> Option<Dfa> {
        let merged = self.merged_classes();

        // A leader comes before its followers in a row. A follower has as many transitions as its
        // leader, so if each of them repeats the leader's, the columns are equal.
        let mut latest = vec![(State(NONE), State(NONE)); merged.len()];
        let mut rows = Rows::with_capacity(dfa.states(), dfa.transitions());
        for state in State::range(dfa.states()) {
            for (class, target) in dfa.row(state).iter() {
                let leader = self.leaders[class];
                if class == leader {
                    latest[class] = (state, target);
                    rows.push(merged[class]?, target);
                } else if latest[leader] != (state, target) {
                    return None;
                }
            }
            rows.end_row();
        }

        let alphabet = Arc::new(dfa.alphabet.merge(&merged));
        Some(Dfa::assemble(
            alphabet,
            dfa.start,
            dfa.accepting.clone(),
            rows,
        ))
    }
}

/// Whether the first rows of a table with few columns tell all of them apart.
fn differ_in_first_rows(dfa: &Dfa) -> bool {
    let Some(table) = dfa.table() else {
        return false;
    };
    let classes = dfa.alphabet.class_count();
    if table.is_empty() || classes > FEW_CLASSES {
        return false;
    }

    let differ = |a: usize, b: usize| {
        table
            .chunks_exact(classes)
            .take(FEW_ROWS)
            .any(|row| row[a] != row[b])
    };
    (1..classes).all(|a| (0..a).all(|b| differ(a, b)))
}
