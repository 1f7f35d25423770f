//! One workload at one size. The backends take turns, so that a noisy moment falls on all alike.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use anyhow::{Result, bail};
use itertools::Itertools;
use nerode_formats::{ReadOptions, Source};

use super::by_input;
use super::case::{Case, cases};
use super::log::Log;
use super::roster::Roster;
use super::runner::Runner;
use super::setting::Experiment;
use super::trial::Trial;
use crate::cell::{Order, Reply};
use crate::job::Job;
use crate::outcome::{Ending, Status};
use crate::process::{Care, Process, is_interrupted, subcommand};
use crate::results::{Cell, Entrant, Instance, Scope};
use crate::suite::{Input, Workload};
use crate::worker::{Setup, Worker};

pub struct Contest<'a> {
    pub experiment: &'a Experiment,
    pub roster: &'a Roster,
    pub workload: &'a Workload,
    /// The positions of the workload in its suite, and of the size in the workload.
    pub number: usize,
    pub size: usize,
    pub entrants: &'a [Entrant],
    pub by_input: bool,
    /// What the paths of the files start from.
    pub folder: &'a Path,
    pub order: Order,
}

pub fn order(workload: &Workload, input: &Input, folder: &Path, scratch: &Path) -> Order {
    Order {
        task: workload.job,
        input: Input { files: input.files.iter().map(|file| folder.join(file)).collect(), ..input.clone() },
        entrant: None,
        plugin: None,
        scratch: scratch.into(),
        wants_answers: true,
        timeout: workload.input_time_limit,
        memory_limit: workload.memory_limit,
        automata: 0,
    }
}

