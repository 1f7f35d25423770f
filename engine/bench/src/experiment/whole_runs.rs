//! The cells of an instance that run over all its inputs at once, each in a child process.

use std::process::Command;
use std::time::{Duration, Instant};

use itertools::Itertools;
use nerode_formats::{ReadOptions, Record, Source};

use super::case::{Case, cases};
use super::context::InstanceContext;
use crate::cell::{Order, Reply};
use crate::outcome::{Failure, Status};
use crate::process::{LOADING_TIME_LIMIT, Process, Supervision, is_interrupted};
use crate::results::{Cell, Entrant, Sample, Scope};

/// Measures the cells at these positions, and checks them against the right `answers`. After an
/// interruption it returns none.
///
/// The cells take turns, one repeat each, so that a noisy moment falls on all alike.
pub fn measure(context: &InstanceContext, cells: &[usize], answers: &[u64]) -> Vec<Cell> {
    let mut runs = cells
        .iter()
        .map(|&cell| CellRun::new(context, &context.entrants[cell]))
        .collect_vec();
    for _ in 0..context.workload.repeats {
        for run in &mut runs {
            if is_interrupted() {
                break;
            }
            run.repeat(answers);
            run.collect_failing_input();
        }
    }

    if is_interrupted() {
        return Vec::new();
    }
    runs.into_iter().map(CellRun::finish).collect()
}

/// One run over all inputs.
struct Repeat {
    seconds: f64,
    sample: Sample,
}

/// One cell while it is measured.
struct CellRun<'a> {
    context: &'a InstanceContext<'a>,
    order: Order,
    /// The child, if it stays alive between repeats.
    process: Option<Process>,
    repeats: Vec<Repeat>,
    /// The time of the repeats so far, with their checking.
    spent: Duration,
    cell: Cell,
    /// The version that a peer has stated.
    version: Option<String>,
    failing_input: Option<Vec<Record>>,
}

impl<'a> CellRun<'a> {
    fn new(context: &'a InstanceContext<'a>, entrant: &Entrant) -> Self {
        let order = Order {
            entrant: Some(entrant.clone()),
            plugin: context.backends.provider(entrant).plugin.clone(),
            ..context.order.clone()
        };
        let cell = Cell {
            entrant: entrant.clone(),
            ..Cell::default()
        };
        Self {
            context,
            order,
            process: None,
            repeats: Vec::new(),
            spent: Duration::ZERO,
            cell,
            version: None,
            failing_input: None,
        }
    }

    /// Runs one more repeat, unless the cell has failed or has used up the suite's patience.
    fn repeat(&mut self, answers: &[u64]) {
        if self.cell.status != Status::Right || self.spent >= self.context.workload.patience {
            return;
        }
        if let Err(Failure(status, detail)) = self.try_repeat(answers) {
            self.cell.status = status;
            self.cell.detail = Some(detail);
        }
    }

    fn try_repeat(&mut self, answers: &[u64]) -> Result<(), Failure> {
        let mut process = match self.process.take() {
            Some(process) => process,
            None => self.start()?,
        };

        let started = Instant::now();
        let repeat = self.ask("run", &mut process, Some(answers))?;
        self.repeats.push(repeat);
        self.spent += started.elapsed();

        if self.keeps_process() {
            self.process = Some(process);
        }
        Ok(())
    }

    /// An algorithm is timed in one warm process. Each run from end to end gets a new one.
    fn keeps_process(&self) -> bool {
        self.cell.entrant.scope == Scope::Algorithm
    }

    /// Starts the child, waits until it has loaded the input, and warms it up if it is kept.
    fn start(&mut self) -> Result<Process, Failure> {
        let context = self.context;
        let command = match &context.backends.provider(&self.cell.entrant).server {
            Some(server) => Command::new(server),
            None => context.cell_command(),
        };
        let supervision = Supervision::with_memory_limit(self.order.memory_limit);
        let mut process = Process::start(command, &self.order, supervision)?;

        let (reply, _) = process.receive(LOADING_TIME_LIMIT + context.workload.time_limit)?;
        match reply {
            Reply::Ready { version } => self.version = version,
            other => return Err(failure_of(other)),
        }
        if self.keeps_process() {
            self.ask("warm", &mut process, None)?;
        }
        Ok(process)
    }

