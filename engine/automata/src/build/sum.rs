//! Automata laid side by side, with their states kept apart.

use std::borrow::Cow;
use std::sync::Arc;

use crate::row::Rows;
use crate::{Alphabet, Automaton, Class, Dfa, Edge, Limits, Nfa, Pair, Refusal, State, align};

/// The words of any of them. It has all their states, and all their initial states.
pub fn union(automata: &[&Automaton], limits: &Limits) -> Result<Automaton, Refusal> {
    super::some(automata)?;
    let (parts, mut sum) = (align(automata, limits)?, Sum::default());
    admit(&parts, limits)?;
    let initial = parts.iter().flat_map(|part| sum.add(part)).collect();
    Ok(sum.finish(parts[0].alphabet(), initial))
}

/// A word of each, one after another.
pub fn concatenation(automata: &[&Automaton], limits: &Limits) -> Result<Automaton, Refusal> {
    super::some(automata)?;
    let (parts, mut sum) = (align(automata, limits)?, Sum::default());
    admit(&parts, limits)?;
    let (initial, mut latest) = (sum.add(&parts[0]), 0);
    for part in &parts[1..] {
        let joint = sum.exit(latest);
        latest = sum.accepting.len();
        let entries = sum.add(part);
        sum.link(joint, &entries);
    }
    Ok(sum.finish(parts[0].alphabet(), initial))
}

/// Any number of words, one after another.
pub fn star(automaton: &Automaton) -> Automaton {
    let mut sum = Sum::default();
    let entries = sum.add(automaton);
    let hub = sum.exit(0);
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
    let start = sum.exit(automaton.states());
    sum.link(start, &entries);
    Cow::Owned(sum.finish(automaton.alphabet(), vec![start]))
}

fn admit(parts: &[Cow<'_, Automaton>], limits: &Limits) -> Result<(), Refusal> {
    // Each transition stands in a list that doubles as it grows, in a sorted copy and in the result.
    limits.admit(
        0,
        parts
            .iter()
            .map(|part| 12 * part.states() + 40 * part.transitions())
            .sum(),
    )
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

    /// Adds a state. The accepting states from `first` on lead to it by ε, and accept no longer.
    fn exit(&mut self, first: usize) -> State {
        let exit = State::new(self.accepting.len());
        let leaving = State::range(exit.index())
            .skip(first)
            .filter(|&state| std::mem::take(&mut self.accepting[state]));
        self.edges
            .extend(leaving.map(|state| (state, Class::EPSILON, exit)));
        self.accepting.push(false);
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
                part.row(state)
                    .iter()
                    .for_each(|(class, target): (Class, State)| {
                        rows.push(class, State(target.0 + offset))
                    });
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
