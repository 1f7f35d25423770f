//! Reading words backwards.

use crate::ids::states_where;
use crate::{Automaton, Edge, Nfa};

/// The words, backwards.
pub fn reverse(automaton: &Automaton) -> Automaton {
    automaton.to_nfa().reversed().into()
}

impl Nfa {
    /// The automaton with every arrow turned around, which accepts the words backwards.
    #[doc(hidden)]
    pub fn reversed(&self) -> Self {
        let edges: Vec<Edge> = self
            .edges()
            .map(|(source, class, target)| (target, class, source))
            .collect();
        let initial = states_where(&self.accepting).collect();
        let mut accepting = vec![false; self.states()];
        for &state in &self.initial {
            accepting[state] = true;
        }
        Self::assemble(self.alphabet.clone(), initial, accepting, &edges)
    }
}
