//! From NFAs to DFAs.

mod dense;
mod lazy;
mod learn;
mod subsets;

use std::borrow::Cow;

pub use self::lazy::LazyDfa;
use self::subsets::{Pruning, Subsets};
use crate::simulation::unless_costly;
use crate::{Automaton, Dfa, Limits, Nfa, Refusal, Simulation};

/// The subsets of a mirrored DFA are about half its states each. Their states times its
/// transitions may come to this, when that is the last route to try.
const MIRROR_WORK: usize = 1 << 28;
const MIRROR_STATES: usize = 1 << 15;
/// A cheap attempt may follow each transition so many times, on average.
const FIRST_EFFORT: usize = 24;
const SECOND_EFFORT: usize = 48;

impl Automaton {
    /// A DFA for the language: this one, or one without unreachable states made from the NFA.
    ///
    /// The subset construction comes first. Where it grows far past the NFA, the minimal DFA may
    /// yet be small, and two cheaper routes to it are tried before the limit is spent: subsets
    /// pruned by simulation, and determinizing the mirror image first (Brzozowski).
    pub fn to_dfa(&self, limits: &Limits) -> Result<Cow<'_, Dfa>, Refusal> {
        match self {
            Self::Dfa(dfa) => Ok(Cow::Borrowed(dfa)),
            Self::Nfa(nfa) => match nfa.determinize_cheaply(limits)? {
                Attempt::Easy(dfa) => Ok(Cow::Owned(dfa)),
                Attempt::Hard(reduced) => by_any_route(&reduced, nfa.states(), limits).map(Cow::Owned),
            },
        }
    }
}

/// What comes of spending about linear work on the subsets of an NFA.
#[derive(Debug)]
pub enum Attempt {
    /// A DFA for the language.
    Easy(Dfa),
    /// A trim NFA for the language, which may be smaller.
    Hard(Nfa),
}

impl Nfa {
    /// Tries the subset construction, and if that takes long, again on the quotient by bisimulation.
    /// The work is counted, so the outcome depends on neither the clock nor the memory.
    #[doc(hidden)]
    pub fn determinize_cheaply(&self, limits: &Limits) -> Result<Attempt, Refusal> {
        let attempt = |nfa: &Nfa, effort: usize| {
            let subsets = Subsets::new(Cow::Borrowed(nfa), Pruning::Universal, limits);
            let work = effort * (self.transitions() + self.states() + 1024);
            unless_too_many(subsets.and_then(|subsets| subsets.into_dfa_within(work))).map(Option::flatten)
        };
        let trim = self.trim();
        if let Some(dfa) = attempt(&trim, FIRST_EFFORT)? {
            return Ok(Attempt::Easy(dfa));
        }
        let reduced = trim.bisimulation_quotient(limits)?;
        let has_shrunk = 8 * reduced.states() < 7 * trim.states();
        let dfa = if has_shrunk { attempt(&reduced, SECOND_EFFORT)? } else { None };
        Ok(dfa.map_or(Attempt::Hard(reduced), Attempt::Easy))
    }
}

/// The subset construction itself: a state for each set of states that some word leads to, but for
/// the empty set. A set is known by its members that accept or read a symbol. [`Automaton::to_dfa`]
/// takes short cuts, and often gives a smaller DFA.
pub fn determinize(automaton: &Automaton, limits: &Limits) -> Result<Automaton, Refusal> {
    Ok(Subsets::new(automaton.to_nfa(), Pruning::None, limits)?.into_dfa()?.into())
}

/// The routes get their shares by `size`, the states of the NFA before it was reduced.
fn by_any_route(nfa: &Nfa, size: usize, limits: &Limits) -> Result<Dfa, Refusal> {
    let at_most = |states: usize| limits.with_max_states(limits.max_states.min(states));
    if let Some(dfa) = unless_too_many(plain(nfa, &at_most(8 * size + 1024)))? {
        return Ok(dfa);
    }
    let mirror = nfa.reversed();
    let turned = |mirror: &Dfa| Nfa::from(mirror).reversed();
    if let Some(mirror) = unless_too_many(plain(&mirror, &at_most(2 * size + 64)))? {
        // The subsets of a mirrored DFA are the minimal DFA: if they are too many, nothing else helps.
        return pruned(&turned(&mirror), limits);
    }
    if let Some(dfa) = unless_too_many(pruned(nfa, limits))? {
        return Ok(dfa);
    }
    let last = |mirror: Dfa| plain(&turned(&mirror), &at_most(MIRROR_WORK / mirror.transitions().max(1)));
    unless_too_many(pruned(&mirror, &at_most(MIRROR_STATES)).and_then(last))?
        .ok_or(Refusal::States(limits.max_states))
}

fn plain(nfa: &Nfa, limits: &Limits) -> Result<Dfa, Refusal> {
    Subsets::new(Cow::Borrowed(nfa), Pruning::Universal, limits)?.into_dfa()
}

/// Subsets pruned by simulation, unless that is too costly to find.
fn pruned(nfa: &Nfa, limits: &Limits) -> Result<Dfa, Refusal> {
    let simulated = unless_costly(limits, |limits| {
        let nfa = nfa.without_epsilon(limits)?;
        Ok(Simulation::between(&nfa, &nfa, limits)?.map(|simulation| (nfa, simulation)))
    });
    match simulated? {
        Some((nfa, simulation)) if nfa.states() <= dense::MAX_STATES => {
            dense::subsets(&nfa, &simulation, limits)
        }
        Some((nfa, simulation)) => Subsets::new(nfa, Pruning::Simulation(&simulation), limits)?.into_dfa(),
        None => plain(nfa, limits),
    }
}

/// Too many states call for another route. Too little memory ends the attempt, so that which route
/// succeeds never depends on the memory at hand.
fn unless_too_many<T>(attempt: Result<T, Refusal>) -> Result<Option<T>, Refusal> {
    match attempt {
        Err(Refusal::States(_)) => Ok(None),
        other => other.map(Some),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_equivalent, random_nfa};

    /// Most small NFAs never get past the first route, so each is run by itself here.
    #[test]
    fn every_route_keeps_the_language() {
        let (mut rng, limits) = (fastrand::Rng::with_seed(1), &Limits::default());
        for round in 0..1500 {
            let nfa = random_nfa(&mut rng, if round % 30 == 0 { 300 } else { 10 }, 2 + round % 3)
                .trim()
                .into_owned();
            let expected = determinize(&nfa.clone().into(), limits).unwrap();

            let free = nfa.without_epsilon(limits).unwrap();
            let simulation = Simulation::between(&free, &free, limits).unwrap().unwrap();
            let sparse = Subsets::new(free.clone(), Pruning::Simulation(&simulation), limits)
                .unwrap()
                .into_dfa()
                .unwrap();
            let dense = dense::subsets(&free, &simulation, limits).unwrap();
            assert_eq!(sparse.states().max(1), dense.states());
            let twice =
                plain(&Nfa::from(&pruned(&nfa.reversed(), limits).unwrap()).reversed(), limits).unwrap();
            for dfa in [plain(&nfa, limits).unwrap(), sparse, dense, twice] {
                assert_equivalent(dfa, expected.clone());
            }
        }
    }
}
