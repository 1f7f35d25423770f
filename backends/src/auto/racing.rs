//! From a hard NFA to its minimal DFA. No way is best for all, so several share the effort.
//!
//! | stage | forwards | on the mirror image | until |
//! |---|---|---|---|
//! | 0 | | Brzozowski | it has had a few milliseconds |
//! | 1 | subsets, and guess and prove | also guess and prove | each has had its share of work |
//! | 2 | both again, pruned by one simulation | the same two go on | the race ends |
//!
//! The shares in stage 1 add up to a part of what the simulation will cost. The race ends when one
//! route arrives, or all meet a limit.
//!
//! A small NFA skips stage 1. The mirror image gets no simulation, which on Walnut's NFAs never
//! paid for itself. Of the two that guess, the one with fewer subsets waiting for each that it has
//! explored gets most of the work. The other two explore every subset, and soon become a fallback,
//! unless the guesses turn out to skip little.
//!
//! Which route arrives first can depend on the threads and the memory. The result is minimized, so
//! it does not.

use nerode_automata::{Determinizer, Dfa, Limits, Nfa, Pruning, Refusal, SimulationNfa};

use super::minimizer::Minimizer;
use crate::guess_and_prove::Learner;
use crate::subsets;
use crate::support::exhaustive::{Exhaustive, via_mirror};
use crate::support::race::{Race, budget};
use crate::support::route::AnyRoute;
use crate::support::subset_graph::PreparedNfa;
use crate::tuning::TUNING;

/// The race, as the argument of [`to_dfa_by`](nerode_automata::Automaton::to_dfa_by).
pub const DETERMINIZER: Determinizer = Determinizer(determinize);

inventory::submit! { DETERMINIZER }

/// The race for a caller that minimizes. Its DFA depends on the route that won.
pub const UNMINIMIZED: Determinizer = Determinizer(first_to_arrive);

// The names of the routes in the log.
const BRZOZOWSKI: &str = "brzozowski";
const SUBSETS: &str = "subsets";
const SUBSETS_WITH_SIMULATION: &str = "simulation-subsets";
const GUESS: &str = "guess-and-prove";
const GUESS_BACKWARDS: &str = "guess-and-prove backwards";
const GUESS_WITH_SIMULATION: &str = "guess-and-prove with simulation";

/// The budget of a route that goes on until it meets a limit.
const UNLIMITED: u64 = u64::MAX;

pub fn determinize(nfa: &Nfa, limits: &Limits) -> Result<Dfa, Refusal> {
    Minimizer::default().merged(&first_to_arrive(nfa, limits)?, limits)
}

fn first_to_arrive(given: &Nfa, limits: &Limits) -> Result<Dfa, Refusal> {
    let limits = &limits.with_max_steps(u64::MAX);
    let plain_subsets = || subsets::route(given, Pruning::Universal, limits);
    let Some(nfa) = given.cheaply_without_epsilon(limits)? else {
        return Race::default()
            .with(SUBSETS, plain_subsets()?)
            .finish(limits);
    };
    let budget = budget(&nfa, limits);
    let even_start = TUNING.even_start * size(&nfa) + TUNING.even_start_of_any;
    let mut race = Race::even_until(TUNING.first_turn + even_start);
    let (mirror, forwards) = race.timed("preparing", || prepare(&nfa));

    // Stage 0.
    let brzozowski = Exhaustive::new(&mirror).promising_up_to(TUNING.mirror_states);
    race.enter(BRZOZOWSKI, via_mirror(brzozowski), budget);
    if let Some(dfa) = race.run_until(TUNING.first_turn, limits)? {
        return Ok(dfa);
    }
    race.enter(GUESS_BACKWARDS, via_mirror(Learner::new(&mirror)), budget);

    // Stage 1.
    if let Some(forwards) = forwards {
        let subsets: AnyRoute<Dfa> = if forwards.has_bit_sets() {
            Box::new(Exhaustive::new(&forwards))
        } else {
            plain_subsets()?
        };
        race.enter(SUBSETS, subsets, UNLIMITED);
        race.enter(GUESS, Box::new(Learner::new(&forwards)), budget);
        if !SimulationNfa::is_feasible(&nfa) {
            return race.finish_unless(|race| race.refusal_if_unpromising(GUESS), limits);
        }
        if let Some(dfa) = race.run_until(TUNING.first_turn + first_stage(&nfa), limits)? {
            return Ok(dfa);
        }
        race.withdraw(SUBSETS);
        race.withdraw(GUESS);
    }

    finish_with_simulation(race, &nfa, budget, limits)
}

/// The mirror image, and the NFA itself unless it skips stage 1. Neither has a simulation.
fn prepare(nfa: &Nfa) -> (PreparedNfa, Option<PreparedNfa>) {
    let unordered = |nfa: Nfa| PreparedNfa::of(SimulationNfa::unordered(nfa));
    if nfa.states() < TUNING.simulated_at_once {
        return (unordered(nfa.reversed()), None);
    }
    rayon::join(
        || unordered(nfa.reversed()),
        || Some(unordered(nfa.clone())),
    )
}

/// Stage 2.
fn finish_with_simulation(
    mut race: Race<Dfa>,
    nfa: &Nfa,
    budget: u64,
    limits: &Limits,
) -> Result<Dfa, Refusal> {
    let forwards = race.timed("the simulation", || {
        SimulationNfa::new(nfa, limits).map(PreparedNfa::of)
    })?;
    race.forget_refusals();
    let subsets = Box::new(Exhaustive::new(&forwards));
    race.enter(SUBSETS_WITH_SIMULATION, subsets, UNLIMITED);
    let guess = Box::new(Learner::new(&forwards));
    race.enter(GUESS_WITH_SIMULATION, guess, budget);
    race.finish_unless(
        |race| race.refusal_if_unpromising(GUESS_WITH_SIMULATION),
        limits,
    )
}

fn size(nfa: &Nfa) -> u64 {
    (nfa.states() + nfa.transitions()) as u64
}

/// The work of each route in stage 1. The simulation costs more than linear time, and so does this.
fn first_stage(nfa: &Nfa) -> u64 {
    let pairs = (nfa.states() as u64).pow(2);
    TUNING.first_stage * size(nfa) + pairs / TUNING.pairs_for_first_stage
}
