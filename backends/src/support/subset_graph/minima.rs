//! Finding, among some subsets of a graph, one that is within another.

use nerode_automata::State;

use super::trie::Trie;
use super::{Members, SubsetGraph};

/// Some words of a bit set, which rule out most others without a look at them.
type Sample = [u64; 6];

/// Subsets, best added in order of size.
#[derive(Clone, Debug, Default)]
pub struct Minima {
    first: Option<State>,
    /// Most often there are no others.
    later: Option<Box<Later>>,
}

/// They are either all lists or all bit sets.
#[derive(Clone, Debug, Default)]
struct Later {
    trie: Trie,
    sampled: Vec<(Sample, State)>,
}

fn sample(set: &[u64]) -> Sample {
    std::array::from_fn(|at| set[(2 * at + 1) * set.len() / 12])
}

impl Minima {
    /// The one that was added first.
    pub fn first(&self) -> Option<State> {
        self.first
    }

    pub fn push(&mut self, graph: &SubsetGraph, subset: State) {
        if *self.first.get_or_insert(subset) != subset {
            let Later { trie, sampled } = &mut **self.later.get_or_insert_default();
            match graph.members(subset) {
                Members::Listed(_) => trie.push(&|subset| listed(graph, subset), subset, 0),
                Members::Bits(set) => sampled.push((sample(set), subset)),
            }
        }
    }

    /// One that is within the subset in focus. The search is added to `work`.
    #[inline]
    pub fn within_focus(&self, graph: &SubsetGraph, work: &mut u64) -> Option<State> {
        let (first, cone) = (self.first?, graph.cone());
        let is_within = |subset: State| graph.members(subset).are_within(cone);
        *work += 60;
        if is_within(first) {
            return Some(first);
        }
        let Later { trie, sampled } = self.later.as_deref()?;
        let own = sample(cone);
        let found = sampled.iter().position(|(other, subset)| {
            other.iter().zip(own).fold(0, |more, (other, own)| more | other & !own) == 0 && {
                *work += 40;
                is_within(*subset)
            }
        });
        *work += 2 * found.unwrap_or(sampled.len()) as u64;
        found.map(|position| sampled[position].1).or_else(|| trie.find(cone, &is_within, work))
    }
}

fn listed(graph: &SubsetGraph, subset: State) -> &[State] {
    let Members::Listed(states) = graph.members(subset) else {
        unreachable!("a graph has one kind of store")
    };
    states
}
