//! Measuring the workloads of a suite, or the one workload of a part, size after size.

use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::Result;
use crossbeam::queue::SegQueue;
use nerode_formats::Scratch;

use super::context::InstanceContext;
use super::core_pool::CorePool;
use super::instance;
use super::log::{Log, WorkloadLog};
use super::resolved::ResolvedSuite;
use super::setting::Experiment;
use crate::cell::Order;
use crate::process::is_interrupted;
use crate::results::Results;
use crate::suite::{Share, Suite};
use crate::threads::in_parallel;

/// It is told the sizes done, their total, and what is running.
pub type Progress<'a> = &'a (dyn Fn(usize, usize, &str) + Sync);

/// A part of a plan that has only some of the inputs of its workload.
#[derive(Clone, Copy)]
pub struct PartShare<'a> {
    pub part: usize,
    pub share: &'a Share,
}

/// Measures all workloads, and saves the results as they come.
pub fn measure_suite(
    experiment: &Experiment,
    suite: &Suite,
    progress: Progress,
) -> Result<Results> {
    let resolved = ResolvedSuite::new(experiment, suite)?;
    let workloads = || resolved.workloads().map(|(_, workload)| workload);
    let memory_limit = workloads().map(|workload| workload.memory_limit).max();
    let core_pool = CorePool::new(experiment.jobs, memory_limit.unwrap_or(0))?;

    experiment.prepare_output(suite)?;
    let file = experiment.output.join("results.json");
    let log = Log::new(resolved.empty_results(), Some(file));
    if experiment.resume {
        log.resume(|name| suite.has_workload(name))?;
    }

    let run = SuiteRun {
        resolved: &resolved,
        core_pool,
        total_sizes: workloads().map(|workload| workload.inputs.len()).sum(),
        sizes_done: AtomicUsize::new(0),
        progress,
    };
    run.measure_all(&log)?;
    Ok(log.into_results(is_interrupted()))
}

/// Measures the workload at position `number` of the suite, or a share of it. Nothing is saved.
pub fn measure_part(
    resolved: &ResolvedSuite,
    number: usize,
    share: Option<PartShare>,
    progress: Progress,
) -> Result<Results> {
    let log = Log::new(resolved.empty_results(), None);
    let run = SuiteRun {
        resolved,
        core_pool: CorePool::new(1, 0)?,
        total_sizes: resolved.suite.workloads[number].inputs.len(),
        sizes_done: AtomicUsize::new(0),
        progress,
    };
    run.measure_workload(number, share, log.workload(resolved.empty_sweep(number)))?;
    Ok(log.into_results(is_interrupted()))
}

/// What the jobs of one run share.
struct SuiteRun<'a> {
    resolved: &'a ResolvedSuite<'a>,
    core_pool: CorePool,
    /// The number of sizes of all workloads together.
    total_sizes: usize,
    sizes_done: AtomicUsize,
    progress: Progress<'a>,
}

impl SuiteRun<'_> {
    /// Each job takes the next workload that no other job has taken.
    fn measure_all(&self, log: &Log) -> Result<()> {
        // The workloads enter the log before any job starts, which keeps them in the suite's order.
        let waiting = SegQueue::new();
        for (number, workload) in self.resolved.workloads() {
            let workload_log = log.workload(self.resolved.empty_sweep(number));
            waiting.push((number, workload.max_threads(), workload_log));
        }

        in_parallel(self.core_pool.jobs(), |_| {
            while let Some((number, threads, workload_log)) = waiting.pop() {
                let measure = || self.measure_workload(number, None, workload_log);
                if let Err(error) = self.core_pool.run(threads, || !is_interrupted(), measure) {
                    // With the queue empty, the other jobs stop after their current workloads.
                    while waiting.pop().is_some() {}
                    return Err(error);
                }
            }
            Ok(())
        })
    }

    /// Measures a workload at each size that its log lacks.
    fn measure_workload(
        &self,
        number: usize,
        share: Option<PartShare>,
        log: WorkloadLog,
    ) -> Result<()> {
        let resolved = self.resolved;
        let workload = &resolved.suite.workloads[number];
        let scratch = Scratch::new(&std::env::temp_dir())?;
        let mut failures = PathBuf::from(format!("failures/workload-{}", number + 1));
        if let Some(PartShare { part, .. }) = share {
            failures.push(format!("part-{part}"));
        }

        for (size, input) in workload.inputs.iter().enumerate() {
            if is_interrupted() {
                break;
            }
            let title = match &input.recipe {
                Some(recipe) if workload.inputs.len() > 1 => {
                    format!("{}, {} states", workload.name, recipe.states)
                }
                _ => workload.name.clone(),
            };
            let progress = |step: &str| self.show_progress(&title, step);
            progress("");

            if log.instance(size).is_none_or(|earlier| earlier.unfinished) {
                let order = Order {
                    share: share.map(|part| part.share.clone()),
                    ..Order::new(workload, input, resolved.data, scratch.path())
                };
                instance::measure(InstanceContext {
                    experiment: resolved.experiment,
                    backends: &resolved.backends,
                    core_pool: &self.core_pool,
                    workload,
                    size,
                    entrants: resolved.entrants(number),
                    data: resolved.data,
                    failures: &failures,
                    order,
                    log,
                    progress: &progress,
                })?;
            }
            self.sizes_done.fetch_add(1, Ordering::Relaxed);
        }
        Ok(())
    }

    fn show_progress(&self, title: &str, step: &str) {
        let text = format!("{title}: {step}");
        let done = self.sizes_done.load(Ordering::Relaxed);
        (self.progress)(done, self.total_sizes, text.trim_end_matches(": "));
    }
}
