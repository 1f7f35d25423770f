//! The subset construction (Rabin and Scott), and then Hopcroft's algorithm.

use std::borrow::Cow;

use nerode_automata::{Canonical, Dfa, Limits, Nfa, Pruning, Refusal, Subsets};

use crate::support::canonizer::by_hopcroft;
use crate::support::race::Race;
use crate::support::route::{AnyRoute, Route};

/// A unit of its work takes about so many nanoseconds.
const UNIT: u64 = 4;

pub fn canonize(nfa: &Nfa, limits: &Limits) -> Result<Canonical, Refusal> {
    by_hopcroft(
        &Race::default()
            .with("subsets", route(nfa, Pruning::None, limits)?)
            .finish(limits)?,
        limits,
    )
}

pub fn route(nfa: &Nfa, pruning: Pruning, limits: &Limits) -> Result<AnyRoute<Dfa>, Refusal> {
    // Memory is shared out step by step.
    Ok(Box::new(Subsets::new(
        Cow::Owned(nfa.clone()),
        pruning,
        &limits.with_max_bytes(usize::MAX),
    )?))
}

impl Route for Subsets<'static> {
    type Output = Dfa;

    fn step(&mut self, limits: &Limits) -> Result<Option<Dfa>, Refusal> {
        limits.admit(0, self.footprint())?;
        self.expand_next()
    }

    fn work(&self) -> u64 {
        UNIT * Subsets::work(self) as u64
    }

    fn footprint(&self) -> usize {
        Subsets::footprint(self)
    }
}
