//! Sharing effort among routes until one of them has its result.
//!
//! Routes take turns, and each is charged for its counted work. So what is refused depends on
//! neither the clock nor the number of threads. The race has a *clock* of its own, which counts
//! work. In each round the clock advances, and each route steps until its charges have caught up
//! with it.
//!
//! The *price* is what a route is charged for a unit of work, so a route with a higher price gets
//! less done. A route pays more if its outlook is worse than another's, or if it holds much memory.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use itertools::Itertools;
use nerode_automata::{Limits, Nfa, Refusal};
use rayon::prelude::*;

use super::route::{AnyRoute, Outlook};
use crate::tuning::TUNING;

/// The work after which a route that might go on for ever gives up. It is about what the plain
/// subset construction takes to reach the limit on states, and so grows with that limit.
pub fn budget(nfa: &Nfa, limits: &Limits) -> u64 {
    let states = nfa.states().min(TUNING.largest_usual_subset) as u64;
    (limits.max_states as u64)
        .saturating_mul(TUNING.work_of_subset + TUNING.work_of_member * states)
}

struct Runner<T> {
    name: &'static str,
    route: AnyRoute<T>,
    /// Its work so far, at the prices of its turns. It waits while this is ahead of the race's
    /// clock.
    paid: u64,
    /// The work that it may still do before it gives up.
    budget: u64,
    time: Duration,
}

/// What a runner is charged for a unit of work.
struct Prices {
    /// Against its budget. This depends little on how the others do.
    budget: u64,
    /// Against the clock of the race.
    clock: u64,
}

/// How a turn has ended, if no limit was met.
enum Turn<T> {
    Arrived(T),
    Paused,
    GaveUp,
}

/// What holds for all runners in one round of turns.
struct Round {
    clock: u64,
    has_decisive: bool,
    /// The least backlog among the routes that [converge](Outlook::Converging).
    least_backlog: Option<f64>,
    /// Whether the race has gone on for so long that a fallback seldom wins it.
    is_late: bool,
    is_over: AtomicBool,
}

pub struct Race<T> {
    runners: Vec<Runner<T>>,
    /// What each runner has been allowed to spend so far.
    clock: u64,
    /// The clock until which fallbacks pay no more than others.
    even_until: u64,
    /// Why a runner has given up. A lack of memory comes first, since more of that might help.
    refusal: Option<Refusal>,
    /// Whether turns are never taken at the same time.
    is_repeatable: bool,
    /// The time of each runner that has left, and of other steps, for the log.
    costs: Vec<(&'static str, Duration)>,
}

impl<T> Default for Race<T> {
    fn default() -> Self {
        Self {
            runners: Vec::new(),
            clock: 0,
            even_until: u64::MAX,
            refusal: None,
            is_repeatable: false,
            costs: Vec::new(),
        }
    }
}

impl<T: Send> Runner<T> {
    fn prices(&self, round: &Round, limits: &Limits) -> Prices {
        // How many times over it holds the memory that the limit on states stands for.
        let memory_surcharge =
            self.route.footprint() / TUNING.bytes_for_a_state / limits.max_states.max(1);
        // The first factor goes into both prices, and the second only into that against the clock.
        let (own, relative) = match (self.route.outlook(), round.least_backlog) {
            (Outlook::Decisive, _) => (1, 1),
            (Outlook::Unpromising, _) => (TUNING.unpromising_price, TUNING.unpromising_delay),
            (Outlook::Unknown, _) if !round.is_late => (1, 1),
            _ if round.has_decisive => (TUNING.outrun_price, 1),
            (Outlook::Converging { backlog }, Some(least)) => {
                let ratio = backlog.max(TUNING.low_backlog) / least.max(TUNING.low_backlog);
                (1, (ratio.powi(2).round() as u64).min(TUNING.lagging_price))
            }
            (Outlook::Outdone, _) => (1, TUNING.fallback_price),
            (Outlook::Unknown, Some(_)) => (1, TUNING.fallback_price),
            _ => (1, 1),
        };
        let budget = (1 + memory_surcharge as u64) * own;
        Prices {
            budget,
            clock: budget * relative,
        }
    }

