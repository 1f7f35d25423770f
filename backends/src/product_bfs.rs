//! Breadth-first search of the product.
//!
//! Explore the pairs of states that some word leads to, until one accepts on one side only. NFAs
//! are determinized as far as the search goes. It finds the least witness, and stops as soon as it
//! does, but a yes may take all n₁ n₂ pairs.

use hashbrown::HashSet;

use crate::support::pair_search::{Node, PairSearch, SeenPairs};
use crate::tuning::TUNING;

pub type ProductBfs = PairSearch<Visited>;

/// The pairs that have been reached.
#[derive(Debug, Default)]
pub struct Visited(HashSet<u64>);

impl SeenPairs for Visited {
    const DECIDES_INCLUSION: bool = true;

    #[inline]
    fn is_new(&mut self, node: Node) -> bool {
        let [left, right] = node.map(|state| state.map_or(0, |state| u64::from(state.0) + 1));
        self.0.insert(left << 32 | right)
    }

    fn forget(&mut self, nodes: &[Node]) {
        // Clearing costs the capacity, which one long search must not make the short ones pay.
        let kept = TUNING.capacity_for_a_pair * nodes.len() + TUNING.spare_capacity_of_pairs;
        if self.0.capacity() > kept {
            self.0 = HashSet::new();
        }
        self.0.clear();
    }
}
