//! The maximal simulation: `p` simulates `q` when it can answer each of `q`'s moves with a move on
//! the same class to a state that simulates `q`'s target, and accepts if `q` does. Then `p` accepts
//! every word that `q` accepts. So a subset that has `p` can do without `q`, and a search for a word
//! that `q` accepts and that subset rejects can stop.
//!
//! The relation is a matrix of bits, shrunk to its greatest fixed point from a worklist. It takes
//! n² bits, and at worst O(n m) steps for each pass over the states. Most pairs are ruled out before
//! that by [`samples`], and then real automata need one or two quick passes.

mod ordered;
mod samples;

use std::borrow::Cow;
use std::collections::VecDeque;

pub use self::ordered::Ordered;
use crate::bits::{self, insert, members};
use crate::{Automaton, Class, Incoming, Limits, Nfa, Refusal, State};

/// Past these the relation is not worth waiting for.
const MAX_STEPS: usize = 1 << 30;
const MAX_PAIRS: usize = 1 << 28;
const MAX_BYTES: usize = 128 << 20;
/// From so many states on, sample words spare more than they cost.
const SAMPLED: usize = if cfg!(test) { 4 } else { 512 };

/// Which states of an upper automaton simulate each state of a lower one.
#[derive(Debug)]
pub struct Simulation {
    words: usize,
    above: Vec<u64>,
}

/// Two automata, trim and without ε-moves, and which states of the right one simulate those of the left.
#[derive(Debug)]
#[allow(missing_docs)]
pub struct Simulated {
    pub left: Automaton,
    pub right: Automaton,
    pub simulation: Simulation,
}

impl Simulated {
    /// For automata over one alphabet, unless it is too costly.
    pub fn new(left: &Automaton, right: &Automaton, limits: &Limits) -> Result<Option<Self>, Refusal> {
        unless_costly(limits, |limits| {
            let plain = |side: &Automaton| Ok(side.to_nfa().trim().without_epsilon(limits)?.into_owned());
            let (left, right) = (plain(left)?, plain(right)?);
            let simulation = Simulation::between(&left, &right, limits)?;
            Ok(simulation.map(|simulation| Self { left: left.into(), right: right.into(), simulation }))
        })
    }

    /// The steps to spend on trying without it: about what [`new`](Self::new) takes, and enough
    /// that an easy search is never begun twice.
    pub fn cost(left: &Automaton, right: &Automaton) -> usize {
        left.states().saturating_mul(right.transitions() + right.states()).min(MAX_STEPS) / 8 + (1 << 20)
    }
}

/// Runs a part of the work for a simulation under a cap of its own. A lack of memory below that cap
/// is passed on, so that which route is taken never depends on the memory at hand.
fn unless_costly<T>(
    limits: &Limits,
    work: impl FnOnce(&Limits) -> Result<Option<T>, Refusal>,
) -> Result<Option<T>, Refusal> {
    match work(&limits.with_max_bytes(limits.max_bytes.min(MAX_BYTES))) {
        Err(Refusal::Memory(MAX_BYTES)) => Ok(None),
        other => other,
    }
}

impl Nfa {
    /// The same language without ε-moves, unless that takes far too many transitions.
    #[doc(hidden)]
    pub fn cheaply_without_epsilon(&self, limits: &Limits) -> Result<Option<Cow<'_, Self>>, Refusal> {
        unless_costly(limits, |limits| self.without_epsilon(limits).map(Some))
    }
}

impl Simulation {
    /// For NFAs without ε-moves, unless it is too costly.
    pub(crate) fn between(lower: &Nfa, upper: &Nfa, limits: &Limits) -> Result<Option<Self>, Refusal> {
        let most_steps = limits.max_steps.min(MAX_STEPS as u64) as usize;
        Self::within(lower, upper, MAX_PAIRS, most_steps, limits)
    }

