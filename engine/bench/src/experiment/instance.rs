//! One workload at one size. The backends take turns, so that a noisy moment falls on all alike.

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use anyhow::{Result, bail};
use itertools::Itertools;
use nerode_automata::Setting;
use nerode_formats::{ReadOptions, Source};

use super::backends::Backends;
use super::case::{Case, cases};
use super::core_pool::CorePool;
use super::log::WorkloadLog;
use super::runner::Runner;
use super::setting::Experiment;
use super::whole_runs::CellRun;
use crate::cell::{Order, Reply};
use crate::job::Job;
use crate::outcome::{Failure, Status};
use crate::process::{Process, Supervision, is_interrupted, subcommand};
use crate::results::{Cell, Entrant, Instance, LeftOut, Scope};
use crate::suite::{Input, Workload};
use crate::worker::{Setup, Worker};

pub struct InstanceRun<'a> {
    pub experiment: &'a Experiment,
    pub backends: &'a Backends,
    pub core_pool: &'a CorePool,
    pub workload: &'a Workload,
    /// The position of the size in the workload.
    pub size: usize,
    pub entrants: &'a [Entrant],
    /// What the paths of the files start from.
    pub folder: &'a Path,
    /// The folder within the report for the inputs of wrong answers.
    pub failures: &'a Path,
    pub order: Order,
    pub page: WorkloadLog<'a>,
    pub progress: &'a (dyn Fn(&str) + Sync),
}

pub fn order(workload: &Workload, input: &Input, folder: &Path, scratch: &Path) -> Order {
    Order {
        task: workload.job,
        input: Input {
            files: input.files.iter().map(|file| folder.join(file)).collect(),
            ..input.clone()
        },
        share: None,
        entrant: None,
        plugin: None,
        scratch: scratch.into(),
        wants_answers: true,
        timeout: workload.input_time_limit,
        memory_limit: workload.memory_limit,
        automata: 0,
    }
}

