//! Running backends on one input, timing them, and checking each answer.

use std::panic::{self, AssertUnwindSafe};
use std::time::{Duration, Instant};

use itertools::Itertools;
use nerode_automata::verify::{self, Flaw, Judge};
use nerode_automata::{
    Aligned, Automaton, Backend, Canonical, Context, Dfa, Form, Language, Limits, Pair, Refusal,
    Solver, Task, Verdict,
};
use nerode_backends::DETERMINIZER;

/// Pairs and files are raced on the pool once this many bytes of them wait, which keeps all threads
/// busy for long enough.
pub const MAX_WAITING_BYTES: usize = 16 << 20;

pub fn solvers(backends: &[Backend]) -> Vec<Box<dyn Solver>> {
    backends.iter().map(Backend::solver).collect()
}

/// How one backend did on one input.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Grade {
    Right(Duration),
    /// It has answered, and checking that met a limit.
    Unverified,
    Skipped(Refusal),
    Wrong(Flaw),
}

/// Runs an algorithm, and returns its answer and its time. An algorithm that first converts its
/// input measures its own time, and for any other it is that of the whole call. A panic counts as a
/// faulty answer.
pub fn timed<T>(
    limits: &Limits,
    algorithm: impl FnOnce(&mut Context) -> Result<T, Refusal>,
) -> (Result<T, Refusal>, Duration) {
    let mut context = Context::new(limits.restarted());
    let started = Instant::now();
    let answer = panic::catch_unwind(AssertUnwindSafe(|| algorithm(&mut context)));
    let time = context.measured().unwrap_or_else(|| started.elapsed());
    let answer = answer.unwrap_or_else(|_| Err(Refusal::Faulty("it panicked".into())));
    (answer, time)
}

/// Grades an answer. `check` returns its flaw, if it has one.
fn grade<T>(
    answer: Result<T, Refusal>,
    time: Duration,
    check: impl FnOnce(T) -> Result<Option<Flaw>, Refusal>,
) -> Result<Grade, Refusal> {
    Ok(match answer {
        Ok(answer) => check(answer)?.map_or(Grade::Right(time), Grade::Wrong),
        Err(Refusal::Faulty(cause)) => Grade::Wrong(Flaw::Malformed(cause)),
        Err(refusal) => Grade::Skipped(refusal),
    })
}

/// Checks answers for the canonical form of one DFA. That form is unique, so once one answer has
/// been verified, an answer that equals it needs no check.
pub struct Minimization<'a> {
    dfa: &'a Dfa,
    limits: &'a Limits,
    verified: Option<Canonical>,
}

impl<'a> Minimization<'a> {
    pub fn new(dfa: &'a Dfa, limits: &'a Limits) -> Self {
        Self {
            dfa,
            limits,
            verified: None,
        }
    }

    pub fn run(&mut self, solver: &mut dyn Solver) -> Result<Grade, Refusal> {
        let (answer, time) = timed(self.limits, |context| solver.minimize(self.dfa, context));
        self.check(answer, time)
    }

    pub fn check(
        &mut self,
        answer: Result<Canonical, Refusal>,
        time: Duration,
    ) -> Result<Grade, Refusal> {
        grade(answer, time, |answer| {
            if self.verified.as_ref() == Some(&answer) {
                return Ok(None);
            }
            let flaw = verify::canonical(self.dfa, &answer, &self.limits.restarted())?;
            if flaw.is_none() {
                self.verified = Some(answer);
            }
            Ok(flaw)
        })
    }
}

/// Checks canonical forms of one NFA against that NFA. That several backends agree proves nothing.
struct Canonization<'a> {
    nfa: &'a Automaton,
    limits: &'a Limits,
    /// The different answers so far.
    answers: Vec<Canonical>,
}

impl Canonization<'_> {
    /// Returns the position of the answer, and the time.
    fn run(&mut self, solver: &mut dyn Solver) -> (Result<usize, Refusal>, Duration) {
        let (answer, time) = timed(self.limits, |context| solver.canonical(self.nfa, context));
        (answer.map(|answer| self.remember(answer)), time)
    }

    /// Adds an answer unless it is known, and returns its position.
    fn remember(&mut self, answer: Canonical) -> usize {
        if let Some(position) = self.answers.iter().position(|known| *known == answer) {
            return position;
        }
        self.answers.push(answer);
        self.answers.len() - 1
    }

    fn judge(&self, runs: Vec<(Result<usize, Refusal>, Duration)>) -> Vec<Grade> {
        let check = |answer| verify::canonized_among(self.nfa, answer, &self.answers, self.limits);
        let flaws: Vec<_> = self.answers.iter().map(check).collect();
        let judge = |(answer, time)| {
            grade(answer, time, |position: usize| flaws[position].clone())
                .unwrap_or(Grade::Unverified)
        };
        runs.into_iter().map(judge).collect()
    }
}

