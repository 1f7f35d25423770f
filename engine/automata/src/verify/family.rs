//! A family of sets that is asked whether it has a subset of another set.

use super::successors::Set;
use crate::{State, bits};

/// A leaf with more sets forks.
const FEW: usize = if cfg!(test) { 1 } else { 12 };

/// A tree, whose root is the first node.
#[derive(Clone, Default)]
pub struct Family {
    nodes: Vec<Node>,
}

#[derive(Clone)]
enum Node {
    Leaf(Vec<Set>),
    /// The node for the sets without the pivot. That for those with it is the next.
    Fork {
        pivot: State,
        without: usize,
    },
}

fn word_at(set: &Set, place: u32) -> u64 {
    set.binary_search_by_key(&place, |entry| entry.0)
        .map_or(0, |position| set[position].1)
}

fn has(set: &Set, state: State) -> bool {
    word_at(set, state.0 / 64) >> (state.0 % 64) & 1 == 1
}

impl Family {
    pub fn insert(&mut self, set: Set) {
        if self.nodes.is_empty() {
            self.nodes = vec![Node::Leaf(vec![set])];
            return;
        }
        let mut node = 0;
        while let Node::Fork { pivot, without } = self.nodes[node] {
            node = without + usize::from(has(&set, pivot));
        }
        let Node::Leaf(sets) = &mut self.nodes[node] else {
            unreachable!("it is no fork")
        };
        sets.push(set);
        if sets.len() > FEW
            && let Some(pivot) = pivot(sets)
        {
            let (with, without) = std::mem::take(sets)
                .into_iter()
                .partition(|set| has(set, pivot));
            self.nodes[node] = Node::Fork {
                pivot,
                without: self.nodes.len(),
            };
            self.nodes.extend([Node::Leaf(without), Node::Leaf(with)]);
        }
    }

    /// Whether some set is within a set of bits. The search is added to `work`.
    pub fn has_subset_of(&self, bits: &[u64], work: &mut usize) -> bool {
        let is_within = |set: &Set, work: &mut usize| {
            let outside = set
                .iter()
                .position(|&(place, word)| word & !bits[place as usize] != 0);
            *work += 10 + outside.unwrap_or(set.len());
            outside.is_none()
        };
        let mut later = Vec::new();
        let mut next = self.nodes.first();
        while let Some(node) = next {
            *work += 5;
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

/// A state that about half of the sets have. Each set proposes one that the next one lacks.
fn pivot(sets: &[Set]) -> Option<State> {
    let only_in = |set: &Set, next: &Set| {
        set.iter().find_map(|&(place, word)| {
            bits::members_of_word(word & !word_at(next, place), 64 * place).next()
        })
    };
    let pairs = sets.iter().zip(sets.iter().cycle().skip(1));
    let proposed = pairs.filter_map(|(set, next)| only_in(set, next));
    proposed.min_by_key(|&state| {
        sets.iter()
            .filter(|set| has(set, state))
            .count()
            .abs_diff(sets.len() / 2)
    })
}