    fn within(
        lower: &Nfa,
        upper: &Nfa,
        most_pairs: usize,
        most_steps: usize,
        limits: &Limits,
    ) -> Result<Option<Self>, Refusal> {
        let (words, classes) = (upper.states().div_ceil(64), upper.alphabet.class_count());
        if lower.states().saturating_mul(upper.states()) > most_pairs {
            return Ok(None);
        }
        limits
            .admit(0, 8 * (words * (lower.states() + classes) + lower.transitions() + upper.transitions()))?;
        let [into_lower, into_upper] = [lower, upper].map(|nfa| {
            let mut incoming: Incoming<(Class, State)> = Incoming::default();
            incoming.rebuild(nfa.states(), || {
                nfa.edges().map(|(source, class, target)| (target, (class, source)))
            });
            incoming
        });

        // For each class, the states that can move on it: at first at all, and later to one that
        // simulates the target at hand.
        let mut answers = vec![0; classes * words];
        upper.edges().for_each(|(source, class, _)| insert(&mut answers[class.index() * words..], source));
        let (all, accepting) =
            (bits::of_flags(&vec![true; upper.states()]), bits::of_flags(&upper.accepting));
        let mut above = Vec::with_capacity(lower.states() * words);
        for state in State::range(lower.states()) {
            above.extend_from_slice(if lower.accepting[state] { &accepting } else { &all });
            for same in lower.row(state).classes.chunk_by(|a, b| a == b) {
                restrict(&mut above[state.index() * words..], &answers[same[0].index() * words..][..words]);
            }
        }

        if upper.states() >= SAMPLED {
            samples::restrict(lower, upper, &mut above, limits)?;
        }

        // Constraints flow backwards from acceptance, so that is the order to try.
        let mut queue: VecDeque<State> = backwards_order(lower, &into_lower).into();
        let (mut queued, mut steps) = (vec![true; lower.states()], 0);
        while let Some(target) = queue.pop_front() {
            limits.check_time()?;
            queued[target] = false;
            answers.fill(0);
            for answer in members(&above[target.index() * words..][..words]) {
                steps += 1 + into_upper.of(answer).len();
                into_upper
                    .of(answer)
                    .iter()
                    .for_each(|&(class, source)| insert(&mut answers[class.index() * words..], source));
            }
            for &(class, source) in into_lower.of(target) {
                let has_lost = restrict(
                    &mut above[source.index() * words..],
                    &answers[class.index() * words..][..words],
                );
                if has_lost && !std::mem::replace(&mut queued[source], true) {
                    queue.push_back(source);
                }
            }
            steps += words * (classes + into_lower.of(target).len()) / 4;
            if steps > most_steps {
                return Ok(None);
            }
        }
        Ok(Some(Self { words, above }))
    }

    /// Whether it meets the definition of a simulation.
    pub(crate) fn holds(&self, left: &Nfa, right: &Nfa) -> bool {
        let answers = |lower: State, upper: State| {
            (right.accepting[upper] || !left.accepting[lower])
                && left
                    .row(lower)
                    .iter()
                    .all(|(class, target)| self.covers(right.row(upper).on(class), target))
        };
        State::range(left.states()).all(|lower| members(self.above(lower)).all(|upper| answers(lower, upper)))
    }

    /// The set of the states that simulate one.
    #[inline]
    pub(crate) fn above(&self, lower: State) -> &[u64] {
        &self.above[lower.index() * self.words..][..self.words]
    }

    /// Whether any of these states simulates one.
    #[inline]
    pub fn covers(&self, uppers: &[State], lower: State) -> bool {
        uppers.iter().any(|&upper| bits::contains(self.above(lower), upper))
    }

    /// In one automaton: the least of the states that simulate a state and that it simulates.
    pub(crate) fn representative(&self, state: State) -> State {
        members(self.above(state)).find(|&other| self.covers(&[state], other)).unwrap_or(state)
    }
}

/// Takes from a set what is not allowed, and tells whether there was any.
#[inline]
fn restrict(set: &mut [u64], allowed: &[u64]) -> bool {
    set.iter_mut()
        .zip(allowed)
        .fold(0, |lost, (word, allowed)| lost | std::mem::replace(word, *word & allowed) & !allowed)
        != 0
}

/// Every state, those nearest to acceptance first.
fn backwards_order(nfa: &Nfa, incoming: &Incoming<(Class, State)>) -> Vec<State> {
    let mut seen = nfa.accepting.clone();
    let mut order: Vec<State> = State::range(nfa.states()).filter(|&state| seen[state]).collect();
    let mut next = 0;
    while let Some(&state) = order.get(next) {
        let sources = incoming.of(state).iter().map(|&(_, source)| source);
        order.extend(sources.filter(|&source| !std::mem::replace(&mut seen[source], true)));
        next += 1;
    }
    order.extend(State::range(nfa.states()).filter(|&state| !seen[state]));
    order
}

#[cfg(test)]
mod tests {
    use itertools::iproduct;

    use super::*;
    use crate::testing::random_nfa;

    #[test]
    fn it_is_the_greatest_relation_that_meets_the_definition() {
        let (mut rng, limits) = (fastrand::Rng::with_seed(1), &Limits::default());
        for round in 0..600 {
            let [left, right] = [(); 2].map(|()| {
                let nfa = random_nfa(&mut rng, if round % 40 == 0 { 140 } else { 12 }, round % 4);
                nfa.without_epsilon(limits).unwrap().into_owned()
            });
            let pairs = || iproduct!(State::range(left.states()), State::range(right.states()));
            let mut related = vec![vec![true; right.states()]; left.states()];
            let mut has_changed = true;
            while std::mem::take(&mut has_changed) {
                for (p, q) in pairs() {
                    let answers = |(class, next): (Class, State)| {
                        right.row(q).on(class).iter().any(|&other| related[next][other])
                    };
                    if related[p][q]
                        && (left.accepting[p] && !right.accepting[q] || !left.row(p).iter().all(answers))
                    {
                        (related[p][q], has_changed) = (false, true);
                    }
                }
            }
            let found = Simulation::between(&left, &right, limits).unwrap().unwrap();
            assert!(pairs().all(|(p, q)| found.covers(&[q], p) == related[p][q]), "{left:?} {right:?}");
        }
    }
}
