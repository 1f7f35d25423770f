//! Removing the states that no accepted word passes through, in linear time.

use std::borrow::Cow;

use crate::ids::states_where;
use crate::row::Rows;
use crate::{Automaton, Class, Dfa, Incoming, NONE, Nfa, Row, State, StateSet};

/// The most sweeps in which [`Dfa::without_dead`] tries to show every state live before it trims.
const SWEEPS: usize = 3;

/// The states that can be reached from `initial`.
fn reachable<'a>(states: usize, initial: &[State], row: impl Fn(State) -> Row<'a>) -> StateSet {
    let mut reached = StateSet::new(states);
    reached.extend(initial);
    reached.close(|state| row(state).targets);
    reached
}

/// For each state, whether it is reachable and can reach an accepting one.
fn useful<'a>(initial: &[State], accepting: &[bool], row: impl Fn(State) -> Row<'a>) -> Vec<bool> {
    let reached = reachable(accepting.len(), initial, &row);
    // Most useful states are found without turning the graph around: those with a successor that
    // is already known to be useful, going through the states from the farthest to the nearest.
    let mut useful = vec![false; accepting.len()];
    let mut doubtful = Vec::new();
    for &state in reached.members().iter().rev() {
        useful[state] = accepting[state] || row(state).targets.iter().any(|&target| useful[target]);
        if !useful[state] {
            doubtful.push(state);
        }
    }
    if doubtful.is_empty() {
        return useful;
    }

    // The others are found by a search backwards along the transitions of the doubtful states.
    let mut sources = Incoming::default();
    let leaving = |&source: &State| {
        row(source)
            .targets
            .iter()
            .map(move |&target| (target, source))
    };
    sources.rebuild(accepting.len(), || doubtful.iter().flat_map(leaving));
    let mut stack: Vec<State> = State::range(accepting.len())
        .filter(|&state| useful[state] && !sources.of(state).is_empty())
        .collect();
    while let Some(state) = stack.pop() {
        for &source in sources.of(state) {
            if !useful[source] {
                useful[source] = true;
                stack.push(source);
            }
        }
    }
    useful
}

/// The initial states, accepting flags and rows of the states to keep, renumbered in their order.
fn restrict<'a>(
    keep: &[bool],
    initial: &[State],
    accepting: &[bool],
    row: impl Fn(State) -> Row<'a>,
) -> (Vec<State>, Vec<bool>, Rows) {
    let kept: Vec<State> = states_where(keep).collect();
    let mut number = vec![NONE; keep.len()];
    for (&state, new) in kept.iter().zip(0..) {
        number[state] = new;
    }

    let mut rows =
        Rows::with_capacity(kept.len(), kept.iter().map(|&state| row(state).len()).sum());
    for &state in &kept {
        for (class, target) in row(state).iter().filter(|&(_, target)| keep[target]) {
            rows.push(class, State(number[target]));
        }
        rows.end_row();
    }

    let initial = initial
        .iter()
        .filter(|&&state| keep[state])
        .map(|&state| State(number[state]))
        .collect();
    let accepting = kept.iter().map(|&state| accepting[state]).collect();
    (initial, accepting, rows)
}

impl Dfa {
    /// For each state, whether some word leads to it.
    pub fn reachable(&self) -> Vec<bool> {
        let start = self.start();
        reachable(self.states(), start.as_slice(), |state| self.row(state)).into_flags()
    }

    /// Without the states that no word leads to. The others keep their order.
    #[doc(hidden)]
    pub fn without_unreachable(&self) -> Cow<'_, Self> {
        self.keep(&self.reachable())
    }

    /// Without unreachable states, and without dead ones, from which nothing is accepted. The
    /// others keep their order.
    pub fn trim(&self) -> Cow<'_, Self> {
        let start = self.start();
        let useful = useful(start.as_slice(), &self.accepting, |state| self.row(state));
        self.keep(&useful)
    }

    /// Without dead states. It is quicker than [`trim`](Self::trim) where there are none, and then
    /// keeps the unreachable ones.
    #[doc(hidden)]
    pub fn without_dead(&self) -> Cow<'_, Self> {
        // Most automata are numbered outwards from their start. A sweep from the last state to the
        // first then carries acceptance a long way back.
        let mut is_live = self.accepting.clone();
        for _ in 0..SWEEPS {
            let mut are_all_live = true;
            for state in State::range(self.states()).rev() {
                if !is_live[state] {
                    let targets = self.row(state).targets;
                    is_live[state] = targets.iter().any(|&target| is_live[target]);
                }
                are_all_live &= is_live[state];
            }
            if are_all_live {
                return Cow::Borrowed(self);
            }
        }
        self.trim()
    }

    fn keep(&self, keep: &[bool]) -> Cow<'_, Self> {
        if !keep.contains(&false) {
            return Cow::Borrowed(self);
        }
        let (initial, accepting, rows) = restrict(keep, &[self.start], &self.accepting, |state| {
            self.row(state)
        });
        let start = initial.first().copied().unwrap_or_default();
        Cow::Owned(Self::assemble(
            self.alphabet.clone(),
            start,
            accepting,
            rows,
        ))
    }
}

impl Nfa {
    /// Without unreachable and dead states. The others keep their order.
    pub fn trim(&self) -> Cow<'_, Self> {
        let keep = useful(&self.initial, &self.accepting, |state| self.rows.row(state));
        if !keep.contains(&false) {
            return Cow::Borrowed(self);
        }
        let (initial, accepting, rows) = restrict(&keep, &self.initial, &self.accepting, |state| {
            self.rows.row(state)
        });
        let has_epsilon = self.has_epsilon && rows.classes.contains(&Class::EPSILON);
        Cow::Owned(Self {
            alphabet: self.alphabet.clone(),
            initial,
            accepting,
            rows,
            has_epsilon,
        })
    }
}

impl Automaton {
    /// Without unreachable and dead states. The others keep their order.
    pub fn trim(&self) -> Cow<'_, Self> {
        let trimmed = match self {
            Self::Dfa(dfa) if let Cow::Owned(dfa) = dfa.trim() => dfa.into(),
            Self::Nfa(nfa) if let Cow::Owned(nfa) = nfa.trim() => nfa.into(),
            _ => return Cow::Borrowed(self),
        };
        Cow::Owned(trimmed)
    }
}