    /// Sends the line `warm` or `run`, and checks the reply.
    fn ask(
        &self,
        line: &str,
        process: &mut Process,
        expected: Option<&[u64]>,
    ) -> Result<Repeat, Failure> {
        process.send_line(line, &[]);
        let (reply, _) = process.receive(self.context.workload.time_limit)?;
        let Reply::Ran {
            seconds,
            sample,
            answers,
        } = reply
        else {
            return Err(failure_of(reply));
        };

        process.check_memory(sample.peak_bytes)?;
        if let (Some(answers), Some(expected)) = (answers, expected) {
            check_answers(&answers, expected)?;
        }
        Ok(Repeat { seconds, sample })
    }

    /// Takes the input that the child has just failed on, if it has left one. All cells leave it in
    /// the same file, so this must follow each repeat.
    fn collect_failing_input(&mut self) {
        let path = self.order.failing_input();
        if let Ok(input) = nerode_formats::load(&path)
            && std::fs::remove_file(&path).is_ok()
        {
            self.failing_input = Some(input);
        }
    }

    fn finish(self) -> Cell {
        let context = self.context;
        let mut cell = self.cell;
        drop(self.process);

        if cell.status == Status::Right {
            cell.seconds = self.repeats.iter().map(|repeat| repeat.seconds).collect();
            cell.typical = median_sample(self.repeats);
        }
        if let Some(version) = self.version {
            context.log.note_version(&cell.entrant.backend, &version);
        }

        let can_run_in_worker = cell.entrant.scope == Scope::Algorithm
            && context.backends.provider(&cell.entrant).server.is_none();
        if cell.status.is_fault() && can_run_in_worker {
            add_evidence(context, &mut cell, self.failing_input);
        }
        cell
    }
}

/// The failure that a reply means where another one was expected.
fn failure_of(reply: Reply) -> Failure {
    match reply {
        Reply::Refused { cause } => Failure(Status::Refused, cause),
        Reply::Failed { cause } => Failure(Status::Crashed, cause),
        Reply::Wrong { cause, invalid } if invalid => Failure(Status::Invalid, cause),
        Reply::Wrong { cause, .. } => Failure(Status::Wrong, cause),
        _ => Failure::invalid("it replied out of turn"),
    }
}

/// Fails with the first answer that is not the expected one.
fn check_answers(answers: &[u64], expected: &[u64]) -> Result<(), Failure> {
    if answers == expected {
        return Ok(());
    }

    let pairs = answers.iter().zip(expected);
    let position = pairs.take_while(|(given, right)| given == right).count();
    let text = |list: &[u64]| list.get(position).map_or("missing".into(), u64::to_string);
    let cause = format!(
        "answer {} is {}, and should be {}",
        position + 1,
        text(answers),
        text(expected)
    );
    Err(Failure(Status::Wrong, cause))
}

/// The sample of the median repeat, with the peak memory of all repeats.
fn median_sample(mut repeats: Vec<Repeat>) -> Sample {
    let peak_bytes = repeats
        .iter()
        .filter_map(|repeat| repeat.sample.peak_bytes)
        .max();

    repeats.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    let count = repeats.len();
    let mut median = repeats.swap_remove(count / 2).sample;
    median.peak_bytes = peak_bytes;
    // The median of an even number of runs is the mean of two, and so is the time of each input.
    if count.is_multiple_of(2) {
        median.add_times(&repeats[count / 2 - 1].sample);
        median.divide_times(2);
    }
    median
}

/// Shrinks and saves the input of a faulty cell. A child that crashed has left no input, so the
/// inputs are then tried one by one until the backend crashes again.
fn add_evidence(context: &InstanceContext, cell: &mut Cell, failing_input: Option<Vec<Record>>) {
    let mut runner = context.runner(&cell.entrant, 0);
    let input = failing_input.map(Case::Automata).or_else(|| {
        let prepared = Source::open([context.order.prepared()], &ReadOptions::default());
        let inputs = cases(context.workload.job, prepared, context.order.limits());
        runner.find_crash(inputs.flatten())
    });
    let Some(input) = input else { return };

    // The evidence names the input again.
    let detail = cell.detail.as_deref().unwrap_or_default();
    let prefix = format!("on {}: ", input.name());
    let cause = detail.strip_prefix(&prefix).unwrap_or(detail);

    let evidence = runner.evidence(&input, cause, context.progress);
    cell.detail = Some(evidence.detail);
    cell.counterexample = evidence.counterexample;
}
