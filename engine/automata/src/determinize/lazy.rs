//! Any automaton, seen as a DFA whose states appear as they are asked for.

use super::subsets::{Pruning, Subsets};
use crate::{Automaton, Dfa, Limits, Refusal, Row, State};

/// A DFA as it is, or the subset construction of an NFA as far as a search has needed it.
pub struct LazyDfa<'a>(Source<'a>);

enum Source<'a> {
    Given(&'a Dfa),
    Subsets(Box<Subsets<'a>>),
}

impl<'a> From<&'a Dfa> for LazyDfa<'a> {
    fn from(dfa: &'a Dfa) -> Self {
        Self(Source::Given(dfa))
    }
}

impl<'a> LazyDfa<'a> {
    /// Makes no more than the start state.
    pub fn new(automaton: &'a Automaton, limits: &Limits) -> Result<Self, Refusal> {
        match automaton {
            Automaton::Dfa(dfa) => Ok(dfa.into()),
            Automaton::Nfa(nfa) => {
                let subsets = Subsets::new(nfa.trim(), Pruning::Universal, limits)?;
                Ok(Self(Source::Subsets(Box::new(subsets))))
            }
        }
    }

    /// The start state, if there is one.
    #[inline]
    pub fn start(&self) -> Option<State> {
        match &self.0 {
            Source::Given(dfa) => dfa.start(),
            Source::Subsets(subsets) => subsets.start(),
        }
    }

    /// Whether a state accepts. `None` is the sink that missing transitions lead to.
    #[inline]
    pub fn accepts(&self, state: Option<State>) -> bool {
        state.is_some_and(|state| match &self.0 {
            Source::Given(dfa) => dfa.accepting[state],
            Source::Subsets(subsets) => subsets.accepting()[state],
        })
    }

    /// The transitions of a state, made now if this is the first time. The sink has none.
    #[inline]
    pub fn row(&mut self, state: Option<State>) -> Result<Row<'_>, Refusal> {
        let Some(state) = state else {
            return Ok(Row::default());
        };
        Ok(match &mut self.0 {
            Source::Given(dfa) => dfa.row(state),
            Source::Subsets(subsets) => {
                subsets.expand(state)?;
                subsets.row(state)
            }
        })
    }

    /// The states of the automaton that a state stands for, in no order. Its language is the union
    /// of theirs, so if its members are among another state's, it accepts no more than that does.
    #[inline]
    pub fn members<'s>(&'s self, state: &'s Option<State>) -> &'s [State] {
        match (&self.0, state) {
            (Source::Subsets(subsets), Some(subset)) => subsets.members(*subset),
            _ => state.as_slice(),
        }
    }
}
