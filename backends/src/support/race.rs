//! Sharing effort among routes until one of them arrives.
//!
//! Routes take turns, and each is charged for its counted work. So what is refused depends on neither
//! the clock nor the number of threads. A route pays more if it is unpromising, if another has
//! become decisive, or if it holds much memory.

use std::sync::atomic::{AtomicBool, Ordering};

use nerode_automata::{Limits, Nfa, Refusal};
use rayon::prelude::*;

use super::route::AnyRoute;

/// The work of a turn grows with the race, between these bounds.
const TURNS: (u64, u64) = if cfg!(test) { (100, 1 << 26) } else { (1 << 17, 1 << 26) };
/// From this length on, turns are taken at the same time where threads are idle.
const PARALLEL_TURN: u64 = if cfg!(test) { 2000 } else { 1 << 21 };
const UNPROMISING_PRICE: u64 = 8;
/// A decisive route may spend so many times its budget.
const LEADERS_ALLOWANCE: u64 = 4;
/// The price goes up by one for so many bytes for each state that the limits allow.
const BYTES_FOR_A_STATE: usize = 128;

/// The work after which a route that might go on for ever gives up. It is about what the plain subset
/// construction takes to reach the limit on states, and so grows with that limit.
pub fn budget(nfa: &Nfa, limits: &Limits) -> u64 {
    (limits.max_states as u64).saturating_mul(600 + 2 * nfa.states().min(1 << 14) as u64)
}

struct Runner<T> {
    route: AnyRoute<T>,
    paid: u64,
    /// It gives up when it has paid so much.
    budget: u64,
    is_scout: bool,
}

/// How a turn has ended, if no limit was met.
enum Turn<T> {
    Arrived(T),
    Paused,
    GaveUp,
}

pub struct Race<T> {
    runners: Vec<Runner<T>>,
    /// What each runner has been allowed to spend so far.
    clock: u64,
    /// Why a runner has given up. A lack of memory comes first, since more of that might help.
    refusal: Option<Refusal>,
    /// Whether turns are never taken at the same time.
    is_repeatable: bool,
}

impl<T> Default for Race<T> {
    fn default() -> Self {
        Self { runners: Vec::new(), clock: 0, refusal: None, is_repeatable: false }
    }
}

impl<T: Send> Runner<T> {
    fn take_turn(
        &mut self,
        clock: u64,
        has_leader: bool,
        is_over: &AtomicBool,
        limits: &Limits,
    ) -> Result<Turn<T>, Refusal> {
        let is_outrun = has_leader && !self.route.is_decisive();
        let crowding = self.route.footprint() / BYTES_FOR_A_STATE / limits.max_states.max(1);
        let handicap = if self.route.is_unpromising() { UNPROMISING_PRICE } else { 1 + u64::from(is_outrun) };
        let price = (1 + crowding as u64) * handicap;
        while self.paid < clock && !is_over.load(Ordering::Relaxed) {
            let before = self.route.work();
            if let Some(result) = self.route.step(limits)? {
                is_over.store(true, Ordering::Relaxed);
                return Ok(Turn::Arrived(result));
            }
            self.paid += price * (self.route.work() - before);
            if self.route.work() > limits.max_steps {
                return Err(Refusal::Steps(limits.max_steps));
            } else if self.paid / if self.route.is_decisive() { LEADERS_ALLOWANCE } else { 1 } > self.budget {
                return Ok(Turn::GaveUp);
            }
        }
        Ok(Turn::Paused)
    }
}

impl<T: Send> Race<T> {
    /// A race that has the same winner whatever the threads, for routes whose results can differ.
    pub fn repeatable() -> Self {
        Self { is_repeatable: true, ..Self::default() }
    }

    /// Adds a route that goes on until it meets a limit.
    #[must_use]
    pub fn with(self, route: AnyRoute<T>) -> Self {
        self.with_budget(route, u64::MAX)
    }

    /// Adds a route that gives up after so much work.
    #[must_use]
    pub fn with_budget(mut self, route: AnyRoute<T>, work: u64) -> Self {
        self.runners.push(Runner {
            route,
            paid: self.clock,
            budget: work.saturating_add(self.clock),
            is_scout: false,
        });
        self
    }

    /// Like [`with_budget`](Self::with_budget), for a route that is unpromising when the result is large.
    /// If it is so after another has met the limit on states, there is little hope, and the race ends.
    #[must_use]
    pub fn with_scout(self, route: AnyRoute<T>, work: u64) -> Self {
        let mut race = self.with_budget(route, work);
        race.runners.last_mut().expect("one was just added").is_scout = true;
        race
    }

    /// Refuses if the scout expects a large result, and another route has met the limit on states.
    pub fn check_hope(&self) -> Result<(), Refusal> {
        let is_large = self.runners.iter().any(|runner| runner.is_scout && runner.route.is_unpromising());
        match &self.refusal {
            Some(full @ Refusal::States(_)) if is_large => Err(full.clone()),
            _ => Ok(()),
        }
    }

    /// Goes on until some route arrives, or all have given up.
    pub fn finish(mut self, limits: &Limits) -> Result<T, Refusal> {
        self.run_until(u64::MAX, limits)?.ok_or(self.refusal.unwrap_or(Refusal::States(limits.max_states)))
    }

    /// Goes on until some route arrives, or each has given up or had its share of the work. An error
    /// means that no further route would help.
    pub fn run_until(&mut self, share: u64, limits: &Limits) -> Result<Option<T>, Refusal> {
        while self.clock < share && !self.runners.is_empty() {
            let turn = (self.clock / 4).clamp(TURNS.0, TURNS.1);
            self.clock += turn;
            // Each may grow by an equal part of the memory that is free.
            let held: usize = self.runners.iter().map(|runner| runner.route.footprint()).sum();
            let free = limits.max_bytes.saturating_sub(held) / self.runners.len();
            let has_leader = self.runners.iter().any(|runner| runner.route.is_decisive());
            if share == u64::MAX && !has_leader {
                self.check_hope()?;
            }
            let is_over = AtomicBool::new(false);
            let take_turn = |runner: &mut Runner<T>| {
                let own = limits
                    .with_max_bytes(runner.route.footprint().saturating_add(free).min(limits.max_bytes));
                runner.take_turn(self.clock, has_leader, &is_over, &own)
            };
            let mut outcomes: Vec<_> = if turn < PARALLEL_TURN || self.is_repeatable {
                self.runners.iter_mut().map(take_turn).collect()
            } else {
                self.runners.par_iter_mut().map(take_turn).collect()
            };
            if let Some(first) = outcomes.iter().position(|outcome| matches!(outcome, Ok(Turn::Arrived(_))))
                && let Ok(Turn::Arrived(result)) = outcomes.swap_remove(first)
            {
                return Ok(Some(result));
            }
            let mut leaders = 0;
            for (runner, outcome) in std::mem::take(&mut self.runners).into_iter().zip(outcomes) {
                leaders += usize::from(runner.route.is_decisive());
                match outcome {
                    Ok(Turn::GaveUp) => {}
                    // Decisive routes all do the same from here on.
                    Ok(_) if runner.route.is_decisive() && leaders > 1 => {}
                    Ok(_) => self.runners.push(runner),
                    Err(late @ Refusal::Time(_)) => return Err(late),
                    Err(large @ Refusal::States(_)) if runner.route.is_decisive() => return Err(large),
                    Err(Refusal::Memory(_)) => self.refusal = Some(Refusal::Memory(limits.max_bytes)),
                    Err(refusal) => _ = self.refusal.get_or_insert(refusal),
                }
            }
        }
        Ok(None)
    }
}