    fn take_turn(&mut self, round: &Round, limits: &Limits) -> Result<Turn<T>, Refusal> {
        let prices = self.prices(round, limits);
        while self.paid < round.clock && !round.is_over.load(Ordering::Relaxed) {
            let before = self.route.work();
            if let Some(result) = self.route.step(limits)? {
                round.is_over.store(true, Ordering::Relaxed);
                return Ok(Turn::Arrived(result));
            }

            let work = self.route.work() - before;
            self.paid += prices.clock * work;
            if self.route.work() > limits.max_steps {
                return Err(Refusal::Steps(limits.max_steps));
            }
            let allowance = if self.route.outlook() == Outlook::Decisive {
                TUNING.decisive_allowance
            } else {
                1
            };
            match self.budget.checked_sub(prices.budget * work / allowance) {
                Some(left) => self.budget = left,
                None => return Ok(Turn::GaveUp),
            }
        }
        Ok(Turn::Paused)
    }
}

impl<T: Send> Race<T> {
    /// A race that has the same winner whatever the threads, for routes whose results can differ.
    pub fn repeatable() -> Self {
        Self {
            is_repeatable: true,
            ..Self::default()
        }
    }

    /// A race in which, after this much work for each, routes that tell nothing of their progress
    /// are only a fallback for those that do.
    pub fn even_until(work: u64) -> Self {
        Self {
            even_until: work,
            ..Self::default()
        }
    }

    /// Adds a route that goes on until it meets a limit.
    #[must_use]
    pub fn with(mut self, name: &'static str, route: AnyRoute<T>) -> Self {
        self.enter(name, route, u64::MAX);
        self
    }

    /// Adds a route that gives up once it has spent its budget.
    pub fn enter(&mut self, name: &'static str, route: AnyRoute<T>, budget: u64) {
        self.runners.push(Runner {
            name,
            route,
            paid: self.clock,
            budget,
            time: Duration::ZERO,
        });
    }

    pub fn withdraw(&mut self, name: &str) {
        let withdrawn = self.runners.extract_if(.., |runner| runner.name == name);
        self.costs
            .extend(withdrawn.map(|runner| (runner.name, runner.time)));
    }

    /// Forgets why routes have given up. Call it when new routes enter that may need fewer states
    /// than those that have met the limit.
    pub fn forget_refusals(&mut self) {
        self.refusal = None;
    }

    /// Runs a step that is no route, and keeps its time for the log.
    pub fn timed<R>(&mut self, name: &'static str, step: impl FnOnce() -> R) -> R {
        let started = Instant::now();
        let result = step();
        self.costs.push((name, started.elapsed()));
        result
    }

    /// The refusal to end the race with, if some route has met the limit on states, none is
    /// decisive, and the route of this name is unpromising.
    pub fn refusal_if_unpromising(&self, name: &str) -> Option<Refusal> {
        let Some(refusal @ Refusal::States(_)) = &self.refusal else {
            return None;
        };
        let is_unpromising = self
            .runners
            .iter()
            .any(|runner| runner.name == name && runner.route.outlook() == Outlook::Unpromising);
        (is_unpromising && !self.has_decisive()).then(|| refusal.clone())
    }

    fn outlooks(&self) -> impl Iterator<Item = Outlook> {
        self.runners.iter().map(|runner| runner.route.outlook())
    }

    fn has_decisive(&self) -> bool {
        self.outlooks().contains(&Outlook::Decisive)
    }

    /// Goes on until some route arrives, or all have given up.
    pub fn finish(self, limits: &Limits) -> Result<T, Refusal> {
        self.finish_unless(|_| None, limits)
    }

    /// Like [`finish`](Self::finish), but ends as soon as `refusal` gives one.
    pub fn finish_unless(
        mut self,
        refusal: impl Fn(&Self) -> Option<Refusal>,
        limits: &Limits,
    ) -> Result<T, Refusal> {
        let refusal = loop {
            if self.runners.is_empty() {
                let too_many_states = Refusal::States(limits.max_states);
                break self.refusal.take().unwrap_or(too_many_states);
            }
            if let Some(refusal) = refusal(&self) {
                break refusal;
            }
            match self.round(u64::MAX, limits) {
                Ok(Some(result)) => return Ok(result),
                Ok(None) => {}
                Err(refusal) => break refusal,
            }
        };
        self.log("no route");
        Err(refusal)
    }

