//! Either kind of automaton, as files give them.

use std::borrow::Cow;
use std::sync::Arc;

use crate::{
    Alphabet, Class, Context, Dfa, Edge, Limits, Nfa, Refusal, Row, State, StateSet, Symbol,
};

/// A finite automaton.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Automaton {
    /// A deterministic one.
    Dfa(Dfa),
    /// One that is not.
    Nfa(Nfa),
}

macro_rules! either {
    ($automaton:expr, $inner:ident => $body:expr) => {
        match $automaton {
            Automaton::Dfa($inner) => $body,
            Automaton::Nfa($inner) => $body,
        }
    };
}

impl Automaton {
    /// Its alphabet: the symbols that it declares or mentions.
    #[inline]
    pub fn alphabet(&self) -> &Arc<Alphabet> {
        either!(self, inner => inner.alphabet())
    }

    /// The number of states.
    #[inline]
    pub fn states(&self) -> usize {
        self.accepting().len()
    }

    /// The number of transitions, one for a whole class, with the ε-moves.
    pub fn transitions(&self) -> usize {
        either!(self, inner => inner.transitions())
    }

    /// The initial states, in order.
    pub fn initial(&self) -> &[State] {
        match self {
            Self::Dfa(dfa) => &std::slice::from_ref(&dfa.start)[..dfa.states().min(1)],
            Self::Nfa(nfa) => nfa.initial(),
        }
    }

    /// For each state, whether it accepts.
    #[inline]
    pub fn accepting(&self) -> &[bool] {
        either!(self, inner => inner.accepting())
    }

    /// The transitions that leave a state, without its ε-moves.
    #[inline]
    pub fn row(&self, state: State) -> Row<'_> {
        either!(self, inner => inner.row(state))
    }

    /// The targets of a state's ε-moves.
    #[inline]
    pub fn epsilon(&self, state: State) -> &[State] {
        match self {
            Self::Dfa(_) => &[],
            Self::Nfa(nfa) => nfa.epsilon(state),
        }
    }

    /// The transitions that leave a state, then its ε-moves as [`Class::EPSILON`].
    #[inline]
    #[doc(hidden)]
    pub fn moves(&self, state: State) -> impl Iterator<Item = (Class, State)> {
        let epsilon_moves = self
            .epsilon(state)
            .iter()
            .map(|&target| (Class::EPSILON, target));
        self.row(state).iter().chain(epsilon_moves)
    }

    /// The targets of some states on one class, with repeats.
    #[inline]
    pub(crate) fn targets(&self, states: &[State], class: Class) -> impl Iterator<Item = State> {
        states
            .iter()
            .flat_map(move |&state| self.row(state).on(class))
            .copied()
    }

    /// Makes `next` the set of the targets of `current` on one class. No ε-move is followed.
    #[inline]
    pub(crate) fn step_set(&self, current: &StateSet, class: Class, next: &mut StateSet) {
        next.clear();
        for &state in current.members() {
            next.extend(self.row(state).on(class));
        }
    }

    /// Whether any of some states accepts.
    #[inline]
    pub(crate) fn any_accepts(&self, states: &[State]) -> bool {
        states.iter().any(|&state| self.accepting()[state])
    }

    /// Every transition and ε-move, in order.
    pub fn edges(&self) -> impl Iterator<Item = Edge> {
        State::range(self.states()).flat_map(|source| {
            self.moves(source)
                .map(move |(class, target)| (source, class, target))
        })
    }

    /// The same states and transitions as an [`Nfa`].
    #[doc(hidden)]
    pub fn to_nfa(&self) -> Cow<'_, Nfa> {
        match self {
            Self::Dfa(dfa) => Cow::Owned(dfa.into()),
            Self::Nfa(nfa) => Cow::Borrowed(nfa),
        }
    }

    /// The same automaton, in which every state accepts.
    #[must_use]
    #[doc(hidden)]
    pub fn with_all_accepting(mut self) -> Self {
        either!(&mut self, inner => inner.accepting.fill(true));
        self
    }

    /// Whether it accepts a word. It is simulated as it stands, in O(transitions) for each symbol.
    pub fn accepts(&self, word: &[Symbol]) -> bool {
        self.accepts_each([word]).all(|accepts| accepts)
    }

    /// Like [`accepts`](Self::accepts), until the time is up.
    #[doc(hidden)]
    pub fn accepts_within(&self, word: &[Symbol], limits: &Limits) -> Result<bool, Refusal> {
        self.accepts_each_within([word], *limits)
            .next()
            .unwrap_or(Ok(false))
    }

    /// Whether it accepts each of some words. Only the first pays for setting up.
    pub fn accepts_each(
        &self,
        words: impl IntoIterator<Item = impl AsRef<[Symbol]>>,
    ) -> impl Iterator<Item = bool> {
        let unlimited = Limits::default();
        self.accepts_each_within(words, unlimited)
            .map(|accepts| accepts.expect("there is no time-out"))
    }

    /// Like [`accepts_each`](Self::accepts_each), until the time is up.
    #[doc(hidden)]
    pub fn accepts_each_within(
        &self,
        words: impl IntoIterator<Item = impl AsRef<[Symbol]>>,
        limits: Limits,
    ) -> impl Iterator<Item = Result<bool, Refusal>> {
        let mut current = StateSet::new(self.states());
        let mut next = StateSet::new(self.states());
        let mut context = Context::unmetered(&limits);
        words.into_iter().map(move |word| {
            current.clear();
            current.extend(self.initial());
            current.close(|state| self.epsilon(state));
            for symbol in word.as_ref() {
                let Some(class) = self.alphabet().class_of(symbol) else {
                    return Ok(false);
                };
                context.spend(current.members().len())?;
                self.step_set(&current, class, &mut next);
                next.close(|state| self.epsilon(state));
                std::mem::swap(&mut current, &mut next);
            }
            Ok(self.any_accepts(current.members()))
        })
    }

    /// Whether it accepts no word. [`check::empty`](crate::check::empty) also finds one if it does.
    pub fn is_empty(&self) -> bool {
        let mut is_seen = vec![false; self.states()];
        let mut pending = self.initial().to_vec();
        while let Some(state) = pending.pop() {
            if self.accepting()[state] {
                return false;
            }
            if !is_seen[state] {
                is_seen[state] = true;
                let targets = self.moves(state).map(|(_, target)| target);
                pending.extend(targets.filter(|&target| !is_seen[target]));
            }
        }
        true
    }

    /// Roughly the memory that it holds, in bytes, without its alphabet.
    #[doc(hidden)]
    pub fn footprint(&self) -> usize {
        either!(self, inner => inner.footprint())
    }
}

impl From<Dfa> for Automaton {
    fn from(dfa: Dfa) -> Self {
        Self::Dfa(dfa)
    }
}

/// An [`Nfa`] that happens to be deterministic becomes a [`Dfa`], with its states as they are.
impl From<Nfa> for Automaton {
    fn from(nfa: Nfa) -> Self {
        if !nfa.is_deterministic() {
            return Self::Nfa(nfa);
        }
        let start = nfa.initial.first().copied().unwrap_or_default();
        Self::Dfa(Dfa::assemble(nfa.alphabet, start, nfa.accepting, nfa.rows))
    }
}