impl InstanceRun<'_> {
    pub fn hold(mut self) -> Result<()> {
        let smaller = self
            .size
            .checked_sub(1)
            .and_then(|smaller| self.page.instance(smaller));
        let mut instance = self.settled(smaller.as_ref());
        let open =
            (0..self.entrants.len()).filter(|&cell| instance.cells[cell].status == Status::Right);
        let (stepwise, mut whole): (Vec<_>, Vec<_>) =
            open.partition(|&cell| self.goes_by_input(&self.entrants[cell]));
        if stepwise.is_empty() && whole.is_empty() {
            return self.put(instance);
        }

        let mut prepared = self.prepare(!whole.is_empty(), &mut instance)?;
        if let (Err(cause), false, false) = (&prepared, whole.is_empty(), stepwise.is_empty()) {
            let detail = format!("needs the answers to all inputs, and {cause}");
            for cell in whole.drain(..) {
                (instance.cells[cell].status, instance.cells[cell].detail) =
                    (Status::Refused, Some(detail.clone()));
            }
            prepared = self.prepare(false, &mut instance)?;
        }
        let answers = match prepared {
            _ if is_interrupted() => return Ok(()),
            Ok(answers) => answers,
            Err(cause) => {
                return self.put(Instance {
                    problem: Some(cause),
                    cells: Vec::new(),
                    ..instance
                });
            }
        };
        if !stepwise.is_empty() {
            instance.names.clear();
            instance.left_out.clear();
            if let Some(earlier) = self.page.instance(self.size) {
                stepwise
                    .iter()
                    .for_each(|&cell| instance.cells[cell] = earlier.cells[cell].clone());
                instance.names = earlier.names;
                instance.left_out = earlier.left_out;
            }
            instance = self.run_each(instance, &stepwise)?;
        }
        if !is_interrupted() {
            let cells = self.run_whole(&whole, &answers);
            whole
                .iter()
                .zip(cells)
                .for_each(|(&index, cell)| instance.cells[index] = cell);
        }
        match is_interrupted() {
            false => self.put(instance),
            true if stepwise.is_empty() => Ok(()),
            true => self.put(instance.so_far(&stepwise)),
        }
    }

    pub fn put(&self, instance: Instance) -> Result<()> {
        self.page
            .put(self.size, instance, self.core_pool.most_jobs())
    }

    /// The instance with a cell for each entrant. Those that need not run have their status already.
    fn settled(&self, smaller: Option<&Instance>) -> Instance {
        let input = &self.workload.inputs[self.size];
        let missing = input
            .files
            .iter()
            .find(|file| !self.folder.join(file).exists());
        let cell = |(index, entrant): (usize, &Entrant)| {
            let provider = self.backends.of(entrant);
            let (status, detail) = match (
                missing,
                smaller.and_then(|smaller| smaller.cells.get(index)),
            ) {
                (Some(file), _) => (
                    Status::Absent,
                    Some(format!(
                        "{} is not there; name its folder with {data}",
                        file.display(),
                        data = Setting::Data
                    )),
                ),
                _ if provider.is_absent => (Status::Absent, Some("not installed".into())),
                (_, Some(cell)) if cell.status != Status::Right => (Status::NotRun, None),
                _ if self.workload.job == Job::Emptiness && !self.goes_by_input(entrant) => (
                    Status::Refused,
                    Some("it does not take this task one input at a time".into()),
                ),
                _ if provider.program.is_some()
                    && provider.server.is_none()
                    && !self.goes_by_input(entrant) =>
                {
                    (
                        Status::Refused,
                        Some("the program does not take this task".into()),
                    )
                }
                _ => (Status::Right, None),
            };
            Cell {
                entrant: entrant.clone(),
                status,
                detail,
                ..Cell::default()
            }
        };
        Instance {
            recipe: input.recipe.clone(),
            files: input
                .files
                .iter()
                .map(|file| file.display().to_string())
                .collect(),
            cells: self.entrants.iter().enumerate().map(cell).collect(),
            ..Instance::default()
        }
    }

    fn goes_by_input(&self, entrant: &Entrant) -> bool {
        self.backends.goes_by_input(self.workload, self.entrants)
            && self.backends.takes_single_inputs(self.workload, entrant)
    }

    fn child(&self) -> Command {
        subcommand(&self.experiment.executable, "bench-cell")
    }

    /// Generates the input and looks it over. If they are wanted, it returns the right answers, or why there are none.
    fn prepare(
        &mut self,
        wants_answers: bool,
        instance: &mut Instance,
    ) -> Result<Result<Vec<u64>, String>> {
        // The suite's limit on memory is for the backends.
        let memory_limit = nerode_batch::offered_memory().max(self.order.memory_limit);
        let order = Order {
            wants_answers,
            memory_limit,
            timeout: self.workload.check_time_limit,
            ..self.order.clone()
        };
        let process = Process::start(
            self.child(),
            &order,
            Supervision {
                memory_limit,
                ..Supervision::default()
            },
        );
        match process
            .and_then(|mut process| process.receive(Duration::MAX))
            .map(|reply| reply.0)
        {
            Ok(Reply::Prepared {
                shape,
                answers,
                names,
                left_out,
            }) => {
                instance.names = names.iter().map(|name| self.shortened(name)).collect();
                let shortened = |input: LeftOut| LeftOut {
                    name: self.shortened(&input.name),
                    ..input
                };
                instance.left_out = left_out.into_iter().map(shortened).collect();
                instance.problem = LeftOut::summary(&instance.left_out);
                self.order.automata = shape.automata;
                instance.input = shape;
                Ok(Ok(answers))
            }
            Ok(Reply::Failed { cause }) | Err(Failure(_, cause)) => Ok(Err(cause)),
            Ok(other) => bail!("the child process replied {other:?}"),
        }
    }

    /// A name with its paths as the suite has them.
    pub fn shortened(&self, name: &str) -> String {
        let folder = self.folder.join("").display().to_string();
        name.split(" and ")
            .map(|part| part.strip_prefix(&folder).unwrap_or(part))
            .join(" and ")
    }

    /// Each job has its own.
    pub fn runner(&self, entrant: &Entrant, job: usize) -> Runner {
        let (provider, limits) = (self.backends.of(entrant), self.order.limits());
        let setup = Setup {
            backend: entrant.backend.clone(),
            plugin: provider.plugin.clone(),
            program: provider
                .program
                .clone()
                .map(|program| (program, self.order.scratch.join(format!("program-{job}")))),
            threads: entrant.threads,
            warms_up: true,
        };
        let supervision = Supervision {
            memory_limit: self.order.memory_limit,
            ..Supervision::default()
        };
        let within = |limit: Option<Duration>| {
            limits.with_timeout(limit.unwrap_or(self.workload.time_limit))
        };
        Runner {
            worker: Worker::new(&self.experiment.executable, setup, supervision),
            job: self.workload.job,
            format: self.order.input.from.clone(),
            limits: within(self.workload.input_time_limit),
            checking: within(self.workload.check_time_limit),
            failures: (self.experiment.output.clone(), self.failures.into()),
        }
    }

    fn run_whole(&self, cells: &[usize], answers: &[u64]) -> Vec<Cell> {
        let start = |&cell: &usize| {
            let (entrant, provider) =
                (&self.entrants[cell], self.backends.of(&self.entrants[cell]));
            let order = Order {
                plugin: provider.plugin.clone(),
                ..self.order.clone()
            };
            let command = || {
                provider
                    .server
                    .as_ref()
                    .map_or_else(|| self.child(), Command::new)
            };
            (CellRun::new(self.workload, entrant, order, command), None)
        };
        let mut trials = cells.iter().map(start).collect_vec();
        for _ in 0..self.workload.repeats {
            for (trial, failing_input) in trials.iter_mut().take_while(|_| !is_interrupted()) {
                trial.repeat(answers);
                *failing_input = trial.take_failing_input().or(failing_input.take());
            }
        }
        if is_interrupted() {
            return Vec::new();
        }
        let finish = |(mut trial, failing_input): (CellRun, Option<_>)| {
            let (version, mut cell) = (trial.version.take(), trial.finish());
            if let Some(version) = version {
                self.page.note_version(&cell.entrant.backend, &version);
            }
            if cell.status.is_fault()
                && cell.entrant.scope == Scope::Algorithm
                && self.backends.of(&cell.entrant).server.is_none()
            {
                let mut runner = self.runner(&cell.entrant, 0);
                let prepared = Source::open([self.order.prepared()], &ReadOptions::default());
                if let Some(input) = failing_input.map(Case::Automata).or_else(|| {
                    runner.find_crash(
                        cases(self.workload.job, prepared, self.order.limits()).flatten(),
                    )
                }) {
                    let cause = cell.detail.clone().unwrap_or_default();
                    let cause = cause
                        .strip_prefix(&format!("on {}: ", input.name()))
                        .unwrap_or(&cause);
                    let evidence = runner.evidence(&input, cause, self.progress);
                    cell.detail = Some(evidence.detail);
                    cell.counterexample = evidence.counterexample;
                }
            }
            cell
        };
        trials.into_iter().map(finish).collect()
    }
}
