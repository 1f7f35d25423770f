//! Removing ε-moves.

use std::borrow::Cow;

use super::basic::nothing;
use crate::nfa::BYTES_PER_PUSHED_EDGE;
use crate::{Automaton, Limits, Nfa, Refusal, State, StateSet};

/// The same language without ε-moves. The transitions can grow quadratically.
pub fn remove_epsilon(automaton: &Automaton, limits: &Limits) -> Result<Automaton, Refusal> {
    let plain = automaton.to_nfa().without_epsilon(limits)?.into_owned();
    Ok(plain.into())
}

impl Automaton {
    /// The form that plugins and other programs get: with at least one state, and without ε-moves.
    #[doc(hidden)]
    pub fn for_export(&self, limits: &Limits) -> Result<Cow<'_, Self>, Refusal> {
        let plain = match self {
            Self::Nfa(nfa) if nfa.has_epsilon => Cow::Owned(remove_epsilon(self, limits)?),
            _ => Cow::Borrowed(self),
        };
        if plain.states() == 0 {
            return Ok(Cow::Owned(nothing(self.alphabet())));
        }
        Ok(plain)
    }
}

impl Nfa {
    /// An automaton for the same language without ε-moves: each state takes over the transitions
    /// and the acceptance of its ε-closure. States that only ε-moves entered are dropped. The
    /// transitions can grow quadratically.
    pub(crate) fn without_epsilon(&self, limits: &Limits) -> Result<Cow<'_, Self>, Refusal> {
        if !self.has_epsilon {
            return Ok(Cow::Borrowed(self));
        }

        let mut entered = StateSet::new(self.states());
        entered.extend(&self.initial);
        for state in State::range(self.states()) {
            entered.extend(self.row(state).targets);
        }

        let mut edges = Vec::new();
        let mut accepting = vec![false; self.states()];
        let mut closure = StateSet::new(self.states());
        for &source in entered.members() {
            closure.clear();
            closure.insert(source);
            closure.close(|state| self.epsilon(state));
            for &state in closure.members() {
                accepting[source] |= self.accepting[state];
                let row = self.row(state).iter();
                edges.extend(row.map(|(class, target)| (source, class, target)));
            }
            limits.admit(0, BYTES_PER_PUSHED_EDGE * edges.len())?;
        }

        let nfa = Self::assemble(
            self.alphabet.clone(),
            self.initial.clone(),
            accepting,
            &edges,
        );
        Ok(Cow::Owned(nfa.trim().into_owned()))
    }
}
