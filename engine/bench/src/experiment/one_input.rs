//! Measuring all backends on one input. Whatever a backend does wrong costs it that input alone.

use std::time::{Duration, Instant};

use itertools::Itertools;

use super::case::Case;
use super::checking::{self, Finding};
use super::rows::Entry;
use super::runner::Runner;
use crate::outcome::{Answer, Failure, Status};
use crate::results::Attempt;
use crate::suite::Workload;
use crate::worker::Measured;

/// One backend's runs on one input.
#[derive(Default)]
struct Runs {
    attempt: Attempt,
    /// The answer of its first run.
    answer: Option<Answer>,
    spent: Duration,
    peak_bytes: Option<u64>,
}

impl Runs {
    fn fail(&mut self, Failure(outcome, detail): Failure) {
        self.attempt.outcome = outcome;
        self.attempt.detail = Some(detail);
        // An answer that could not be checked keeps its times.
        if outcome != Status::Unverified {
            self.answer = None;
            self.attempt.seconds.clear();
        }
    }

    fn run(&mut self, runner: &mut Runner, input: &Case) {
        let started = Instant::now();
        match runner.run(input) {
            Ok(run) => self.add(run),
            Err(failure) => self.fail(failure),
        }
        self.spent += started.elapsed();
    }

    fn add(&mut self, run: Measured) {
        if let Some(first) = &self.answer
            && !checking::agrees(first, &run.answer)
        {
            let cause = "its answer differs from one run to the next";
            self.fail(Failure(Status::Wrong, cause.into()));
            return;
        }
        self.attempt.seconds.push(run.time.as_secs_f32());
        self.peak_bytes = self.peak_bytes.max(run.peak_bytes);
        self.answer.get_or_insert(run.answer);
    }

    fn apply(&mut self, finding: Finding) {
        match finding {
            Ok(None) => {}
            Ok(Some(flaw)) => self.fail(Failure(Status::Wrong, flaw.to_string())),
            Err(refusal) => {
                let Failure(_, cause) = refusal.into();
                self.fail(Failure(Status::Unverified, format!("checking it: {cause}")));
            }
        }
    }
}

/// Lets the backends take turns on an input, and then checks their answers.
pub fn measure(workload: &Workload, runners: &mut [Runner], input: &Case) -> Vec<Entry> {
    let mut all: Vec<Runs> = runners.iter().map(|_| Runs::default()).collect();
    for _ in 0..workload.repeats {
        for (runs, runner) in all.iter_mut().zip(&mut *runners) {
            if runs.attempt.outcome == Status::Right && runs.spent < workload.patience {
                runs.run(runner, input);
            }
        }
    }

    let answers = all
        .iter()
        .filter_map(|runs| runs.answer.as_ref())
        .collect_vec();
    let limits = &runners[0].check_limits;
    let findings = checking::check(workload.job.task(), input, &answers, limits);
    let answered = all.iter_mut().filter(|runs| runs.answer.is_some());
    for (runs, finding) in answered.zip(findings) {
        runs.apply(finding);
    }

    all.into_iter()
        .map(|runs| Entry {
            attempt: runs.attempt,
            peak_bytes: runs.peak_bytes,
            evidence: None,
        })
        .collect()
}
