//! From a hard NFA to its minimal DFA. No way is best for all, so several share the effort.
//!
//! | stage | routes | until |
//! |---|---|---|
//! | 1 | plain subsets, guess and prove, and both on the mirror image | they have cost about as much as the simulation will |
//! | 2 | subsets pruned by simulation | they have had their head start |
//! | 3 | also the others of stage 1, pruned by simulation | one arrives, or all meet a limit |
//!
//! The plain subsets have had a head start of their own before an NFA gets here.
//!
//! Which route arrives first can depend on the threads and the memory. The result is minimized, so it does not.

use nerode_automata::{Determinizer, Dfa, Limits, Nfa, Pruning, Refusal, SimulationNfa};

use super::Auto;
use crate::guess_and_prove::Learner;
use crate::subsets;
use crate::support::exhaustive::{Exhaustive, turned};
use crate::support::race::{Race, budget};
use crate::support::subset_graph::Shape;

/// The race, as the argument of [`to_dfa_by`](nerode_automata::Automaton::to_dfa_by).
pub const DETERMINIZER: Determinizer = Determinizer(determinize);

inventory::submit! { DETERMINIZER }

/// The work of a head start, for each state and transition.
const HEAD_START: u64 = if cfg!(test) { 1 } else { 600 };
/// Past so many states, finding the simulation takes a noticeable part of a second or more.
const COSTLY: usize = 1 << 13;
/// A larger DFA for the mirror image is slow to turn around.
const MIRROR_STATES: usize = 1 << 15;

pub fn determinize(nfa: &Nfa, limits: &Limits) -> Result<Dfa, Refusal> {
    let limits = &limits.with_max_steps(u64::MAX);
    Auto::default().merged(&first_to_arrive(nfa, limits)?, limits)
}

fn first_to_arrive(nfa: &Nfa, limits: &Limits) -> Result<Dfa, Refusal> {
    let head_start = HEAD_START * (nfa.states() + nfa.transitions()) as u64;
    let mut race = Race::default().with(subsets::route(nfa, Pruning::Universal, limits)?);
    let Some(nfa) = nfa.cheaply_without_epsilon(limits)? else { return race.finish(limits) };
    let (mirror, work) = (nfa.reversed(), budget(&nfa, limits));
    let with_others = |race: Race<Dfa>, [forwards, mirror]: &[Shape; 2]| {
        race.with_scout(Box::new(Learner::new(forwards)), work)
            .with_budget(turned(Exhaustive::new(mirror).hoping_for(MIRROR_STATES)), work)
            .with_budget(turned(Learner::new(mirror)), work)
    };
    race = with_others(race, &[&*nfa, &mirror].map(|nfa| Shape::of(SimulationNfa::flat(nfa.clone()))));
    if !SimulationNfa::is_feasible(&nfa) {
        return race.finish(limits);
    } else if let Some(dfa) = race.run_until(head_start + (nfa.states() as u64).pow(2) / 8, limits)? {
        return Ok(dfa);
    }
    // Where the simulation is costly, a language that is seen to be too large is not worth it.
    if nfa.states() > COSTLY {
        race.check_hope()?;
    }
    drop(race);
    let forwards = Shape::of(SimulationNfa::new(&nfa, limits)?);
    let mut race = Race::default().with(Box::new(Exhaustive::new(&forwards)));
    if let Some(dfa) = race.run_until(head_start, limits)? {
        return Ok(dfa);
    }
    with_others(race, &[forwards, Shape::of(SimulationNfa::if_quick(&mirror, limits)?)]).finish(limits)
}
