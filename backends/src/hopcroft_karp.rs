//! Hopcroft and Karp's test of equivalence.
//!
//! Search the product breadth first, but merge the two states of each pair in a union-find
//! structure, and skip a pair whose states are merged already. Each pair explored joins two sets,
//! so there are fewer than n₁ + n₂, and the time is almost linear. The witness is still the least.
//! On NFAs it can visit exponentially many subsets where antichains would not.

use crate::support::pair_search::{Node, PairSearch, SeenPairs};

pub type HopcroftKarp = PairSearch<UnionFind>;

/// Disjoint sets over the states of both sides, with union by size and path halving.
#[derive(Debug, Default)]
pub struct UnionFind {
    /// A root holds the size of its set, negated. Any other element holds its parent.
    links: Vec<i64>,
}

/// The link of an element that is alone in its set.
const SINGLETON: i64 = -1;

/// The two sinks are one element, and the states of the two sides alternate after it.
fn elements(node: Node) -> [usize; 2] {
    [0, 1].map(|side| node[side].map_or(0, |state| 2 * state.index() + 1 + side))
}

impl UnionFind {
    #[inline]
    fn find(&mut self, mut element: usize) -> usize {
        while let Ok(parent) = usize::try_from(self.links[element]) {
            let Ok(grandparent) = usize::try_from(self.links[parent]) else {
                return parent;
            };
            self.links[element] = grandparent as i64;
            element = grandparent;
        }
        element
    }

    /// Joins the sets of two different roots.
    #[inline]
    fn unite(&mut self, a: usize, b: usize) {
        let (larger, smaller) = if self.links[a] <= self.links[b] {
            (a, b)
        } else {
            (b, a)
        };
        self.links[larger] += self.links[smaller];
        self.links[smaller] = larger as i64;
    }
}

impl SeenPairs for UnionFind {
    const DECIDES_INCLUSION: bool = false;

    #[inline]
    fn is_new(&mut self, node: Node) -> bool {
        let [a, b] = elements(node);
        if a.max(b) >= self.links.len() {
            self.links.resize(a.max(b) + 1, SINGLETON);
        }
        let a = self.find(a);
        let b = self.find(b);
        if a != b {
            self.unite(a, b);
        }
        a != b
    }

    fn forget(&mut self, nodes: &[Node]) {
        for &node in nodes {
            for element in elements(node) {
                self.links[element] = SINGLETON;
            }
        }
    }
}
