//! The simulation between two automata, as a dense matrix for a search to consult.

use super::budget::{MAX_STEPS, unless_costly};
use super::definition::is_simulation;
use super::refine;
use crate::{Automaton, Limits, Nfa, Refusal, State, bits};

/// The most pairs of states, for which the matrix takes 32 MiB.
const MAX_PAIRS: usize = 1 << 28;
/// A search always gets this many steps without a simulation, so an easy one is never begun twice.
const MIN_SEARCH_STEPS: usize = 1 << 20;

/// Which states of an upper automaton simulate each state of a lower one, as a matrix of bits.
#[derive(Debug)]
pub struct Simulation {
    /// The words of one row.
    width: usize,
    /// A row for each lower state.
    above: Vec<u64>,
}

/// Two automata, trim and without ε-moves, and which states of the right one simulate those of the
/// left.
#[derive(Debug)]
pub struct SimulatedPair {
    /// The lower automaton.
    pub left: Automaton,
    /// The upper automaton.
    pub right: Automaton,
    /// The greatest simulation between them.
    pub simulation: Simulation,
}

impl SimulatedPair {
    /// For automata over one alphabet, unless it is too costly.
    pub fn new(
        left: &Automaton,
        right: &Automaton,
        limits: &Limits,
    ) -> Result<Option<Self>, Refusal> {
        unless_costly(limits, |limits| {
            let plain =
                |side: &Automaton| Ok(side.to_nfa().trim().without_epsilon(limits)?.into_owned());
            let left = plain(left)?;
            let right = plain(right)?;
            let simulation = Simulation::between(&left, &right, limits)?;
            Ok(simulation.map(|simulation| Self {
                left: left.into(),
                right: right.into(),
                simulation,
            }))
        })
    }

    /// The steps to spend on a search without a simulation: about what [`new`](Self::new) takes,
    /// and enough that an easy search is never begun twice.
    pub fn cost(left: &Automaton, right: &Automaton) -> usize {
        let one_pass = left
            .states()
            .saturating_mul(right.transitions() + right.states());
        one_pass.min(MAX_STEPS) / 8 + MIN_SEARCH_STEPS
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
        is_simulation(left, right, |lower| bits::members(self.row(lower)))
    }

    /// Whether any of `uppers` simulates `lower`.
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

#[cfg(test)]
mod tests {
    use itertools::iproduct;

    use super::*;
    use crate::Class;
    use crate::testing::random_nfa;

    /// Starts from all pairs, and removes those that break the definition until none does.
    fn plain_simulation(left: &Nfa, right: &Nfa) -> Vec<Vec<bool>> {
        let mut related = vec![vec![true; right.states()]; left.states()];
        loop {
            let mut has_changed = false;
            for (p, q) in iproduct!(State::range(left.states()), State::range(right.states())) {
                let is_answered = |(class, next): (Class, State)| {
                    right
                        .row(q)
                        .on(class)
                        .iter()
                        .any(|&other| related[next][other])
                };
                let keeps_acceptance = !left.accepting[p] || right.accepting[q];
                if related[p][q] && !(keeps_acceptance && left.row(p).iter().all(is_answered)) {
                    related[p][q] = false;
                    has_changed = true;
                }
            }
            if !has_changed {
                return related;
            }
        }
    }

    #[test]
    fn it_is_the_greatest_relation_that_meets_the_definition() {
        let mut rng = fastrand::Rng::with_seed(1);
        let limits = &Limits::default();
        for round in 0..600 {
            let [left, right] = [(); 2].map(|()| {
                let nfa = random_nfa(&mut rng, if round % 40 == 0 { 140 } else { 12 }, round % 4);
                nfa.without_epsilon(limits).unwrap().into_owned()
            });
            let pairs = || iproduct!(State::range(left.states()), State::range(right.states()));
            let related = plain_simulation(&left, &right);
            let found = Simulation::between(&left, &right, limits).unwrap().unwrap();
            assert!(
                pairs().all(|(p, q)| found.covers(&[q], p) == related[p][q]),
                "{left:?} {right:?}"
            );
        }
    }
}