type Decided = (Result<Verdict, Refusal>, Duration);

/// A grade for each verdict, unless checking that has met a limit.
fn judged(mut judge: Judge, runs: Vec<Decided>) -> impl Iterator<Item = Result<Grade, Refusal>> {
    judge.try_witnesses(runs.iter().flat_map(|(answer, _)| answer));
    runs.into_iter()
        .map(move |(answer, time)| grade(answer, time, |verdict| judge.flaw(&verdict)))
}

/// Like [`race`], for whether a language is empty.
pub fn race_emptiness(
    language: &Language,
    solvers: &mut [Box<dyn Solver>],
    first: usize,
    limits: &Limits,
) -> Result<Vec<Grade>, Refusal> {
    let aligned = Aligned::new(language)?;
    let first = first % solvers.len().max(1);
    let (before, after) = solvers.split_at_mut(first);
    let run = |solver: &mut Box<dyn Solver>| {
        // Each gets a fresh copy, or it could reuse the automata that an earlier one has built.
        let own = Aligned::new(&language.without_expansions())?;
        Ok(timed(limits, |context| solver.emptiness(&own, context)))
    };
    let mut runs: Vec<Decided> = after
        .iter_mut()
        .chain(before)
        .map(run)
        .collect::<Result<_, Refusal>>()?;
    runs.rotate_right(first);

    let judge = Judge::of_emptiness(&aligned, &limits.restarted());
    Ok(judged(judge, runs)
        .map(|grade| grade.unwrap_or(Grade::Unverified))
        .collect())
}

/// The memory for checking a canonical form of a DFA, which takes copies of both, and a search.
fn bytes_to_verify(dfa: &Dfa) -> usize {
    const BYTES_PER_STATE: usize = 256;
    const BYTES_PER_TRANSITION: usize = 64;
    BYTES_PER_STATE * dfa.states() + BYTES_PER_TRANSITION * dfa.transitions()
}

/// Gives every solver one input: an automaton to minimize or canonize, or two to decide about. The
/// one at `first` starts, so that no backend always meets a cold cache. A refusal means that the
/// input could not be prepared, or an answer not checked.
pub fn race(
    task: Task,
    input: &[&Automaton],
    solvers: &mut [Box<dyn Solver>],
    first: usize,
    limits: &Limits,
) -> Result<Vec<Grade>, Refusal> {
    if task == Task::Emptiness {
        let parts = input
            .iter()
            .map(|&automaton| automaton.clone().into())
            .collect();
        return race_emptiness(&Form::Intersection(parts).into(), solvers, first, limits);
    }

    let first = first % solvers.len().max(1);
    let (before, after) = solvers.split_at_mut(first);
    let in_turn = after.iter_mut().chain(before);
    let mut grades: Vec<Grade> = match *input {
        [left, right] => {
            let pair = Pair::new(left, right, limits)?;
            let runs: Vec<_> = in_turn
                .map(|solver| timed(limits, |context| solver.decide(task, &pair, context)))
                .collect();
            judged(Judge::new(task, &pair, &limits.restarted()), runs).try_collect()?
        }
        [nfa @ Automaton::Nfa(_)] if task == Task::Canonize => {
            let mut canonization = Canonization {
                nfa,
                limits,
                answers: Vec::new(),
            };
            let runs: Vec<_> = in_turn
                .map(|solver| canonization.run(&mut **solver))
                .collect();
            canonization.judge(runs)
        }
        _ => {
            let dfa = input[0].to_dfa_by(DETERMINIZER, limits)?;
            limits.admit(0, bytes_to_verify(&dfa))?;
            let mut minimization = Minimization::new(&dfa, limits);
            in_turn
                .map(|solver| minimization.run(&mut **solver))
                .collect::<Result<_, _>>()?
        }
    };
    grades.rotate_right(first);
    Ok(grades)
}
