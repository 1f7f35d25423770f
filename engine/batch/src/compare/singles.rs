//! Racing on one automaton at a time: minimizing or canonizing it.

use std::io;
use std::time::{Duration, Instant};

use nerode_automata::{Backend, Limits, Refusal, Solver, Task, TinyBatch};
use nerode_formats::{Origin, Record, Source};

use super::race::{Grade, Minimization, race, solvers};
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
    pipeline.run(source, &Race { backends, task }, |outcome| {
        if let Outcome::Done(later) = outcome {
            tally.merge(later);
        }
        Ok(())
    })
}

struct Race<'a> {
    backends: &'a [Backend],
    task: Task,
}

struct Scratch {
    solvers: Vec<Box<dyn Solver>>,
    /// The number of races that they have run, which picks the one that starts the next.
    races: usize,
}

impl Job for Race<'_> {
    type Scratch = Scratch;
    type Output = Tally;

    fn scratch(&self) -> Scratch {
        Scratch {
            solvers: solvers(self.backends),
            races: 0,
        }
    }

    fn process(
        &self,
        Scratch { solvers, races }: &mut Scratch,
        record: &Record,
        limits: &Limits,
    ) -> Result<Tally, Refusal> {
        *races += 1;
        let grades = race(self.task, &[&record.automaton], solvers, *races, limits)?;

        let mut tally = Tally::new(self.backends.len());
        tally.add(
            grades,
            || record.name().into(),
            || vec![record.automaton.clone()],
        );
        Ok(tally)
    }

    fn process_tiny(
        &self,
        Scratch { solvers, .. }: &mut Scratch,
        origin: &Origin,
        batch: &TinyBatch,
        limits: &Limits,
    ) -> Option<Tally> {
        let batched: Vec<_> = solvers
            .iter_mut()
            .map(|solver| minimize_batch(&mut **solver, batch))
            .collect();

        let mut tally = Tally::new(self.backends.len());
        for (index, dfa) in batch.dfas().enumerate() {
            let mut minimization = Minimization::new(&dfa, limits);
            let grades = solvers
                .iter_mut()
                .zip(&batched)
                .map(|(solver, batched)| match batched {
                    Some((answers, time)) => {
                        minimization.check(Ok(answers.canonical_form(index)), *time)
                    }
                    None => minimization.run(&mut **solver),
                });
            let grades: Vec<Grade> = grades.collect::<Result<_, _>>().ok()?;
            tally.add(
                grades,
                || origin.later(index).to_string(),
                || vec![dfa.clone().into()],
            );
        }
        Some(tally)
    }

    fn footprint(tally: &Tally) -> usize {
        tally.footprint()
    }
}

/// A solver's answers for a whole batch and its mean time for one, if it takes batches.
fn minimize_batch(solver: &mut dyn Solver, batch: &TinyBatch) -> Option<(TinyBatch, Duration)> {
    let count = batch.items().len();
    let started = Instant::now();
    let answers = solver.minimize_tiny(batch)?;
    if answers.items().len() != count {
        return None;
    }
    Some((answers, started.elapsed() / count.max(1) as u32))
}
