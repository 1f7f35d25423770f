//! Reading words backwards.

use crate::{Automaton, Edge, Nfa, State};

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
        let initial = State::range(self.states())
            .filter(|&state| self.accepting[state])
            .collect();
        let mut accepting = vec![false; self.states()];
        self.initial
            .iter()
            .for_each(|&state| accepting[state] = true);
        Self::assemble(self.alphabet.clone(), initial, accepting, &edges)
    }
}
