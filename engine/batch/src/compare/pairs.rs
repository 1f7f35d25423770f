//! Racing on consecutive pairs of automata.

use std::io;

use itertools::Itertools;
use nerode_automata::{Backend, Limits, Refusal, Solver, Task};
use nerode_formats::{Record, Source};
use rayon::prelude::*;

use super::race::{Grade, MAX_WAITING_BYTES, race, solvers};
use super::tally::Tally;
use crate::Summary;
use crate::budget::OVERHEAD_OF_HELD;
use crate::pipeline::{Job, Outcome, Pipeline};

pub fn run(
    pipeline: &Pipeline,
    source: Source,
    task: Task,
    backends: &[Backend],
    tally: &mut Tally,
) -> io::Result<Summary> {
    let mut pairs = Pairs {
        pipeline,
        task,
        backends,
        tally,
        waiting: Vec::new(),
        bytes: 0,
        unraced: Summary::default(),
    };
    let summary = pipeline.run(source, &Load, |outcome| {
        pairs.push(outcome);
        Ok(())
    })?;
    Ok(pairs.finish(summary))
}

/// Only reads. Pairs can straddle pieces, so they are formed where the automata are in order again.
struct Load;

impl Job for Load {
    type Scratch = ();
    type Output = Record;

    fn scratch(&self) {}

    fn process(&self, (): &mut (), record: &Record, limits: &Limits) -> Result<Record, Refusal> {
        limits.admit(0, 4 * record.automaton.footprint())?;
        Ok(record.clone())
    }

    fn footprint(record: &Record) -> usize {
        record.automaton.footprint()
    }
}

/// Collects pairs, and races them on the pool a batch at a time.
struct Pairs<'a> {
    pipeline: &'a Pipeline,
    task: Task,
    backends: &'a [Backend],
    tally: &'a mut Tally,
    /// An automaton that was lost keeps its place, so that the later pairs stay as they were meant.
    waiting: Vec<Option<Record>>,
    bytes: usize,
    /// The automata that were read and could not be raced.
    unraced: Summary,
}

impl Pairs<'_> {
    fn push(&mut self, outcome: Outcome<Record>) {
        match outcome {
            Outcome::Done(record) => {
                self.bytes += OVERHEAD_OF_HELD + record.automaton.footprint();
                self.waiting.push(Some(record));
            }
            Outcome::Lost(problem) if problem.automata == 0 => {}
            Outcome::Lost(problem) => {
                // Only the parity of the lost automata matters to the later pairs.
                let places = 2 - problem.automata % 2;
                self.waiting.extend((0..places).map(|_| None));
            }
        }

        if self.bytes > self.pipeline.budget.queues().min(MAX_WAITING_BYTES)
            && self.waiting.len().is_multiple_of(2)
        {
            self.race_waiting();
        }
    }

    fn race_waiting(&mut self) {
        let waiting = std::mem::take(&mut self.waiting);
        self.bytes = 0;
        let limits = self.pipeline.budget.shared();
        let results: Vec<_> = self.pipeline.pool.install(|| {
            waiting
                .par_chunks(2)
                .enumerate()
                .map_init(
                    || solvers(self.backends),
                    |solvers, (index, pair)| self.race_pair(pair, solvers, index, &limits),
                )
                .collect()
        });

        for (pair, result) in waiting.chunks(2).zip(results) {
            let records = || pair.iter().flatten();
            match result {
                Ok(grades) => {
                    let name = || records().map(Record::name).join(" and ");
                    let input = || records().map(|record| record.automaton.clone()).collect();
                    self.tally.add(grades, name, input);
                }
                Err(refusal) => {
                    for record in records() {
                        let problem = record.identity.problem(&refusal);
                        self.pipeline.report(problem, &mut self.unraced);
                    }
                }
            }
        }
    }

    fn race_pair(
        &self,
        pair: &[Option<Record>],
        solvers: &mut [Box<dyn Solver>],
        first: usize,
        limits: &Limits,
    ) -> Result<Vec<Grade>, Refusal> {
        match pair {
            [Some(left), Some(right)] => {
                let _busy = self
                    .pipeline
                    .activity
                    .comparing(&left.name(), &right.name());
                let input = [&left.automaton, &right.automaton];
                race(self.task, &input, solvers, first, &limits.restarted())
            }
            [_, _] => Err(Refusal::Unsupported(
                "the other automaton of its pair could not be read".into(),
            )),
            _ => Err(Refusal::Unsupported(format!(
                "is left over: {} takes the automata in pairs",
                self.task.name()
            ))),
        }
    }

    fn finish(mut self, mut summary: Summary) -> Summary {
        self.race_waiting();
        summary.absorb_late_failures(self.unraced);
        summary
    }
}
