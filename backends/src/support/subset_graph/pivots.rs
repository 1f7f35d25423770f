//! Bit sets in a tree whose forks each ask about one state, the *pivot*. A search for a set within another
//! only enters the branch of the sets with the pivot if that other has it too.

use nerode_automata::{State, bits};

use crate::tuning::TUNING;

/// Some words of a set, which rule out most others without a look at them.
type Sample = [u64; 7];

fn sample(set: &[u64]) -> Sample {
    std::array::from_fn(|at| set[(2 * at + 1) * set.len() / 14])
}

#[derive(Clone, Debug)]
enum Node {
    Leaf(Vec<(Sample, State)>),
    /// The node for the sets without the pivot. That for those with it is the next.
    Fork {
        pivot: State,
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
        if entries.len() > TUNING.bit_sets_of_leaf
            && let Some(pivot) =
                pivot(&entries.iter().map(|entry| get(entry.1)).collect::<Vec<_>>())
        {
            let (with, without) = entries
                .iter()
                .partition(|entry| bits::contains(get(entry.1), pivot));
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
            other
                .iter()
                .zip(own)
                .fold(0, |more, (other, own)| more | other & !own)
                == 0
        };
        let mut later = Vec::new();
        let mut next = self.nodes.first();
        while let Some(node) = next {
            *work += 8;
            next = match node {
                Node::Leaf(entries) => {
                    *work += 20 + 2 * entries.len() as u64;
                    for &(_, subset) in entries.iter().filter(|entry| may_be_within(&entry.0)) {
                        *work += 40;
                        if is_within(subset) {
                            return Some(subset);
                        }
                    }
                    later.pop()
                }
                &Node::Fork { pivot, without } => {
                    later.extend(bits::contains(set, pivot).then(|| &self.nodes[without + 1]));
                    Some(&self.nodes[without])
                }
            };
        }
        None
    }
}

/// A state that about half of the sets have. Each set proposes one that the next one lacks.
fn pivot(sets: &[&[u64]]) -> Option<State> {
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
