//! Removing ε-moves.

use std::borrow::Cow;

use crate::{Automaton, Limits, Nfa, Refusal, State, StateSet};

/// The same language without ε-moves. The transitions can grow quadratically.
pub fn remove_epsilon(automaton: &Automaton, limits: &Limits) -> Result<Automaton, Refusal> {
    Ok(automaton
        .to_nfa()
        .without_epsilon(limits)?
        .into_owned()
        .into())
}

impl Automaton {
    /// The form in which other people's code gets it: with some state, and without ε-moves.
    #[doc(hidden)]
    pub fn for_export(&self, limits: &Limits) -> Result<Cow<'_, Self>, Refusal> {
        let plain = match self {
            Self::Nfa(nfa) if nfa.has_epsilon => Cow::Owned(remove_epsilon(self, limits)?),
            _ => Cow::Borrowed(self),
        };
        Ok(match plain.states() {
            0 => Cow::Owned(
                Nfa::assemble(self.alphabet().clone(), vec![State(0)], vec![false], &[]).into(),
            ),
            _ => plain,
        })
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
        State::range(self.states()).for_each(|state| entered.extend(self.row(state).targets));

        let (mut edges, mut accepting) = (Vec::new(), vec![false; self.states()]);
        let mut closure = StateSet::new(self.states());
        for &source in entered.members() {
            closure.clear();
            closure.insert(source);
            closure.close(|state| self.epsilon(state));
            for &state in closure.members() {
                accepting[source] |= self.accepting[state];
                edges.extend(
                    self.row(state)
                        .iter()
                        .map(|(class, target)| (source, class, target)),
                );
            }
            limits.admit(0, 40 * edges.len())?;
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
