//! Brzozowski's algorithm: determinize the mirror image, and then the mirror image of that.
//!
//! In a DFA whose states can all be reached, different sets of states are reached by different sets
//! of words. Backwards, different subsets therefore accept different words, and the result is
//! minimal. It wins where the words backwards have a small DFA, and is exponential even on some
//! DFAs.

use nerode_automata::{Canonical, Limits, Nfa, Refusal, SimulationNfa};

use crate::support::canonizer::without_epsilon;
use crate::support::exhaustive::Exhaustive;
use crate::support::race::Race;
use crate::support::route::Then;
use crate::support::subset_graph::PreparedNfa;

pub fn canonize(nfa: &Nfa, limits: &Limits) -> Result<Canonical, Refusal> {
    let mirror = without_epsilon(nfa, limits)?.reversed();
    let once = Exhaustive::new(&PreparedNfa::of(SimulationNfa::unordered(mirror)));
    let twice = Then::new(once, |dfa, _| Ok(Box::new(Exhaustive::reversing(&dfa))));
    let minimal = Race::default()
        .with("brzozowski", Box::new(twice))
        .finish(limits)?;
    Ok(Canonical::from_minimal(&minimal))
}
