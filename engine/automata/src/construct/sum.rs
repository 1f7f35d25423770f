//! Automata laid side by side, with their states kept apart.

use crate::row::Rows;
use crate::{Automaton, Class, Dfa, Edge, Nfa, Pair, State};

/// States and transitions under construction, over the alphabet that all parts share.
#[derive(Default)]
pub(super) struct Sum {
    pub accepting: Vec<bool>,
    pub edges: Vec<Edge>,
}

impl Sum {
    /// Adds a copy of an automaton, and returns the copies of its initial states.
    pub fn add(&mut self, part: &Automaton) -> Vec<State> {
        let offset = self.accepting.len() as u32;
        let shift = |state: State| State(state.0 + offset);
        self.accepting.extend_from_slice(part.accepting());
        self.edges.extend(part.edges().map(|(source, class, target)| (shift(source), class, shift(target))));
        part.initial().iter().copied().map(shift).collect()
    }
}

impl Pair<'_> {
    /// An automaton for the words of either.
    pub fn union(&self) -> Automaton {
        let mut sum = Sum::default();
        let initial = [sum.add(self.left()), sum.add(self.right())].concat();
        Nfa::assemble(self.alphabet().clone(), initial, sum.accepting, &sum.edges).into()
    }
}

impl Dfa {
    /// Its states, and then those of a DFA over the same alphabet. The start state stays.
    pub(crate) fn disjoint_union(&self, other: &Self) -> Self {
        let mut rows =
            Rows::with_capacity(self.states() + other.states(), self.transitions() + other.transitions());
        for (part, offset) in [(self, 0), (other, self.states() as u32)] {
            for state in State::range(part.states()) {
                part.row(state)
                    .iter()
                    .for_each(|(class, target): (Class, State)| rows.push(class, State(target.0 + offset)));
                rows.end_row();
            }
        }
        Self::assemble(
            self.alphabet.clone(),
            self.start,
            [&self.accepting[..], &other.accepting].concat(),
            rows,
        )
    }
}
