//! Where two subsets of one kind have successors of different kinds, and the probes that would
//! tell such subsets apart.

use hashbrown::HashSet;
use nerode_automata::{Class, State, bits};

use super::learner::Kind;
use crate::support::probes::Probes;
use crate::support::subset_graph::{Members, SubsetGraph};
use crate::tuning::TUNING;

#[derive(Default)]
pub struct Differences {
    /// Those that have been looked into: a class, and the kinds of the two successors on it.
    seen: HashSet<(Class, Kind, Kind)>,
    /// The probes that they call for, as [`Probes::add`] takes them.
    wanted: Vec<(Class, usize)>,
}

impl Differences {
    pub fn want_probes(&self) -> bool {
        !self.wanted.is_empty()
    }

    /// Whether no more are to be looked into before the guess is refined.
    pub fn are_enough(&self, probes: &Probes) -> bool {
        self.wanted.len() == probes.room() || self.seen.len() >= TUNING.differences
    }

    /// Returns the probes that are wanted, and forgets all differences.
    pub fn take_wanted(&mut self) -> Vec<(Class, usize)> {
        self.seen.clear();
        std::mem::take(&mut self.wanted)
    }

    /// Compares the rows of two subsets of one kind. If a probe tells their successors apart, then
    /// that probe with a symbol before it tells the two apart.
    pub fn compare(
        &mut self,
        [subset, other]: [State; 2],
        graph: &SubsetGraph,
        probes: &Probes,
        kinds: &[Kind],
        work: &mut u64,
    ) {
        *work += 50 + 10 * graph.row(subset).len() as u64;
        if subset == other {
            return;
        }
        for (class, ours, theirs) in graph.row(subset).beside(graph.row(other)) {
            let [a, b] = [ours, theirs].map(|target| target.map_or(0, |target| kinds[target]));
            if a == b || self.wanted.len() == probes.room() {
                continue;
            }
            let is_new = self.seen.insert((class, a, b));
            if !is_new {
                continue;
            }

            let differing = differing_probes(graph, probes, [ours, theirs], work);
            let is_served = self.wanted.iter().any(|&(other, probe)| {
                other == class && bits::contains(&differing, State::new(probe))
            });
            if !is_served && let Some(probe) = bits::members(&differing).next() {
                self.wanted.push((class, probe.index()));
            }
        }
    }
}

/// The probes that just one of two subsets passes, as a bit set. `None` is the empty subset.
fn differing_probes(
    graph: &SubsetGraph,
    probes: &Probes,
    subsets: [Option<State>; 2],
    work: &mut u64,
) -> Vec<u64> {
    let members =
        |subset: Option<State>| subset.map_or(Members::Listed(&[]), |subset| graph.members(subset));
    let [mut differing, others] = subsets.map(|subset| probes.results(members(subset), work));
    for (word, other) in differing.iter_mut().zip(others) {
        *word ^= other;
    }
    differing
}
