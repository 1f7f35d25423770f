//! The choice between lists and bit sets, by trying lists on the first subsets.

use nerode_automata::{SimulationNfa, State};

use super::bit_sets::Moves;
use super::graph::SubsetGraph;
use super::prepared::PreparedNfa;
use crate::tuning::TUNING;

impl PreparedNfa {
    /// Prepares an NFA for whichever store of subsets is likely to be quicker.
    pub fn of(simulation: SimulationNfa) -> Self {
        let prepared = Self::with_lists(simulation);
        if are_lists_slow(&prepared) {
            prepared.with_bit_sets()
        } else {
            prepared
        }
    }
}

/// Expands some subsets as lists, and compares the work with what bit sets would cost.
fn are_lists_slow(prepared: &PreparedNfa) -> bool {
    let nfa = prepared.nfa();
    let mut graph = SubsetGraph::new(prepared);
    let allowance = TUNING.trial_of_lists * (nfa.states() + nfa.transitions()) as u64;
    let mut expanded = 0;
    // The newest subsets are the deepest, and the likeliest to be of the usual size.
    let mut open = vec![State(0)];
    while let Some(subset) = open.pop()
        && graph.work() < allowance
    {
        let known = open.len();
        open.extend(graph.expand(&[subset]).map(State::new));
        open[known..].sort_by_key(|&new| graph.size(new));
        expanded += 1;
    }
    !open.is_empty() && graph.work() / expanded > TUNING.lists_to_bit_sets * Moves::cost(nfa)
}
