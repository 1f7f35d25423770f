//! Merging the classes that no state tells apart, and dropping those that no state uses.
//!
//! Each column of the table gets a hash. Columns with different hashes differ, which in most
//! automata settles the matter within a few rows. Columns with equal hashes are compared in full
//! while they are merged, and after a collision the work starts again with another seed.

use std::sync::Arc;

use crate::row::Rows;
use crate::{Class, Dfa, NONE, State, mix, refill};

#[derive(Clone, Debug, Default)]
pub(super) struct Columns {
    /// For each class the hash of its transitions, and their number in the rows that are not full.
    hashes: Vec<u64>,
    counts: Vec<u32>,
    has_full_row: bool,
    /// A hash table of the leaders.
    slots: Vec<u32>,
    /// For each class, the least class with the same summary.
    leaders: Vec<Class>,
}

impl Columns {
    pub fn coarsen(&mut self, dfa: Dfa) -> Dfa {
        if differ_at_a_glance(&dfa) && !dfa.alphabet.has_variables() {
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
            // A sparse row says little, so there the first look is not taken so soon.
            let sparseness = dfa.states() * self.hashes.len() / dfa.transitions().max(1);
            let end = dfa.states().min(32 * sparseness.clamp(1, 128) + 4 * done);
            (done..end).for_each(|state| self.add(dfa, State::new(state), seed));
            done = end;
            let differ = self.find_leaders();
            if differ || done == dfa.states() {
                return differ;
            }
        }
    }

    #[inline]
    fn add(&mut self, dfa: &Dfa, state: State, seed: u64) {
        let (row, factor, hashes) = (
            dfa.row(state),
            mix(seed ^ 1 << 63, state.0.into()),
            &mut self.hashes[..],
        );
        if row.len() < hashes.len() {
            for (class, target) in row.iter() {
                hashes[class] = hashes[class].wrapping_add(mix(factor, target.0.into()));
                self.counts[class] += 1;
            }
            return;
        }
        // A product of 32-bit numbers is what vectors have. The next seed mends what it misses.
        let (factor, salt) = (u64::from(factor as u32 | 1), (factor >> 32) as u32);
        hashes
            .iter_mut()
            .zip(row.targets)
            .for_each(|(hash, target)| {
                *hash = hash.wrapping_add(factor * u64::from(target.0 ^ salt))
            });
        self.has_full_row = true;
    }

    fn is_used(&self, class: Class) -> bool {
        self.has_full_row || self.counts[class] != 0
    }

    fn find_leaders(&mut self) -> bool {
        let (classes, mut differ) = (self.hashes.len(), true);
        let size = (4 * classes).next_power_of_two();
        refill(&mut self.slots, size, NONE);
        self.leaders.clear();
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

    /// The DFA with only the leaders' columns, unless some column differs from its leader's.
    fn merge(&self, dfa: &Dfa) -> Option<Dfa> {
        let mut merged: Vec<Option<Class>> = Vec::with_capacity(self.leaders.len());
        let mut fresh = (0..).map(Class);
        for (class, &leader) in Class::range(self.leaders.len()).zip(&self.leaders) {
            let is_used = self.is_used(class);
            merged.push(if class != leader {
                merged[leader]
            } else {
                is_used.then(|| fresh.next()).flatten()
            });
        }

        // A leader comes first in its row. A follower has as many transitions as its leader, so if
        // each of them repeats the leader's, the columns are equal.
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
        Some(Dfa::assemble(
            Arc::new(dfa.alphabet.merge(&merged)),
            dfa.start,
            dfa.accepting.clone(),
            rows,
        ))
    }
}

/// Whether the first rows of a table with few columns tell all of them apart.
fn differ_at_a_glance(dfa: &Dfa) -> bool {
    let (Some(table @ [_, ..]), classes @ ..=4) = (dfa.table(), dfa.alphabet.class_count()) else {
        return false;
    };
    let differ = |a: usize, b: usize| {
        table
            .chunks_exact(classes)
            .take(8)
            .any(|row| row[a] != row[b])
    };
    (1..classes).all(|a| (0..a).all(|b| differ(a, b)))
}
