//! Bit sets in a tree whose forks each ask about one state, the *pivot*. A search for a set within
//! another only enters the branch of the sets with the pivot if that other has it too.

use nerode_automata::{State, bits};

use crate::tuning::TUNING;

/// Some words of a set, which rule out most others without a look at them.
type Sample = [u64; SAMPLED_WORDS];

const SAMPLED_WORDS: usize = 7;

/// The middle word of each of as many equal parts of a set.
fn sample(set: &[u64]) -> Sample {
    std::array::from_fn(|part| set[(2 * part + 1) * set.len() / (2 * SAMPLED_WORDS)])
}

#[derive(Clone, Debug)]
enum Node {
    Leaf(Vec<(Sample, State)>),
    Fork {
        pivot: State,
        /// The node for the sets without the pivot. The next node is for those with it.
        without: usize,
    },
}

/// Sets are known by the numbers of their subsets. The root is the first node.
#[derive(Clone, Debug, Default)]
pub struct Pivots {
    nodes: Vec<Node>,
}

impl Pivots {
    pub fn push<'a>(&mut self, get: &impl Fn(State) -> &'a [u64], subset: State) {
        let set = get(subset);
        if self.nodes.is_empty() {
            self.nodes.push(Node::Leaf(Vec::new()));
        }
        let mut node = 0;
        while let Node::Fork { pivot, without } = self.nodes[node] {
            node = without + usize::from(bits::contains(set, pivot));
        }
        let Node::Leaf(entries) = &mut self.nodes[node] else {
            unreachable!("it is no fork")
        };
        entries.push((sample(set), subset));
        if entries.len() <= TUNING.bit_sets_of_leaf {
            return;
        }

        let sets: Vec<_> = entries.iter().map(|&(_, subset)| get(subset)).collect();
        if let Some(pivot) = pivot(&sets) {
            let has_pivot = |&&(_, subset): &&(Sample, State)| bits::contains(get(subset), pivot);
            let (with, without) = entries.iter().partition(has_pivot);
            self.nodes[node] = Node::Fork {
                pivot,
                without: self.nodes.len(),
            };
            self.nodes.extend([Node::Leaf(without), Node::Leaf(with)]);
        }
    }

    /// A set that is within this one. The search is added to `work`.
    pub fn find(
        &self,
        set: &[u64],
        is_within: &impl Fn(State) -> bool,
        work: &mut u64,
    ) -> Option<State> {
        let own = sample(set);
        let may_be_within = |other: &Sample| {
            let words = other.iter().zip(own);
            let extra = words.fold(0, |extra, (other, own)| extra | other & !own);
            extra == 0
        };

        let mut later = Vec::new();
        let mut next = self.nodes.first();
        while let Some(node) = next {
            *work += 8;
            next = match node {
                Node::Leaf(entries) => {
                    *work += 20 + 2 * entries.len() as u64;
                    for &(_, subset) in entries.iter().filter(|(other, _)| may_be_within(other)) {
                        *work += 40;
                        if is_within(subset) {
                            return Some(subset);
                        }
                    }
                    later.pop()
                }
                &Node::Fork { pivot, without } => {
                    if bits::contains(set, pivot) {
                        later.push(&self.nodes[without + 1]);
                    }
                    Some(&self.nodes[without])
                }
            };
        }
        None
    }
}

/// A state that about half of the sets have. Each set proposes one that the next one lacks.
fn pivot(sets: &[&[u64]]) -> Option<State> {
    // Each set starts to look at another word, so that the proposals differ.
    let only_in = |turn: usize, set: &[u64], next: &[u64]| {
        let mut places =
            (0..set.len()).map(|place| (place + turn * set.len() / sets.len()) % set.len());
        places.find_map(|place| {
            bits::members_of_word(set[place] & !next[place], 64 * place as u32).next()
        })
    };
    let proposed = sets
        .windows(2)
        .enumerate()
        .filter_map(|(turn, pair)| only_in(turn, pair[0], pair[1]));
    proposed.min_by_key(|&state| {
        sets.iter()
            .filter(|set| bits::contains(set, state))
            .count()
            .abs_diff(sets.len() / 2)
    })
}