impl Contest<'_> {
    pub fn hold(mut self, log: &mut Log, progress: &mut dyn FnMut(&str)) -> Result<()> {
        let earlier = log.instances().get(self.size).cloned();
        let mut instance =
            self.settled(self.size.checked_sub(1).and_then(|smaller| log.instances().get(smaller)));
        let open = (0..self.entrants.len()).filter(|&cell| instance.cells[cell].status == Status::Right);
        let (stepwise, mut whole): (Vec<_>, Vec<_>) =
            open.partition(|&cell| self.goes_by_input(&self.entrants[cell]));
        if stepwise.is_empty() && whole.is_empty() {
            return log.put(self.size, instance);
        }

        let mut prepared = self.prepare(!whole.is_empty(), log, &mut instance)?;
        if let (Err(cause), false, false) = (&prepared, whole.is_empty(), stepwise.is_empty()) {
            let detail = format!("needs the answers to all inputs, and {cause}");
            for cell in whole.drain(..) {
                (instance.cells[cell].status, instance.cells[cell].detail) =
                    (Status::Refused, Some(detail.clone()));
            }
            prepared = self.prepare(false, log, &mut instance)?;
        }
        let answers = match prepared {
            _ if is_interrupted() => return Ok(()),
            Ok(answers) => answers,
            Err(cause) => {
                return log.put(self.size, Instance { problem: Some(cause), cells: Vec::new(), ..instance });
            }
        };
        if !stepwise.is_empty() {
            instance.names.clear();
            if let Some(earlier) = earlier {
                stepwise.iter().for_each(|&cell| instance.cells[cell] = earlier.cells[cell].clone());
                instance.names = earlier.names;
            }
            self.run_each(&mut instance, &stepwise, log, progress)?;
        }
        if !is_interrupted() {
            let cells = self.run_whole(&whole, &answers, log, progress);
            whole.iter().zip(cells).for_each(|(&index, cell)| instance.cells[index] = cell);
        }
        match is_interrupted() {
            false => log.put(self.size, instance),
            true if stepwise.is_empty() => Ok(()),
            true => log.put(self.size, unfinished(&instance, &stepwise)),
        }
    }

    /// The instance with a cell for each entrant. Those that need not run have their status already.
    fn settled(&self, smaller: Option<&Instance>) -> Instance {
        let input = &self.workload.inputs[self.size];
        let missing = input.files.iter().find(|file| !self.folder.join(file).exists());
        let cell = |(index, entrant): (usize, &Entrant)| {
            let provider = self.roster.of(entrant);
            let (status, detail) = match (missing, smaller.and_then(|smaller| smaller.cells.get(index))) {
                (Some(file), _) => (
                    Status::Absent,
                    Some(format!("{} is not there; name its folder with --data", file.display())),
                ),
                _ if provider.is_absent => (Status::Absent, Some("not installed".into())),
                (_, Some(cell)) if cell.status != Status::Right => (Status::NotRun, None),
                _ if self.workload.job == Job::Emptiness && !self.goes_by_input(entrant) => {
                    (Status::Refused, Some("it does not take this task one input at a time".into()))
                }
                _ if provider.program.is_some()
                    && provider.server.is_none()
                    && !self.goes_by_input(entrant) =>
                {
                    (Status::Refused, Some("the program does not take this task".into()))
                }
                _ => (Status::Right, None),
            };
            Cell { entrant: entrant.clone(), status, detail, ..Cell::default() }
        };
        Instance {
            recipe: input.recipe.clone(),
            files: input.files.iter().map(|file| file.display().to_string()).collect(),
            cells: self.entrants.iter().enumerate().map(cell).collect(),
            ..Instance::default()
        }
    }

    fn goes_by_input(&self, entrant: &Entrant) -> bool {
        let provider = self.roster.of(entrant);
        let can = provider
            .program
            .as_ref()
            .map_or(provider.server.is_none(), |program| program.takes(self.workload.job));
        self.by_input && entrant.scope == Scope::Algorithm && can
    }

    fn child(&self) -> Command {
        subcommand(&self.experiment.executable, "bench-cell")
    }

    /// Generates the input and looks it over. If they are wanted, it returns the right answers, or why there are none.
    fn prepare(
        &mut self,
        wants_answers: bool,
        log: &Log,
        instance: &mut Instance,
    ) -> Result<Result<Vec<u64>, String>> {
        // The suite's limit on memory is for the backends.
        let memory_limit = log.results.machine.memory_bytes.max(self.order.memory_limit);
        let order = Order {
            wants_answers,
            memory_limit,
            timeout: self.workload.check_time_limit,
            ..self.order.clone()
        };
        let process = Process::start(self.child(), &order, Care { memory_limit, ..Care::default() });
        match process.and_then(|mut process| process.receive(Duration::MAX)).map(|reply| reply.0) {
            Ok(Reply::Prepared { shape, answers, names, problem }) => {
                instance.names = names.iter().map(|name| self.shortened(name)).collect();
                (self.order.automata, instance.input, instance.problem) = (shape.automata, shape, problem);
                Ok(Ok(answers))
            }
            Ok(Reply::Failed { cause }) | Err(Ending(_, cause)) => Ok(Err(cause)),
            Ok(other) => bail!("the child process replied {other:?}"),
        }
    }

    /// A name with its paths as the suite has them.
    fn shortened(&self, name: &str) -> String {
        let folder = self.folder.join("").display().to_string();
        name.split(" and ").map(|part| part.strip_prefix(&folder).unwrap_or(part)).join(" and ")
    }

    fn runner(&self, entrant: &Entrant) -> Runner {
        let (provider, limits) = (self.roster.of(entrant), self.order.limits());
        let setup = Setup {
            backend: entrant.backend.clone(),
            plugin: provider.plugin.clone(),
            program: provider.program.clone().map(|program| (program, self.order.scratch.join("program"))),
            threads: entrant.threads,
            warms_up: true,
        };
        let care = Care { memory_limit: self.order.memory_limit, ..Care::default() };
        let within = |limit: Option<Duration>| limits.with_timeout(limit.unwrap_or(self.workload.time_limit));
        Runner {
            worker: Worker::new(&self.experiment.executable, setup, care),
            job: self.workload.job,
            format: self.order.input.from.clone(),
            limits: within(self.workload.input_time_limit),
            checking: within(self.workload.check_time_limit),
            failures: (
                self.experiment.output.clone(),
                PathBuf::from(format!("failures/workload-{}", self.number + 1)),
            ),
        }
    }

    /// Goes on after the inputs that the instance has names for.
    fn run_each(
        &self,
        instance: &mut Instance,
        cells: &[usize],
        log: &mut Log,
        progress: &mut dyn FnMut(&str),
    ) -> Result<()> {
        let mut runners = cells.iter().map(|&cell| self.runner(&self.entrants[cell])).collect_vec();
        let (job, checking, mut problems, mut done) = (self.workload.job, runners[0].checking, Vec::new(), 0);
        let total = match job {
            // A file has any number of automata.
            Job::Emptiness => String::new(),
            _ => format!(" of {}", instance.input.automata / if job.task().takes_pairs() { 2 } else { 1 }),
        };
        for input in cases(job, self.order.source(), self.order.limits()) {
            let name = input.as_ref().map(|input| self.shortened(&input.name())).unwrap_or_default();
            if instance.names.get(done) == Some(&name) {
                done += 1;
                continue;
            }
            progress(&format!("{}{total}, {name}", done + problems.len() + 1));
            let input = input.and_then(|input| input.prepared(job, &checking));
            let Ok(input) = input.map_err(|problem| problems.push(problem)) else { continue };
            // An input that was left out before would shift what was measured after it.
            instance.names.truncate(done);
            cells.iter().for_each(|&cell| instance.cells[cell].typical.inputs.truncate(done));

            let attempts = by_input::measure(self.workload, &mut runners, &input);
            if is_interrupted() {
                break;
            }
            for ((&cell, runner), (attempt, peak_bytes)) in cells.iter().zip(&mut runners).zip(attempts) {
                let cell = &mut instance.cells[cell];
                if attempt.outcome.is_fault()
                    && cell.typical.inputs.iter().all(|earlier| earlier.outcome < attempt.outcome)
                {
                    runner.keep_evidence(
                        &input,
                        attempt.detail.as_deref().unwrap_or_default(),
                        cell,
                        progress,
                    );
                }
                cell.typical.peak_bytes = cell.typical.peak_bytes.max(peak_bytes);
                cell.typical.inputs.push(attempt);
            }
            instance.names.push(name);
            done += 1;
            if log.is_due() {
                log.put(self.size, unfinished(instance, cells))?;
            }
        }
        cells.iter().for_each(|&cell| instance.cells[cell].sum_up());
        instance.problem =
            problems.first().map(|first| format!("{} left out; the first: {first}", problems.len()));
        if done == 0 && !is_interrupted() {
            instance.problem.get_or_insert("there is no automaton".into());
            cells.iter().for_each(|&cell| instance.cells[cell].status = Status::NotRun);
        }
        Ok(())
    }

    fn run_whole(
        &self,
        cells: &[usize],
        answers: &[u64],
        log: &mut Log,
        progress: &mut dyn FnMut(&str),
    ) -> Vec<Cell> {
        let start = |&cell: &usize| {
            let (entrant, provider) = (&self.entrants[cell], self.roster.of(&self.entrants[cell]));
            let order = Order { plugin: provider.plugin.clone(), ..self.order.clone() };
            let command = || provider.server.as_ref().map_or_else(|| self.child(), Command::new);
            (Trial::new(self.workload, entrant, order, command), None)
        };
        let mut trials = cells.iter().map(start).collect_vec();
        for _ in 0..self.workload.repeats {
            for (trial, culprit) in trials.iter_mut().take_while(|_| !is_interrupted()) {
                trial.repeat(answers);
                *culprit = trial.take_culprit().or(culprit.take());
            }
        }
        if is_interrupted() {
            return Vec::new();
        }
        let finish = |(mut trial, culprit): (Trial, Option<_>)| {
            let (version, mut cell) = (trial.version.take(), trial.finish());
            for lines in [&mut log.results.versions, &mut log.results.backends] {
                lines.extend(version.clone().map(|version| (cell.entrant.backend.clone(), version)));
            }
            if cell.status.is_fault()
                && cell.entrant.scope == Scope::Algorithm
                && self.roster.of(&cell.entrant).server.is_none()
            {
                let mut runner = self.runner(&cell.entrant);
                let prepared = Source::open([self.order.prepared()], &ReadOptions::default());
                if let Some(input) = culprit.map(Case::Automata).or_else(|| {
                    runner.find_crash(cases(self.workload.job, prepared, self.order.limits()).flatten())
                }) {
                    let cause = cell.detail.clone().unwrap_or_default();
                    let cause = cause.strip_prefix(&format!("on {}: ", input.name())).unwrap_or(&cause);
                    runner.keep_evidence(&input, cause, &mut cell, progress);
                }
            }
            cell
        };
        trials.into_iter().map(finish).collect()
    }
}

/// What is to be kept of an instance of which only these cells have begun.
fn unfinished(instance: &Instance, begun: &[usize]) -> Instance {
    let mut instance = Instance { unfinished: true, ..instance.clone() };
    for (index, cell) in instance.cells.iter_mut().enumerate() {
        if begun.contains(&index) && !cell.typical.inputs.is_empty() {
            cell.sum_up();
        } else if cell.status == Status::Right {
            cell.status = Status::NotRun;
        }
    }
    instance
}
