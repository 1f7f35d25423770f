//! The maximal simulation: `p` simulates `q` when it can answer each of `q`'s moves with a move on
//! the same class to a state that simulates `q`'s target, and accepts if `q` does. Then `p` accepts
//! every word that `q` accepts. So a subset that has `p` can do without `q`, and a search for a word
//! that `q` accepts and that subset rejects can stop.
//!
//! It is [found](refine) in at worst n² bits, and O(n m) steps for each pass over the states. Real automata
//! have few states above each, and then the time and the memory go with the number of such pairs.

mod nfa;
mod refine;
mod relation;
mod samples;

use std::borrow::Cow;

pub use self::nfa::SimulationNfa;
use crate::{Automaton, Class, Limits, Nfa, Refusal, State, bits};

/// Past these the relation is not worth waiting for.
const MAX_STEPS: usize = 1 << 30;
const MAX_PAIRS: usize = 1 << 28;
const MAX_BYTES: usize = 128 << 20;

/// Which states of an upper automaton simulate each state of a lower one, as a matrix of bits.
#[derive(Debug)]
pub struct Simulation {
    width: usize,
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
    pub fn new(
        left: &Automaton,
        right: &Automaton,
        limits: &Limits,
    ) -> Result<Option<Self>, Refusal> {
        unless_costly(limits, |limits| {
            let plain =
                |side: &Automaton| Ok(side.to_nfa().trim().without_epsilon(limits)?.into_owned());
            let (left, right) = (plain(left)?, plain(right)?);
            let simulation = Simulation::between(&left, &right, limits)?;
            Ok(simulation.map(|simulation| Self {
                left: left.into(),
                right: right.into(),
                simulation,
            }))
        })
    }

    /// The steps to spend on trying without it: about what [`new`](Self::new) takes, and enough
    /// that an easy search is never begun twice.
    pub fn cost(left: &Automaton, right: &Automaton) -> usize {
        left.states()
            .saturating_mul(right.transitions() + right.states())
            .min(MAX_STEPS)
            / 8
            + (1 << 20)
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
    pub fn cheaply_without_epsilon(
        &self,
        limits: &Limits,
    ) -> Result<Option<Cow<'_, Self>>, Refusal> {
        unless_costly(limits, |limits| self.without_epsilon(limits).map(Some))
    }
}

impl Simulation {
    /// For NFAs without ε-moves, unless it is too costly.
    pub(crate) fn between(
        lower: &Nfa,
        upper: &Nfa,
        limits: &Limits,
    ) -> Result<Option<Self>, Refusal> {
        if lower.states().saturating_mul(upper.states()) > MAX_PAIRS {
            return Ok(None);
        }
        let most_steps = limits.max_steps.min(MAX_STEPS as u64) as usize;
        let Some(relation) = refine::greatest(lower, upper, most_steps, limits)? else {
            return Ok(None);
        };
        let width = upper.states().div_ceil(64);
        limits.admit(0, relation.footprint() + 8 * width * lower.states())?;
        let mut above = vec![0; width * lower.states()];
        for state in State::range(lower.states()) {
            for word in &relation.rows[state] {
                above[state.index() * width + word.place as usize] = word.bits;
            }
        }
        Ok(Some(Self { width, above }))
    }

    /// Whether it meets the definition of a simulation.
    pub(crate) fn holds(&self, left: &Nfa, right: &Nfa) -> bool {
        is_simulation([left, right], |lower| bits::members(self.row(lower)))
    }

    /// Whether any of these states simulates one.
    #[inline]
    pub fn covers(&self, uppers: &[State], lower: State) -> bool {
        uppers
            .iter()
            .any(|&upper| bits::contains(self.row(lower), upper))
    }

    #[inline]
    fn row(&self, lower: State) -> &[u64] {
        &self.above[lower.index() * self.width..][..self.width]
    }
}

/// The definition, for a relation that lists the states `above` one.
fn is_simulation<I: Iterator<Item = State>>(
    [left, right]: [&Nfa; 2],
    above: impl Fn(State) -> I,
) -> bool {
    let mut entering = vec![Vec::new(); left.states()];
    left.edges()
        .for_each(|(source, class, target)| entering[target].push((source, class)));
    let mut is_above_target = vec![false; right.states()];
    State::range(left.states()).all(|target| {
        above(target).for_each(|upper| is_above_target[upper] = true);
        let is_answered = |&(source, class): &(State, Class)| {
            above(source).all(|upper| {
                right
                    .row(upper)
                    .on(class)
                    .iter()
                    .any(|&own| is_above_target[own])
            })
        };
        let is_all_answered = entering[target].iter().all(is_answered);
        above(target).for_each(|upper| is_above_target[upper] = false);
        is_all_answered
            && (!left.accepting[target] || above(target).all(|upper| right.accepting[upper]))
    })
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
                        right
                            .row(q)
                            .on(class)
                            .iter()
                            .any(|&other| related[next][other])
                    };
                    if related[p][q]
                        && (left.accepting[p] && !right.accepting[q]
                            || !left.row(p).iter().all(answers))
                    {
                        (related[p][q], has_changed) = (false, true);
                    }
                }
            }
            let found = Simulation::between(&left, &right, limits).unwrap().unwrap();
            assert!(
                pairs().all(|(p, q)| found.covers(&[q], p) == related[p][q]),
                "{left:?} {right:?}"
            );
        }
    }
}
