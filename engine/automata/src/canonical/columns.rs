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
/// A table of up to four columns first has this many rows compared without hashing.
const FEW_ROWS: usize = 8;

/// Scratch memory for coarsening the classes of DFAs.
#[derive(Clone, Debug, Default)]
pub(super) struct Columns {
    /// For each class, the hash of its transitions. It is 0 if there are none.
    hashes: Vec<u64>,
    /// A hash table of the leaders.
    slots: Vec<u32>,
    /// For each class its *leader*: the least class with the same hash.
    leaders: Vec<Class>,
}

impl Columns {
    /// The same DFA over the coarsest classes, without the symbols that it does not use.
    #[inline]
    pub fn coarsen(&mut self, dfa: Dfa) -> Dfa {
        if differ_in_first_rows(&dfa) && !dfa.alphabet.has_variables() {
            return dfa;
        }
        self.coarsen_by_hashes(dfa)
    }

    fn coarsen_by_hashes(&mut self, dfa: Dfa) -> Dfa {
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
        // The hash is weak, because vector instructions multiply only 32-bit numbers.
        let random = mix(seed ^ 1 << 63, state.0.into());
        let salt = (random >> 32) as u32;
        let factor = u64::from(random as u32 | 1);
        let add = |hash: &mut u64, target: State| {
            *hash = hash.wrapping_add(factor * u64::from(target.0 ^ salt));
        };

        let hashes = &mut self.hashes[..];
        if row.len() == hashes.len() {
            for (hash, &target) in hashes.iter_mut().zip(row.targets) {
                add(hash, target);
            }
        } else {
            for (class, target) in row.iter() {
                add(&mut hashes[class], target);
            }
        }
    }

    /// A class whose hash is 0 by chance is found out while merging.
    fn is_used(&self, class: Class) -> bool {
        self.hashes[class] != 0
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
            let hash = self.hashes[class];
            let mut slot = mix(0, hash) as usize & (size - 1);
            while self.slots[slot] != NONE && self.hashes[self.slots[slot] as usize] != hash {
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
        let rows = match dfa.table() {
            Some(table) if !table.is_empty() => self.merge_table(table, &merged)?,
            _ => self.merge_rows(dfa, &merged)?,
        };
        let alphabet = Arc::new(dfa.alphabet.merge(&merged));
        Some(Dfa::assemble(
            alphabet,
            dfa.start,
            dfa.accepting.clone(),
            rows,
        ))
    }

    fn merge_table(&self, table: &[State], merged: &[Option<Class>]) -> Option<Rows> {
        // Every class of a complete table is in use.
        if merged.contains(&None) {
            return None;
        }
        let classes = Class::range(merged.len());
        let kept: Vec<Class> = classes
            .filter(|&class| self.leaders[class] == class)
            .collect();

        let mut targets = Vec::with_capacity(table.len() / merged.len() * kept.len());
        for row in table.chunks_exact(merged.len()) {
            let mut pairs = row.iter().zip(&self.leaders);
            if pairs.any(|(&target, &leader)| target != row[leader]) {
                return None;
            }
            targets.extend(kept.iter().map(|&class| row[class]));
        }
        Some(Rows::of_table(targets))
    }

    fn merge_rows(&self, dfa: &Dfa, merged: &[Option<Class>]) -> Option<Rows> {
        let mut classes_led = vec![0; merged.len()];
        for &leader in &self.leaders {
            classes_led[leader] += 1;
        }

        // A leader comes before its followers in a row. The columns are equal if each transition of
        // a follower repeats the leader's, and there are as many as that allows.
        let mut latest = vec![(State(NONE), State(NONE)); merged.len()];
        let mut expected = 0;
        let mut rows = Rows::with_capacity(dfa.states(), dfa.transitions());
        for state in State::range(dfa.states()) {
            for (class, target) in dfa.row(state).iter() {
                let leader = self.leaders[class];
                if class == leader {
                    latest[class] = (state, target);
                    expected += classes_led[class];
                    rows.push(merged[class]?, target);
                } else if latest[leader] != (state, target) {
                    return None;
                }
            }
            rows.end_row();
        }
        (expected == dfa.transitions()).then_some(rows)
    }
}

/// Whether the first rows of a table with few columns tell all of them apart.
#[inline]
fn differ_in_first_rows(dfa: &Dfa) -> bool {
    fn of_width<const WIDTH: usize>(table: &[State]) -> bool {
        let (rows, _) = table.as_chunks::<WIDTH>();
        let differ = |a: usize, b: usize| rows.iter().take(FEW_ROWS).any(|row| row[a] != row[b]);
        (1..WIDTH).all(|a| (0..a).all(|b| differ(a, b)))
    }

    match (dfa.table(), dfa.alphabet.class_count()) {
        (Some(table), 1) => !table.is_empty(),
        (Some(table), 2) => of_width::<2>(table),
        (Some(table), 3) => of_width::<3>(table),
        (Some(table), 4) => of_width::<4>(table),
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Alphabet;

    /// Hashes are made up here, so that they collide in every way.
    #[test]
    fn columns_are_merged_only_if_they_are_what_their_hashes_say() {
        const CLASSES: usize = 3;
        let mut rng = fastrand::Rng::with_seed(1);
        let alphabet = Arc::new(Alphabet::from_names(["a", "b", "c"]));
        let mut merges = 0;
        for round in 0..5000 {
            let mut rows = Rows::default();
            for _ in 0..2 {
                for class in Class::range(CLASSES).filter(|_| round % 2 == 0 || rng.bool()) {
                    rows.push(class, State(0));
                }
                rows.end_row();
            }
            rows.targets
                .fill_with(|| State(u32::from(rng.u8(..4) == 0)));
            let dfa = rows.into_dfa(alphabet.clone(), vec![true; 2]);
            let mut columns = Columns {
                hashes: (0..CLASSES).map(|_| rng.u64(..3)).collect(),
                ..Columns::default()
            };
            columns.find_leaders();

            let column = |class| [0, 1].map(|state| dfa.step(State(state), class));
            let is_as_hashed = |class| match columns.hashes[class] {
                0 => column(class) == [None; 2],
                _ => column(class) == column(columns.leaders[class]),
            };
            let expected = Class::range(CLASSES).all(is_as_hashed);
            assert_eq!(
                columns.merge(&dfa).is_some(),
                expected,
                "{dfa:?} {columns:?}"
            );
            merges += usize::from(expected);
        }
        assert!(merges > 200, "{merges}");
    }
}
