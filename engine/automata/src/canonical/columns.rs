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
    /// For each class the hash of its transitions, and their number.
    summaries: Vec<(u64, u32)>,
    order: Vec<Class>,
    /// For each class, the least class with the same summary.
    leaders: Vec<Class>,
}

impl Columns {
    pub fn coarsen(&mut self, dfa: Dfa) -> Dfa {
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
        refill(&mut self.summaries, dfa.alphabet.class_count(), (seed, 0));
        let mut done = 0;
        loop {
            // A sparse row says little, so there the first look is not taken so soon.
            let end = dfa.states().min(if dfa.table().is_some() { 2 } else { 4096 } + 16 * done);
            for state in (done..end).map(State::new) {
                for (class, target) in dfa.row(state).iter() {
                    let (hash, count) = &mut self.summaries[class];
                    *hash = mix(*hash, u64::from(state.0) << 32 | u64::from(target.0));
                    *count += 1;
                }
            }
            done = end;
            let differ = self.find_leaders(dfa);
            if differ || done == dfa.states() {
                return differ;
            }
        }
    }

    fn find_leaders(&mut self, dfa: &Dfa) -> bool {
        let Self { summaries, order, leaders } = self;
        dfa.alphabet.classes().clone_into(order);
        dfa.alphabet.classes().clone_into(leaders);
        order.sort_unstable_by_key(|&class| (summaries[class], class));
        let mut differ = true;
        for same in order.chunk_by(|&a, &b| summaries[a] == summaries[b]) {
            differ &= same.len() == 1 && summaries[same[0]].1 != 0;
            same.iter().for_each(|&class| leaders[class] = same[0]);
        }
        differ
    }

    /// The DFA with only the leaders' columns, unless some column differs from its leader's.
    fn merge(&self, dfa: &Dfa) -> Option<Dfa> {
        let mut merged: Vec<Option<Class>> = Vec::with_capacity(self.leaders.len());
        let mut fresh = (0..).map(Class);
        for (class, &leader) in Class::range(self.leaders.len()).zip(&self.leaders) {
            let is_used = self.summaries[class].1 != 0;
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
        Some(Dfa::assemble(Arc::new(dfa.alphabet.merge(&merged)), dfa.start, dfa.accepting.clone(), rows))
    }
}
