//! What every step needs while one workload is measured at one size.

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use anyhow::Result;
use itertools::Itertools;

use super::backends::Backends;
use super::core_pool::CorePool;
use super::log::WorkloadLog;
use super::runner::Runner;
use super::setting::Experiment;
use crate::cell::Order;
use crate::process::{Supervision, subcommand};
use crate::results::{Entrant, Instance};
use crate::suite::Workload;
use crate::worker::{Setup, Worker};

pub struct InstanceContext<'a> {
    pub experiment: &'a Experiment,
    pub backends: &'a Backends,
    pub core_pool: &'a CorePool,
    pub workload: &'a Workload,
    /// The position of the size in the workload.
    pub size: usize,
    /// The instance has a cell for each, in this order.
    pub entrants: &'a [Entrant],
    /// The folder that the paths of the input files start from.
    pub data: &'a Path,
    /// The folder within the report for the inputs of wrong answers.
    pub failures: &'a Path,
    /// What the orders to all child processes have in common.
    pub order: Order,
    pub log: WorkloadLog<'a>,
    pub progress: &'a (dyn Fn(&str) + Sync),
}

impl InstanceContext<'_> {
    /// Puts the instance into the log, in place of any earlier state of it.
    pub fn record(&self, instance: Instance) -> Result<()> {
        self.log
            .record(self.size, instance, self.core_pool.most_jobs())
    }

    /// Whether an entrant gets one input at a time, and not whole runs.
    pub fn goes_by_input(&self, entrant: &Entrant) -> bool {
        self.backends.goes_by_input(self.workload, self.entrants)
            && self.backends.takes_single_inputs(self.workload, entrant)
    }

    /// The command that starts a child process which follows an [`Order`].
    pub fn cell_command(&self) -> Command {
        subcommand(&self.experiment.executable, "bench-cell")
    }

    /// The name of an automaton or a pair, with its paths relative to the data folder, as the suite
    /// has them.
    pub fn relative_name(&self, name: &str) -> String {
        let folder = self.data.join("").display().to_string();
        name.split(" and ")
            .map(|part| part.strip_prefix(&folder).unwrap_or(part))
            .join(" and ")
    }

    /// A runner for an entrant. `job` numbers the jobs that run at once, so that each has a scratch
    /// folder of its own.
    pub fn runner(&self, entrant: &Entrant, job: usize) -> Runner {
        let provider = self.backends.provider(entrant);
        let scratch = self.order.scratch.join(format!("program-{job}"));
        let setup = Setup {
            backend: entrant.backend.clone(),
            plugin: provider.plugin.clone(),
            program: provider.program.clone().map(|program| (program, scratch)),
            threads: entrant.threads,
            warms_up: true,
        };
        let supervision = Supervision::with_memory_limit(self.order.memory_limit);

        let limits = self.order.limits();
        let within = |limit: Option<Duration>| {
            limits.with_timeout(limit.unwrap_or(self.workload.time_limit))
        };
        Runner {
            worker: Worker::new(&self.experiment.executable, setup, supervision),
            job: self.workload.job,
            format: self.order.input.from.clone(),
            limits: within(self.workload.input_time_limit),
            check_limits: within(self.workload.check_time_limit),
            report_folder: self.experiment.output.clone(),
            failures: self.failures.into(),
        }
    }
}
