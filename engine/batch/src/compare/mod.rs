//! The job that races backends on the same inputs and checks every answer.

mod files;
mod mistake;
mod pairs;
mod race;
mod shrink;
mod tally;

use std::io;
use std::time::Instant;

use nerode_automata::{Backend, Limits, Refusal, Solver, Task, TinyBatch};
use nerode_formats::{Origin, Record, Source};

pub use self::mistake::Mistake;
pub use self::race::timed;
use self::race::{Lap, Minimization, race};
pub use self::tally::Standing;
use self::tally::Tally;
use crate::pipeline::{Job, Outcome, Pipeline};
use crate::{Engine, Summary};

/// The result of a race.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// How the run went.
    pub summary: Summary,
    /// The inputs on which some backend was wrong.
    pub disagreements: u64,
    /// How each backend did, in the order given.
    pub standings: Vec<Standing>,
}

impl Engine {
    /// Gives every backend the same inputs, times the algorithm alone, and checks each answer on its
    /// own merits. An NFA is determinized before it is minimized, once and untimed, unless the task is
    /// to canonize it. Equivalence and inclusion take the automata in consecutive pairs, and
    /// emptiness takes all those of a file together.
    pub fn compare(
        &self,
        source: Source,
        task: Task,
        backends: &[Backend],
    ) -> io::Result<Comparison> {
        let pipeline = Pipeline::new(self)?;
        let mut tally = Tally::new(backends.len());
        let summary = if task == Task::Emptiness {
            files::run(&pipeline, source, backends, &mut tally)?
        } else if !task.takes_pairs() {
            pipeline.run(source, &Race(backends, task), |outcome| {
                if let Outcome::Done(later) = outcome {
                    tally.merge(later);
                }
                Ok(())
            })?
        } else {
            pairs::run(&pipeline, source, task, backends, &mut tally)?
        };
        Ok(Comparison {
            summary,
            disagreements: tally.disagreements,
            standings: tally.into_standings(backends),
        })
    }
}

fn solvers(backends: &[Backend]) -> Vec<Box<dyn Solver>> {
    backends.iter().map(Backend::solver).collect()
}

struct Race<'a>(&'a [Backend], Task);

impl Job for Race<'_> {
    /// The solvers, and the number of races that they have run.
    type Scratch = (Vec<Box<dyn Solver>>, usize);
    type Output = Tally;

    fn scratch(&self) -> Self::Scratch {
        (solvers(self.0), 0)
    }

    fn process(
        &self,
        (solvers, races): &mut Self::Scratch,
        record: &Record,
        limits: &Limits,
    ) -> Result<Tally, Refusal> {
        *races += 1;
        let laps = race(self.1, &[&record.automaton], solvers, *races, limits)?;
        let mut tally = Tally::new(self.0.len());
        tally.add(
            laps,
            || record.name().into(),
            || vec![record.automaton.clone()],
        );
        Ok(tally)
    }

    fn process_tiny(
        &self,
        (solvers, _): &mut Self::Scratch,
        origin: &Origin,
        batch: &TinyBatch,
        limits: &Limits,
    ) -> Option<Tally> {
        let at_once = |solver: &mut Box<dyn Solver>| {
            let started = Instant::now();
            let answers = solver
                .minimize_tiny(batch)
                .filter(|answers| answers.items().len() == batch.items().len());
            answers.map(|answers| {
                (
                    answers,
                    started.elapsed() / batch.items().len().max(1) as u32,
                )
            })
        };
        let batched: Vec<_> = solvers.iter_mut().map(at_once).collect();
        let mut tally = Tally::new(self.0.len());
        for (index, dfa) in batch.dfas().enumerate() {
            let mut minimization = Minimization::new(&dfa, limits);
            let laps = solvers
                .iter_mut()
                .zip(&batched)
                .map(|(solver, batched)| match batched {
                    Some((answers, time)) => {
                        minimization.check(Ok(answers.canonical_form(index)), *time)
                    }
                    None => minimization.run(&mut **solver),
                });
            let laps: Vec<Lap> = laps.collect::<Result<_, _>>().ok()?;
            tally.add(
                laps,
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
