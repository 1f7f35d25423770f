//! Running a suite: each workload at each of its sizes, with the results saved as they come.

mod by_input;
mod case;
mod contest;
mod cores;
mod gather;
mod ledger;
mod lineup;
mod log;
mod plan;
mod referee;
mod roster;
mod runner;
mod seats;
mod setting;
mod stepwise;
mod trial;

use anyhow::Result;
use crossbeam::queue::SegQueue;

use self::lineup::{Lineup, Run};
use self::log::Log;
pub use self::plan::Plan;
use self::seats::{Seats, side_by_side};
pub use self::setting::Experiment;
use crate::error::{Error, classify};
use crate::process::is_interrupted;
use crate::results::Results;
use crate::suite::Suite;

impl Experiment {
    /// Measures a suite. `progress` is told the sizes done, their total and what is running.
    pub fn run(
        &self,
        suite: &Suite,
        progress: impl Fn(usize, usize, &str) + Sync,
    ) -> Result<Results, Error> {
        classify(Error::Run, self.measure(suite, progress))
    }

    fn measure(
        &self,
        suite: &Suite,
        progress: impl Fn(usize, usize, &str) + Sync,
    ) -> Result<Results> {
        let lineup = Lineup::new(self, suite)?;
        let memory_limit = lineup
            .workloads()
            .map(|(_, workload, _)| workload.memory_limit)
            .max();
        let seats = Seats::new(self.jobs, memory_limit.unwrap_or(0))?;
        self.prepare_output(suite)?;
        let log = Log::new(lineup.heading(), Some(self.output.join("results.json")));
        if self.resume {
            log.resume(|name| suite.has_workload(name))?;
        }
        let sizes = lineup
            .workloads()
            .map(|(_, workload, _)| workload.inputs.len())
            .sum();
        let run = Run {
            lineup: &lineup,
            seats,
            sizes,
            done: 0.into(),
            progress: &progress,
        };
        let waiting = SegQueue::new();
        lineup
            .workloads()
            .for_each(|(number, ..)| waiting.push((number, log.page(lineup.sweep(number)))));
        side_by_side(run.seats.jobs(), |_| {
            while let Some((number, page)) = waiting.pop() {
                let sweep = || run.sweep(number, None, page);
                let outcome = run.seats.run(
                    suite.workloads[number].widest(),
                    || !is_interrupted(),
                    sweep,
                );
                outcome.inspect_err(|_| while waiting.pop().is_some() {})?;
            }
            Ok(())
        })?;
        drop(waiting);
        Ok(Results {
            unfinished: is_interrupted(),
            ..log.into_results()
        })
    }
}
