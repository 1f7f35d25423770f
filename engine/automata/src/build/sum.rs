//! Automata laid side by side, with their states kept apart.

use std::borrow::Cow;
use std::sync::Arc;

use super::basic::require_some;
use crate::nfa::BYTES_PER_PUSHED_EDGE;
use crate::row::Rows;
use crate::{Alphabet, Automaton, Class, Dfa, Edge, Limits, Nfa, Pair, Refusal, State, align};

/// An estimate for a state's flag, and for the ends of its row while the result is assembled.
const BYTES_PER_STATE: usize = 12;

/// The words of any of them. It has all their states, and all their initial states.
pub fn union(automata: &[&Automaton], limits: &Limits) -> Result<Automaton, Refusal> {
    let parts = aligned_parts(automata, limits)?;
    let mut sum = Sum::default();
    let mut initial = Vec::new();
    for part in &parts {
        initial.extend(sum.add(part));
    }
    Ok(sum.finish(parts[0].alphabet(), initial))
}

/// A word of each, one after another.
pub fn concatenation(automata: &[&Automaton], limits: &Limits) -> Result<Automaton, Refusal> {
    let parts = aligned_parts(automata, limits)?;
    let mut sum = Sum::default();
    let initial = sum.add(&parts[0]);
    // The first state of the part that was added last.
    let mut offset = 0;
    for part in &parts[1..] {
        let joint = sum.add_exit(offset);
        offset = sum.accepting.len();
        let entries = sum.add(part);
        sum.link(joint, &entries);
    }
    Ok(sum.finish(parts[0].alphabet(), initial))
}

/// Any number of words, one after another.
pub fn star(automaton: &Automaton) -> Automaton {
    let mut sum = Sum::default();
    let entries = sum.add(automaton);
    let hub = sum.add_exit(0);
    sum.accepting[hub] = true;
    sum.link(hub, &entries);
    sum.finish(automaton.alphabet(), vec![hub])
}

/// The automaton if it has exactly one initial state. Otherwise it gets a new last state that is
/// the only one, with an ε-move to each of the old ones.
#[doc(hidden)]
pub fn single_start(automaton: &Automaton) -> Cow<'_, Automaton> {
    if automaton.initial().len() == 1 {
        return Cow::Borrowed(automaton);
    }
    let mut sum = Sum::default();
    let entries = sum.add(automaton);
    let start = sum.add_state();
    sum.link(start, &entries);
    Cow::Owned(sum.finish(automaton.alphabet(), vec![start]))
}

/// The automata over one alphabet, provided that there is memory for their sum.
fn aligned_parts<'a>(
    automata: &[&'a Automaton],
    limits: &Limits,
) -> Result<Vec<Cow<'a, Automaton>>, Refusal> {
    require_some(automata)?;
    let parts = align(automata, limits)?;
    let bytes = parts
        .iter()
        .map(|part| BYTES_PER_STATE * part.states() + BYTES_PER_PUSHED_EDGE * part.transitions())
        .sum();
    limits.admit(0, bytes)?;
    Ok(parts)
}

/// States and transitions under construction, over the alphabet that all parts share.
#[derive(Default)]
struct Sum {
    accepting: Vec<bool>,
    edges: Vec<Edge>,
}

impl Sum {
    /// Adds a copy of an automaton, and returns the copies of its initial states.
    fn add(&mut self, part: &Automaton) -> Vec<State> {
        let offset = self.accepting.len() as u32;
        let shift = |state: State| State(state.0 + offset);
        self.accepting.extend_from_slice(part.accepting());
        self.edges.extend(
            part.edges()
                .map(|(source, class, target)| (shift(source), class, shift(target))),
        );
        part.initial().iter().copied().map(shift).collect()
    }

    fn add_state(&mut self) -> State {
        self.accepting.push(false);
        State::new(self.accepting.len() - 1)
    }

    /// Adds a state. The accepting states from `first` on lead to it by ε, and accept no longer.
    fn add_exit(&mut self, first: usize) -> State {
        let exit = self.add_state();
        for state in State::range(exit.index()).skip(first) {
            if self.accepting[state] {
                self.accepting[state] = false;
                self.edges.push((state, Class::EPSILON, exit));
            }
        }
        exit
    }

    fn link(&mut self, source: State, targets: &[State]) {
        self.edges.extend(
            targets
                .iter()
                .map(|&target| (source, Class::EPSILON, target)),
        );
    }

    fn finish(self, alphabet: &Arc<Alphabet>, initial: Vec<State>) -> Automaton {
        Nfa::assemble(alphabet.clone(), initial, self.accepting, &self.edges).into()
    }
}

impl Pair<'_> {
    /// An automaton for the words of either.
    #[doc(hidden)]
    pub fn union(&self) -> Automaton {
        let mut sum = Sum::default();
        let initial = [sum.add(self.left()), sum.add(self.right())].concat();
        sum.finish(self.alphabet(), initial)
    }
}

impl Dfa {
    /// Its states, and then those of a DFA over the same alphabet. The start state stays.
    pub(crate) fn disjoint_union(&self, other: &Self) -> Self {
        let mut rows = Rows::with_capacity(
            self.states() + other.states(),
            self.transitions() + other.transitions(),
        );
        for (part, offset) in [(self, 0), (other, self.states() as u32)] {
            for state in State::range(part.states()) {
                for (class, target) in part.row(state).iter() {
                    rows.push(class, State(target.0 + offset));
                }
                rows.end_row();
            }
        }

        let accepting = [&self.accepting[..], &other.accepting].concat();
        Self::assemble(self.alphabet.clone(), self.start, accepting, rows)
    }
}
