//! Measuring one input after another. Whatever a backend does wrong costs it that input alone.

use std::time::{Duration, Instant};

use itertools::Itertools;

use super::case::Case;
use super::checking;
use super::rows::Entry;
use super::runner::Runner;
use crate::outcome::{Answer, Failure, Status};
use crate::results::{Attempt, Cell};
use crate::suite::Workload;

/// One backend's runs on one input.
#[derive(Default)]
struct Runs {
    attempt: Attempt,
    answer: Option<Answer>,
    spent: Duration,
    peak_bytes: Option<u64>,
}

impl Runs {
    fn end(&mut self, Failure(outcome, detail): Failure) {
        (self.attempt.outcome, self.attempt.detail) = (outcome, Some(detail));
        if outcome != Status::Unverified {
            (self.answer, self.attempt.seconds) = (None, Vec::new());
        }
    }

    fn run(&mut self, runner: &mut Runner, input: &Case) {
        let started = Instant::now();
        match runner.run(input) {
            Ok(run)
                if self
                    .answer
                    .as_ref()
                    .is_some_and(|first| !checking::agrees(first, &run.answer)) =>
            {
                self.end(Failure(
                    Status::Wrong,
                    "its answer differs from one run to the next".into(),
                ));
            }
            Ok(run) => {
                self.attempt.seconds.push(run.time.as_secs_f32());
                self.peak_bytes = self.peak_bytes.max(run.peak_bytes);
                self.answer.get_or_insert(run.answer);
            }
            Err(failure) => self.end(failure),
        }
        self.spent += started.elapsed();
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
    let findings = checking::rule(workload.job.task(), input, &answers, &runners[0].checking);
    for (runs, finding) in all
        .iter_mut()
        .filter(|runs| runs.answer.is_some())
        .zip(findings)
    {
        match finding {
            Ok(None) => {}
            Ok(Some(flaw)) => runs.end(Failure(Status::Wrong, flaw.to_string())),
            Err(refusal) => runs.end(Failure(
                Status::Unverified,
                format!("checking it: {}", Failure::from(refusal).1),
            )),
        }
    }
    all.into_iter()
        .map(|runs| Entry {
            attempt: runs.attempt,
            peak_bytes: runs.peak_bytes,
            evidence: None,
        })
        .collect()
}

impl Cell {
    /// Sets the fields that say how it did on the whole, from those of its inputs.
    pub fn sum_up(&mut self) {
        let inputs = &self.typical.inputs;
        let Some(gravest) = inputs.iter().max_by_key(|attempt| attempt.outcome) else {
            return;
        };
        let right = inputs
            .iter()
            .filter(|attempt| attempt.outcome == Status::Right)
            .collect_vec();
        self.status = if gravest.outcome.is_fault() || right.is_empty() {
            gravest.outcome
        } else {
            Status::Right
        };
        if !self.status.is_fault() {
            self.detail = gravest.detail.clone().filter(|_| right.is_empty());
        }
        // An input that was not repeated so often counts with its last run.
        let total = |run: usize| {
            right
                .iter()
                .map(|attempt| f64::from(attempt.seconds[run.min(attempt.seconds.len() - 1)]))
                .sum()
        };
        let runs = right
            .iter()
            .map(|attempt| attempt.seconds.len())
            .max()
            .filter(|_| self.status == Status::Right);
        self.seconds = (0..runs.unwrap_or(0)).map(total).collect();
        // The median of those totals would have the noise of every input, and so be more than the inputs add up to.
        self.sum_of_medians =
            runs.map(|_| right.iter().filter_map(|attempt| attempt.median()).sum());
        (self.typical.solved, self.typical.skipped) =
            (right.len() as u64, (inputs.len() - right.len()) as u64);
        let times = right
            .iter()
            .filter_map(|attempt| attempt.median())
            .filter(|_| inputs.len() > 1);
        self.typical.each = times
            .map(|time| time as f32)
            .sorted_by(f32::total_cmp)
            .collect();
    }
}
