//! Whether a language is empty. No search is best for all, so several share counted work.
//!
//! They take their turns one after another, so the word that is found is the same in every run.

use std::sync::Arc;

use itertools::Itertools;
use nerode_automata::{
    Aligned, Automaton, Context, Form, Language, Limits, Pair, Refusal, SimulatedPair, Task,
    Verdict,
};

use super::simulating;
use crate::congruence;
use crate::emptiness::{BEST_FIRST, BEST_FIRST_BACKWARDS, DERIVATIVES};
use crate::support::route::Route;
use crate::support::word_search::{Plan, Witness, race_of};
use crate::terms::Direction;
use crate::tuning::TUNING;

/// What a step of the searches on automata costs, in units of about a nanosecond.
const WORK_OF_STEP: u64 = 2;
/// What a state that they make costs, in the same units.
const WORK_OF_STATE: u64 = 512;

pub fn some_word(aligned: &Arc<Aligned>, limits: &Limits) -> Result<Witness, Refusal> {
    let plans = [
        BEST_FIRST,
        BEST_FIRST_BACKWARDS,
        DERIVATIVES,
        Plan {
            direction: Direction::Backwards,
            ..DERIVATIVES
        },
    ];
    let mut race = race_of(&plans, aligned);
    if let Some(route) = OnAutomata::new(aligned) {
        race = race.with("automata", Box::new(route));
    }
    race.finish(limits)
}

/// The route for a language whose emptiness is a question of inclusion or equivalence. It expands
/// the two sides into automata, and runs the searches for those. They cannot pause, so it makes
/// attempts, each from the start and with more work than the last.
struct OnAutomata {
    aligned: Arc<Aligned>,
    task: Task,
    sides: [Language; 2],
    /// The work that the next attempt may take.
    allowance: u64,
    /// Whether the next attempt has been charged to the race. That is done a step ahead, so that
    /// the other routes have had as much work when it starts.
    is_paid: bool,
    has_expanded: bool,
    work: u64,
}

impl OnAutomata {
    fn new(aligned: &Arc<Aligned>) -> Option<Self> {
        let (task, sides) = match aligned.language().form() {
            Form::SymmetricDifference(sides) => (Task::Equivalence, sides.clone()),
            _ => (Task::Inclusion, sides_of_inclusion(aligned.language())?),
        };
        Some(Self {
            aligned: aligned.clone(),
            task,
            sides,
            allowance: TUNING.first_attempt,
            is_paid: false,
            has_expanded: false,
            work: 0,
        })
    }

    fn attempt(&mut self, limits: &Limits) -> Result<Witness, Refusal> {
        let left = self.aligned.automaton(&self.sides[0], limits)?;
        let right = self.aligned.automaton(&self.sides[1], limits)?;
        self.has_expanded = true;
        if self.task == Task::Inclusion {
            return counterexample(&left, &right, limits);
        }

        let pair = Pair::new(&left, &right, limits)?;
        match congruence::search(self.task, &pair, &mut Context::new(*limits)) {
            Ok(Verdict::Yes) => return Ok(None),
            Ok(Verdict::No(Some(word))) => return Ok(Some(word)),
            Ok(_) | Err(Refusal::Steps(_) | Refusal::States(_)) => {}
            Err(refusal) => return Err(refusal),
        }
        match counterexample(&left, &right, limits)? {
            None => counterexample(&right, &left, limits),
            word => Ok(word),
        }
    }

    fn pay_for_attempt(&mut self) {
        let share = if self.has_expanded {
            TUNING.share_of_expanded
        } else {
            1
        };
        self.work = self.work.saturating_add(self.allowance.div_ceil(share));
        self.is_paid = true;
    }
}

/// A word that only `left` accepts. The search uses a simulation if that costs no more steps than
/// the previous attempt had.
fn counterexample(
    left: &Automaton,
    right: &Automaton,
    limits: &Limits,
) -> Result<Witness, Refusal> {
    let steps = limits.max_steps / TUNING.growth_of_attempts;
    let is_affordable = steps >= SimulatedPair::cost(left, right) as u64;
    let simulated = if is_affordable {
        SimulatedPair::new(left, right, &limits.with_max_steps(steps))?
    } else {
        None
    };
    simulating::with_simulation(
        left,
        right,
        simulated.as_ref(),
        usize::MAX,
        &mut Context::new(*limits),
    )
}

/// Reads a language as what a word must be in, minus what it must not be in. There are no such
/// sides unless the language has a difference.
fn sides_of_inclusion(language: &Language) -> Option<[Language; 2]> {
    let mut pending = vec![language];
    let mut required = Vec::new();
    let mut excluded = Vec::new();
    let mut seen = hashbrown::HashSet::new();
    while let Some(part) = pending.pop() {
        if !seen.insert(part.address()) {
            continue;
        }
        match part.form() {
            Form::Intersection(parts) => pending.extend(parts),
            Form::Difference([left, right]) => {
                pending.push(left);
                excluded.push(right.clone());
            }
            _ => required.push(part.clone()),
        }
    }
    if excluded.is_empty() {
        return None;
    }

    let joined = |parts: Vec<Language>, form: fn(Vec<Language>) -> Form| {
        parts
            .into_iter()
            .exactly_one()
            .unwrap_or_else(|parts| form(parts.collect()).into())
    };
    Some([
        joined(required, Form::Intersection),
        joined(excluded, Form::Union),
    ])
}

impl Route for OnAutomata {
    type Output = Witness;

    fn step(&mut self, limits: &Limits) -> Result<Option<Witness>, Refusal> {
        if !self.is_paid {
            self.pay_for_attempt();
            return Ok(None);
        }
        self.is_paid = false;

        let max_states = limits
            .max_states
            .min((self.allowance / WORK_OF_STATE) as usize);
        let max_steps = self.allowance / WORK_OF_STEP;
        let outcome = self.attempt(&limits.with_max_states(max_states).with_max_steps(max_steps));
        self.allowance = self.allowance.saturating_mul(TUNING.growth_of_attempts);
        match outcome {
            Err(Refusal::Steps(_)) => Ok(None),
            Err(Refusal::States(_)) if max_states < limits.max_states => Ok(None),
            outcome => outcome.map(Some),
        }
    }

    fn work(&self) -> u64 {
        self.work
    }

    fn footprint(&self) -> usize {
        0
    }
}
