//! The subset construction (Rabin and Scott), and then Hopcroft's algorithm.

use std::borrow::Cow;

use nerode_automata::{Canonical, Dfa, Limits, Nfa, Pruning, Refusal, Subsets};

use crate::support::canonizer::by_hopcroft;
use crate::support::race::Race;
use crate::support::route::{AnyRoute, Route};

/// A unit of the work that [`Subsets`] counts takes about this many nanoseconds.
const UNIT: u64 = 4;

pub fn canonize(nfa: &Nfa, limits: &Limits) -> Result<Canonical, Refusal> {
    let subsets = route(nfa, Pruning::None, limits)?;
    let dfa = Race::default().with("subsets", subsets).finish(limits)?;
    by_hopcroft(&dfa, limits)
}

pub fn route(nfa: &Nfa, pruning: Pruning, limits: &Limits) -> Result<AnyRoute<Dfa>, Refusal> {
    // The race gives a route its share of memory anew at each step, so `step` checks that limit.
    let limits = limits.with_max_bytes(usize::MAX);
    let subsets = Subsets::new(Cow::Owned(nfa.clone()), pruning, &limits)?;
    Ok(Box::new(subsets))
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
