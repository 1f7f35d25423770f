//! An NFA, and how its subsets are best stored.

use std::sync::Arc;

use nerode_automata::{Nfa, SimulationNfa, bits};

use super::bit_sets::Moves;

/// What all graphs and tasks on one NFA share. It is cheap to clone.
#[derive(Clone, Debug)]
pub struct Shape {
    pub ordered: Arc<SimulationNfa>,
    /// The accepting states, as a bit set.
    pub(super) accepting: Arc<[u64]>,
    /// Only if the subsets are bit sets.
    pub(super) moves: Option<Arc<Moves>>,
}

impl Shape {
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

    /// The length of a bit set of its states, in words.
    pub fn width(&self) -> usize {
        self.accepting.len()
    }
}
