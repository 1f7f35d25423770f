//! Running a suite: each workload at each of its sizes, with the results saved as they come.

mod backends;
mod by_input;
mod case;
mod checking;
mod core_pool;
mod cores;
mod gather;
mod instance;
mod log;
mod one_input;
mod plan;
mod resolved;
mod rows;
mod runner;
mod setting;
mod whole_runs;

use anyhow::Result;
use crossbeam::queue::SegQueue;

use self::core_pool::{CorePool, in_parallel};
use self::log::Log;
pub use self::plan::Plan;
use self::resolved::{ResolvedSuite, Run};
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
        let resolved = ResolvedSuite::new(self, suite)?;
        let memory_limit = resolved
            .workloads()
            .map(|(_, workload, _)| workload.memory_limit)
            .max();
        let core_pool = CorePool::new(self.jobs, memory_limit.unwrap_or(0))?;
        self.prepare_output(suite)?;
        let log = Log::new(resolved.heading(), Some(self.output.join("results.json")));
        if self.resume {
            log.resume(|name| suite.has_workload(name))?;
        }
        let sizes = resolved
            .workloads()
            .map(|(_, workload, _)| workload.inputs.len())
            .sum();
        let run = Run {
            resolved: &resolved,
            core_pool,
            sizes,
            done: 0.into(),
            progress: &progress,
        };
        let waiting = SegQueue::new();
        resolved
            .workloads()
            .for_each(|(number, ..)| waiting.push((number, log.page(resolved.sweep(number)))));
        in_parallel(run.core_pool.jobs(), |_| {
            while let Some((number, page)) = waiting.pop() {
                let sweep = || run.sweep(number, None, page);
                let outcome = run.core_pool.run(
                    suite.workloads[number].max_threads(),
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
