//! Guess the minimal DFA, and prove the guess against the NFA.
//!
//! As in the learners of Angluin and of Kearns and Vazirani, subsets are told apart by some
//! suffixes, here called [probes](crate::support::probes). All that pass the same ones are of one
//! *kind*, and the kinds are the states of the guess. The proof has two halves.
//!
//! The NFA accepts all that the guess does. This is an antichain search: subsets are explored
//! smallest first, and one is skipped if a smaller one of its kind has been explored. Where two of
//! a kind have successors of different kinds, the guess is wrong, and that shows a probe which
//! splits their kind. A subset that was least in its kind is still so after a split, so no
//! exploring is ever wasted.
//!
//! The guess accepts all that the NFA does. This is a search of their product, and is polynomial.
//!
//! States of different kinds accept different words, so the last guess is minimal. The same is run
//! on the mirror image, whose proof can be far shorter, and whichever ends first has the answer.

mod differences;
mod learner;
mod product;

use nerode_automata::{Canonical, Dfa, Limits, Nfa, Refusal, SimulationNfa};

pub use self::learner::Learner;
use crate::support::canonizer::{forwards_and_mirror, without_epsilon};
use crate::support::exhaustive::via_mirror;
use crate::support::race::Race;
use crate::support::route::Route;
use crate::support::subset_graph::PreparedNfa;

pub fn canonize(nfa: &Nfa, limits: &Limits) -> Result<Canonical, Refusal> {
    let [forwards, mirror] = forwards_and_mirror(nfa, limits)?;
    let race = Race::default()
        .with("forwards", Box::new(Learner::new(&forwards)))
        .with("backwards", via_mirror(Learner::new(&mirror)));
    Ok(Canonical::from_minimal(&race.finish(limits)?))
}

/// The minimal DFA of a trim NFA that accepts some word, unless it has more than `most` states.
pub fn small_dfa(nfa: &Nfa, most: usize, limits: &Limits) -> Result<Option<Dfa>, Refusal> {
    let prepared = PreparedNfa::of(SimulationNfa::unordered(without_epsilon(nfa, limits)?));
    let mut learner = Learner::new(&prepared);
    while learner.states_so_far() <= most {
        if let Some(dfa) = learner.step(limits)? {
            return Ok((dfa.states() <= most).then_some(dfa));
        }
    }
    Ok(None)
}
