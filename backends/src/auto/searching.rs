//! Whether a language is empty. No search is best for all, so several share counted work.
//!
//! They take their turns one after another, so the word that is found is the same in every run.

use std::sync::Arc;

use itertools::Itertools;
use nerode_automata::{
    Aligned, Automaton, Context, Form, Language, Limits, Pair, Refusal, Simulated, Task, Verdict,
};

use super::simulating;
use crate::congruence;
use crate::emptiness::{BEST_FIRST, BEST_FIRST_BACKWARDS, DERIVATIVES};
use crate::support::race::Race;
use crate::support::route::Route;
use crate::support::word_search::{Plan, Witness};
use crate::terms::Direction;
use crate::tuning::TUNING;

/// Each attempt gets so many times the work of the one before, so those that fail cost a third more in all.
const GROWTH: u64 = 4;
/// What a step of those searches costs, and what a state that they make does, in units of about a nanosecond.
const WORK_OF_STEP: u64 = 2;
const WORK_OF_STATE: u64 = 512;
/// Once both sides have been expanded, the searches on them are the likeliest to end. They then get
/// twice the work of the four others together.
const SHARE_OF_EXPANDED: u64 = 8;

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
    let race = plans.into_iter().fold(Race::repeatable(), |race, plan| {
        race.with(plan.name(), plan.route(aligned))
    });
    match Expanding::new(aligned) {
        Some(route) => race.with("automata", Box::new(route)).finish(limits),
        None => race.finish(limits),
    }
}

/// For a language that is an inclusion or an equivalence in disguise: the searches on the automata
/// of its two sides. They cannot pause, so they start again with ever more work.
struct Expanding {
    aligned: Arc<Aligned>,
    task: Task,
    sides: [Language; 2],
    allowance: u64,
    /// An attempt is paid for first, so that the other routes have had as much when it starts.
    is_paid: bool,
    has_expanded: bool,
    work: u64,
}

impl Expanding {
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
        match congruence::search(
            self.task,
            &Pair::new(&left, &right, limits)?,
            &mut Context::new(*limits),
        ) {
            Ok(Verdict::Yes) => Ok(None),
            Ok(Verdict::No(Some(word))) => Ok(Some(word)),
            Ok(_) | Err(Refusal::Steps(_) | Refusal::States(_)) => {
                match counterexample(&left, &right, limits)? {
                    None => counterexample(&right, &left, limits),
                    word => Ok(word),
                }
            }
            Err(refusal) => Err(refusal),
        }
    }
}

/// With a simulation, if the steps of the last attempt pay for that.
fn counterexample(
    left: &Automaton,
    right: &Automaton,
    limits: &Limits,
) -> Result<Witness, Refusal> {
    let steps = limits.max_steps / GROWTH;
    let is_affordable = steps >= Simulated::cost(left, right) as u64;
    let simulated = if is_affordable {
        Simulated::new(left, right, &limits.with_max_steps(steps))?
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

/// What a word must be in, and what it must not be in. There is none without a difference.
fn sides_of_inclusion(language: &Language) -> Option<[Language; 2]> {
    let (mut pending, mut required, mut excluded) = (vec![language], Vec::new(), Vec::new());
    let mut seen = hashbrown::HashSet::new();
    while let Some(part) = pending.pop() {
        match part.form() {
            _ if !seen.insert(part.address()) => {}
            Form::Intersection(parts) => pending.extend(parts),
            Form::Difference([left, right]) => {
                pending.push(left);
                excluded.push(right.clone());
            }
            _ => required.push(part.clone()),
        }
    }
    let joined = |parts: Vec<Language>, form: fn(Vec<Language>) -> Form| {
        parts
            .into_iter()
            .exactly_one()
            .unwrap_or_else(|parts| form(parts.collect()).into())
    };
    (!excluded.is_empty()).then(|| {
        [
            joined(required, Form::Intersection),
            joined(excluded, Form::Union),
        ]
    })
}

impl Route for Expanding {
    type Output = Witness;

    fn step(&mut self, limits: &Limits) -> Result<Option<Witness>, Refusal> {
        self.is_paid = !self.is_paid;
        if self.is_paid {
            let share = if self.has_expanded {
                SHARE_OF_EXPANDED
            } else {
                1
            };
            self.work = self.work.saturating_add(self.allowance.div_ceil(share));
            return Ok(None);
        }
        let max_states = limits
            .max_states
            .min((self.allowance / WORK_OF_STATE) as usize);
        let outcome = self.attempt(
            &limits
                .with_max_states(max_states)
                .with_max_steps(self.allowance / WORK_OF_STEP),
        );
        self.allowance = self.allowance.saturating_mul(GROWTH);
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
