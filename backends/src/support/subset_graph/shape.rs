//! An NFA, and how its subsets are best stored.

use std::sync::Arc;

use nerode_automata::{Nfa, SimulationNfa, State, bits};

use super::SubsetGraph;
use super::bit_sets::Moves;
use crate::tuning::TUNING;

#[derive(Clone, Debug)]
pub struct Shape {
    pub ordered: Arc<SimulationNfa>,
    pub(super) accepting: Arc<[u64]>,
    /// Only if the subsets are bit sets.
    pub(super) moves: Option<Arc<Moves>>,
}

impl Shape {
    /// Tries lists on some subsets, and compares that with what bits would cost.
    pub fn of(ordered: SimulationNfa) -> Self {
        let shape = Self::with_lists(ordered);
        let nfa = shape.nfa();
        let mut graph = SubsetGraph::new(&shape);
        let trial = TUNING.trial_of_lists * (nfa.states() + nfa.transitions()) as u64;
        let mut expanded = 0;
        // The newest subsets are the deepest, and the likeliest to be of the usual size.
        let mut open = vec![State(0)];
        while let Some(subset) = open.pop().filter(|_| graph.work() < trial) {
            let known = open.len();
            open.extend(graph.expand(&[subset]).map(State::new));
            open[known..].sort_by_key(|&new| graph.size(new));
            expanded += 1;
        }
        let has_bit_sets = !open.is_empty()
            && graph.work() / expanded > TUNING.lists_to_bit_sets * Moves::cost(nfa);
        if has_bit_sets {
            shape.with_bit_sets()
        } else {
            shape
        }
    }

    pub fn with_lists(ordered: SimulationNfa) -> Self {
        let accepting = bits::of_flags(ordered.nfa().accepting()).into();
        Self {
            ordered: Arc::new(ordered),
            accepting,
            moves: None,
        }
    }

    #[must_use]
    pub fn with_bit_sets(self) -> Self {
        Self {
            moves: Some(Moves::new(&self.ordered).into()),
            ..self
        }
    }

    #[inline]
    pub fn nfa(&self) -> &Nfa {
        self.ordered.nfa()
    }

    pub fn has_bit_sets(&self) -> bool {
        self.moves.is_some()
    }

    /// The words of a set of its states.
    pub fn width(&self) -> usize {
        self.accepting.len()
    }
}
