//! A family of sets that is asked whether it has a subset of another set.

use super::successors::Set;
use crate::{State, bits};

/// A leaf with more sets than this is split. Tests set it low, so that small families have forks.
const MAX_LEAF_SETS: usize = if cfg!(test) { 1 } else { 12 };
/// The work that is counted for visiting a node, and for a set beside each of its words.
const WORK_PER_NODE: usize = 5;
const WORK_PER_SET: usize = 10;

/// A decision tree over the members of the sets. Its root is the first node.
#[derive(Clone, Default)]
pub struct Family {
    nodes: Vec<Node>,
}

#[derive(Clone)]
enum Node {
    Leaf(Vec<Set>),
    /// `without` is the node for the sets that lack the pivot. The node after it has the others.
    Fork {
        pivot: State,
        without: usize,
    },
}

impl Family {
    pub fn insert(&mut self, set: Set) {
        if self.nodes.is_empty() {
            self.nodes = vec![Node::Leaf(vec![set])];
            return;
        }

        let mut node = 0;
        while let Node::Fork { pivot, without } = self.nodes[node] {
            node = without + usize::from(set.contains(pivot));
        }
        let Node::Leaf(sets) = &mut self.nodes[node] else {
            unreachable!("it is no fork")
        };
        sets.push(set);

        if sets.len() > MAX_LEAF_SETS
            && let Some(pivot) = pivot(sets)
        {
            let (with, without) = std::mem::take(sets)
                .into_iter()
                .partition(|set| set.contains(pivot));
            self.nodes[node] = Node::Fork {
                pivot,
                without: self.nodes.len(),
            };
            self.nodes.extend([Node::Leaf(without), Node::Leaf(with)]);
        }
    }

    /// Whether some set is within a set of bits. The cost of the search is added to `work`.
    pub fn has_subset_of(&self, bits: &[u64], work: &mut usize) -> bool {
        let is_within = |set: &Set, work: &mut usize| {
            let outside = set
                .iter()
                .position(|&(place, word)| word & !bits[place as usize] != 0);
            *work += WORK_PER_SET + outside.unwrap_or(set.len());
            outside.is_none()
        };
        let mut later = Vec::new();
        let mut next = self.nodes.first();
        while let Some(node) = next {
            *work += WORK_PER_NODE;
            next = match *node {
                Node::Leaf(ref sets) if sets.iter().any(|set| is_within(set, work)) => return true,
                Node::Leaf(_) => later.pop(),
                Node::Fork { pivot, without } if bits::contains(bits, pivot) => {
                    later.push(&self.nodes[without]);
                    Some(&self.nodes[without + 1])
                }
                Node::Fork { without, .. } => Some(&self.nodes[without]),
            };
        }
        false
    }
}

/// A state that about half of the sets have. The candidates are, for each set, one of its members
/// that the next set lacks.
fn pivot(sets: &[Set]) -> Option<State> {
    let only_in = |set: &Set, next: &Set| {
        set.iter().find_map(|&(place, word)| {
            bits::members_of_word(word & !next.word_at(place), 64 * place).next()
        })
    };
    let pairs = sets.iter().zip(sets.iter().cycle().skip(1));
    let proposed = pairs.filter_map(|(set, next)| only_in(set, next));
    proposed.min_by_key(|&state| {
        sets.iter()
            .filter(|set| set.contains(state))
            .count()
            .abs_diff(sets.len() / 2)
    })
}
