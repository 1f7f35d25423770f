//! From NFAs to DFAs.

mod lazy;
mod simulation;
mod subsets;

use std::borrow::Cow;

pub use self::lazy::LazyDfa;
use self::simulation::Simulation;
use self::subsets::{Pruning, Subsets};
use crate::{Automaton, Dfa, Limits, Nfa, Refusal};

impl Automaton {
    /// A DFA for the language: this one, or one without unreachable states made from the NFA.
    ///
    /// The subset construction comes first. Where it grows far past the NFA, the minimal DFA may
    /// yet be small, and two cheaper routes to it are tried before the limit is spent: subsets
    /// pruned by simulation, and determinizing the mirror image first (Brzozowski).
    pub fn to_dfa(&self, limits: &Limits) -> Result<Cow<'_, Dfa>, Refusal> {
        match self {
            Self::Dfa(dfa) => Ok(Cow::Borrowed(dfa)),
            Self::Nfa(nfa) => by_any_route(&nfa.trim(), limits).map(Cow::Owned),
        }
    }
}

/// The subset construction itself: a state for each set of states that some word leads to, but for
/// the empty set. A set is known by its members that accept or read a symbol. [`Automaton::to_dfa`]
/// takes short cuts, and often gives a smaller DFA.
pub fn determinize(automaton: &Automaton, limits: &Limits) -> Result<Automaton, Refusal> {
    Ok(Subsets::new(automaton.to_nfa(), Pruning::None, limits)?.into_dfa()?.into())
}

fn by_any_route(nfa: &Nfa, limits: &Limits) -> Result<Dfa, Refusal> {
    let trial = limits.with_max_states(limits.max_states.min(8 * nfa.states() + 4096));
    if let Some(dfa) = unless_too_many(subsets(nfa, None, &trial))? {
        return Ok(dfa);
    }
    let mirror = nfa.reversed();
    // The subsets of a mirrored DFA are the minimal DFA: if they are too many, nothing else helps.
    let from_mirror = |mirror: Dfa| subsets(&Nfa::from(&mirror).reversed(), None, limits);
    if let Some(mirror) = unless_too_many(subsets(
        &mirror,
        None,
        &trial.with_max_states(trial.max_states.min(2 * nfa.states() + 64)),
    ))? {
        return from_mirror(mirror);
    }
    let pruned = match simulated(nfa, limits)? {
        Some((plain, simulation)) => subsets(&plain, Some(&simulation), limits),
        None => subsets(nfa, None, limits),
    };
    match unless_too_many(pruned)? {
        Some(dfa) => Ok(dfa),
        None => from_mirror(subsets(&mirror, None, limits)?),
    }
}

/// The NFA without ε-moves and its simulation, unless either is too costly to be worth it.
fn simulated<'a>(nfa: &'a Nfa, limits: &Limits) -> Result<Option<(Cow<'a, Nfa>, Simulation)>, Refusal> {
    const MAX_BYTES: usize = 128 << 20;
    let limits = limits.with_max_bytes(limits.max_bytes.min(MAX_BYTES));
    let attempt = || {
        let plain = nfa.without_epsilon(&limits)?;
        Ok(Simulation::of(&plain, &limits)?.map(|simulation| (plain, simulation)))
    };
    match attempt() {
        Err(Refusal::Memory(MAX_BYTES)) => Ok(None),
        other => other,
    }
}

/// Too many states call for another route. Too little memory ends the attempt, so that which route
/// succeeds never depends on the memory at hand.
fn unless_too_many(attempt: Result<Dfa, Refusal>) -> Result<Option<Dfa>, Refusal> {
    match attempt {
        Err(Refusal::States(_)) => Ok(None),
        other => other.map(Some),
    }
}

fn subsets(nfa: &Nfa, simulation: Option<&Simulation>, limits: &Limits) -> Result<Dfa, Refusal> {
    Subsets::new(Cow::Borrowed(nfa), simulation.map_or(Pruning::Universal, Pruning::Simulation), limits)?
        .into_dfa()
}
