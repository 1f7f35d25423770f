//! A family of sets that is asked whether it has a subset of another set.

use crate::{State, bits};

/// Sorted lists of states, as a tree in which lists with the same start share it.
#[derive(Clone, Default)]
pub struct Family {
    /// Each with the state that leads to it.
    branches: Vec<(State, Box<Branch>)>,
    has_empty: bool,
}

#[derive(Clone)]
struct Branch {
    /// The states that all its lists go on with.
    stem: Box<[State]>,
    rest: Family,
}

impl Family {
    /// Returns about how many bytes that takes.
    pub fn insert(&mut self, mut list: &[State]) -> usize {
        let mut family = self;
        while let Some((&first, later)) = list.split_first() {
            let Some(position) = family.branches.iter().position(|branch| branch.0 == first) else {
                let rest = Self { branches: Vec::new(), has_empty: true };
                family.branches.push((first, Branch { stem: later.into(), rest }.into()));
                return 256 + size_of_val(later);
            };
            let branch = &mut *family.branches[position].1;
            let shared = branch.stem.iter().zip(later).take_while(|(a, b)| a == b).count();
            if let Some((&next, stem)) = branch.stem[shared..].split_first() {
                let lower = Branch { stem: stem.into(), rest: std::mem::take(&mut branch.rest) };
                branch.rest.branches.push((next, lower.into()));
                branch.stem = branch.stem[..shared].into();
            }
            (family, list) = (&mut branch.rest, &later[shared..]);
        }
        family.has_empty = true;
        128
    }

    /// Whether all the states of some list are in a set of bits.
    pub fn has_subset_of(&self, set: &[u64], work: &mut usize) -> bool {
        let is_within = |(first, branch): &(State, Box<Branch>), work: &mut usize| {
            bits::contains(set, *first) && {
                *work += 16;
                branch.stem.iter().all(|&state| bits::contains(set, state))
                    && branch.rest.has_subset_of(set, work)
            }
        };
        *work += self.branches.len();
        self.has_empty || self.branches.iter().any(|branch| is_within(branch, work))
    }
}
