//! An NFA, and how its subsets are best stored.

use std::sync::Arc;

use nerode_automata::{Nfa, SimulationNfa, bits};

use super::bit_sets::Moves;

/// What all graphs and tasks on one NFA share. It is cheap to clone.
#[derive(Clone, Debug)]
pub struct PreparedNfa {
    pub simulation: Arc<SimulationNfa>,
    /// The accepting states, as a bit set.
    pub(super) accepting: Arc<[u64]>,
    /// Only if the subsets are bit sets.
    pub(super) moves: Option<Arc<Moves>>,
}

impl PreparedNfa {
    pub fn with_lists(simulation: SimulationNfa) -> Self {
        let accepting = bits::of_flags(simulation.nfa().accepting()).into();
        Self {
            simulation: Arc::new(simulation),
            accepting,
            moves: None,
        }
    }

    #[must_use]
    pub fn with_bit_sets(self) -> Self {
        Self {
            moves: Some(Moves::new(&self.simulation).into()),
            ..self
        }
    }

    #[inline]
    pub fn nfa(&self) -> &Nfa {
        self.simulation.nfa()
    }

    pub fn has_bit_sets(&self) -> bool {
        self.moves.is_some()
    }

    /// The length of a bit set of its states, in words.
    pub fn width(&self) -> usize {
        self.accepting.len()
    }
}
