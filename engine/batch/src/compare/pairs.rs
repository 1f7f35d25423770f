//! Racing on consecutive pairs of automata.

use std::io;

use nerode_automata::{Backend, Limits, Refusal, Task};
use nerode_formats::{Record, Source};
use rayon::prelude::*;

use super::race::race;
use super::solvers;
use super::tally::Tally;
use crate::Summary;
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
        limits
            .admit(0, 4 * record.automaton.footprint())
            .map(|()| record.clone())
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
                self.bytes += 1024 + record.automaton.footprint();
                self.waiting.push(Some(record));
            }
            Outcome::Lost(problem) if problem.automata == 0 => {}
            Outcome::Lost(problem) => self
                .waiting
                .extend((0..2 - problem.automata % 2).map(|_| None)),
        }
        if self.bytes > self.pipeline.budget.queues().min(16 << 20)
            && self.waiting.len().is_multiple_of(2)
        {
            self.race();
        }
    }

    fn race(&mut self) {
        let (waiting, limits) = (
            std::mem::take(&mut self.waiting),
            self.pipeline.budget.shared(),
        );
        let one = |solvers: &mut Vec<_>, (index, pair): (usize, &[Option<Record>])| match pair {
            [Some(left), Some(right)] => {
                let _busy = self.pipeline.activity.working_at(format_args!(
                    "{} and {}",
                    left.name(),
                    right.name()
                ));
                race(
                    self.task,
                    &[&left.automaton, &right.automaton],
                    solvers,
                    index,
                    &limits.restarted(),
                )
            }
            [_, _] => Err(Refusal::Unsupported(
                "the other automaton of its pair could not be read".into(),
            )),
            _ => Err(Refusal::Unsupported(format!(
                "is left over: {} takes the automata in pairs",
                self.task.name()
            ))),
        };
        let results: Vec<_> = self.pipeline.pool.install(|| {
            waiting
                .par_chunks(2)
                .enumerate()
                .map_init(|| solvers(self.backends), one)
                .collect()
        });
        for (pair, result) in waiting.chunks(2).zip(results) {
            let records = || pair.iter().flatten();
            match result {
                Ok(laps) => {
                    let name = || {
                        records()
                            .map(Record::name)
                            .collect::<Vec<_>>()
                            .join(" and ")
                    };
                    self.tally.add(laps, name, || {
                        records().map(|record| record.automaton.clone()).collect()
                    });
                }
                Err(refusal) => records()
                    .map(|record| record.identity.problem(&refusal))
                    .for_each(|problem| self.pipeline.report(problem, &mut self.unraced)),
            }
        }
        self.bytes = 0;
    }

    fn finish(mut self, mut summary: Summary) -> Summary {
        self.race();
        summary.automata -= self.unraced.failed;
        summary.absorb(self.unraced);
        summary
    }
}