    /// Goes on until some route arrives, or each has given up or had its share of the work. An
    /// error means that no further route would help.
    pub fn run_until(&mut self, share: u64, limits: &Limits) -> Result<Option<T>, Refusal> {
        while self.clock < share && !self.runners.is_empty() {
            if let Some(result) = self.round(share, limits)? {
                return Ok(Some(result));
            }
        }
        Ok(None)
    }

    /// Gives each runner a turn, which ends with its share at the latest.
    fn round(&mut self, share: u64, limits: &Limits) -> Result<Option<T>, Refusal> {
        let turn =
            (self.clock / TUNING.turns_so_far).clamp(TUNING.shortest_turn, TUNING.longest_turn);
        let turn = turn.min(share - self.clock);
        self.clock += turn;
        let backlogs = self.outlooks().filter_map(Outlook::backlog);
        let round = Round {
            clock: self.clock,
            has_decisive: self.has_decisive(),
            least_backlog: backlogs.min_by(f64::total_cmp),
            is_late: self.clock > self.even_until,
            is_over: false.into(),
        };

        // Each may grow by an equal part of the memory that is free.
        let held: usize = self
            .runners
            .iter()
            .map(|runner| runner.route.footprint())
            .sum();
        let free = limits.max_bytes.saturating_sub(held) / self.runners.len();
        let take_turn = |runner: &mut Runner<T>| {
            let started = Instant::now();
            let own_bytes = runner
                .route
                .footprint()
                .saturating_add(free)
                .min(limits.max_bytes);
            let outcome = runner.take_turn(&round, &limits.with_max_bytes(own_bytes));
            runner.time += started.elapsed();
            outcome
        };

        let outcomes: Vec<_> = if turn < TUNING.parallel_turn || self.is_repeatable {
            self.runners.iter_mut().map(take_turn).collect()
        } else {
            self.runners
                .par_iter_mut()
                .with_max_len(1)
                .map(take_turn)
                .collect()
        };
        self.settle(outcomes, limits)
    }

    /// Takes the result if a runner has arrived, and else lets those go that have given up.
    fn settle(
        &mut self,
        mut outcomes: Vec<Result<Turn<T>, Refusal>>,
        limits: &Limits,
    ) -> Result<Option<T>, Refusal> {
        let has_arrived = |outcome: &_| matches!(outcome, Ok(Turn::Arrived(_)));
        if let Some(first) = outcomes.iter().position(has_arrived)
            && let Ok(Turn::Arrived(result)) = outcomes.swap_remove(first)
        {
            self.log(self.runners[first].name);
            return Ok(Some(result));
        }

        let mut has_decisive = false;
        let mut end = Ok(None);
        for (runner, outcome) in std::mem::take(&mut self.runners).into_iter().zip(outcomes) {
            let is_decisive = runner.route.outlook() == Outlook::Decisive;
            match outcome {
                Ok(Turn::GaveUp) => {}
                // Decisive routes all do the same from here on, so only the first stays.
                Ok(_) if is_decisive && has_decisive => {}
                Ok(_) => {
                    has_decisive |= is_decisive;
                    self.runners.push(runner);
                    continue;
                }
                Err(late @ (Refusal::Time(_) | Refusal::Cancelled)) => end = Err(late),
                Err(large @ Refusal::States(_)) if is_decisive => end = Err(large),
                Err(Refusal::Memory(_)) => self.refusal = Some(Refusal::Memory(limits.max_bytes)),
                Err(refusal) => {
                    self.refusal.get_or_insert(refusal);
                }
            }
            self.costs.push((runner.name, runner.time));
        }
        end
    }

    /// Tells `-v` who won a race that had a choice and took a noticeable time, and what each route
    /// cost.
    fn log(&self, winner: &str) {
        let count = self.costs.len() + self.runners.len();
        if count <= 1 || self.clock < TUNING.logged_race {
            return;
        }
        let running = self.runners.iter().map(|runner| (runner.name, runner.time));
        let costs = self.costs.iter().copied().chain(running);
        let each = costs.format_with(", ", |(name, time), write| {
            write(&format_args!("{name} {time:.1?}"))
        });
        tracing::info!("{winner} won: {each}", each = each.to_string());
    }
}
