//! One cell while it is measured.

use std::process::Command;
use std::time::{Duration, Instant};

use super::process::{Ending, Process};
use crate::cell::{Order, Reply};
use crate::results::{Cell, Entrant, Sample, Scope, Status};
use crate::suite::Workload;

/// For loading the input and for shrinking, which the suite's time limit is not about.
const CHORES: Duration = Duration::from_secs(60);

pub struct Trial<'a> {
    workload: &'a Workload,
    order: Order,
    command: Box<dyn Fn() -> Command + 'a>,
    process: Option<Process>,
    repeats: Vec<(f64, Sample)>,
    spent: Duration,
    cell: Cell,
    pub version: Option<String>,
}

impl<'a> Trial<'a> {
    pub fn new(
        workload: &'a Workload,
        entrant: &Entrant,
        order: Order,
        command: impl Fn() -> Command + 'a,
    ) -> Self {
        let (order, cell) = (
            Order { entrant: Some(entrant.clone()), ..order },
            Cell { entrant: entrant.clone(), ..Cell::default() },
        );
        let (repeats, spent) = Default::default();
        Self {
            workload,
            order,
            command: Box::new(command),
            process: None,
            repeats,
            spent,
            cell,
            version: None,
        }
    }

    pub fn backend(&self) -> &str {
        &self.cell.entrant.backend
    }

    /// Runs one more repeat, unless the cell has failed or has used up the suite's patience.
    pub fn repeat(&mut self, answers: &[u64]) {
        if self.cell.status == Status::Right
            && self.spent < self.workload.patience
            && let Err(Ending(status, detail)) = self.try_repeat(answers)
        {
            (self.cell.status, self.cell.detail) = (status, Some(detail));
        }
    }

    fn try_repeat(&mut self, answers: &[u64]) -> Result<(), Ending> {
        let keeps_process = self.cell.entrant.scope == Scope::Algorithm;
        let mut process = match self.process.take() {
            Some(process) => process,
            None => {
                let unstarted = |error| Ending(Status::Crashed, format!("cannot be started: {error}"));
                let mut process = Process::start((self.command)(), &self.order).map_err(unstarted)?;
                match process.receive(CHORES + self.workload.time_limit)? {
                    Reply::Ready { version } => self.version = version,
                    other => return Err(self.ending(other, &mut process)),
                }
                if keeps_process {
                    self.ask("warm", &mut process, None)?;
                }
                process
            }
        };
        let started = Instant::now();
        let repeat = self.ask("run", &mut process, Some(answers))?;
        self.repeats.push(repeat);
        self.spent += started.elapsed();
        self.process = keeps_process.then_some(process);
        Ok(())
    }

    fn ask(
        &mut self,
        what: &str,
        process: &mut Process,
        expected: Option<&[u64]>,
    ) -> Result<(f64, Sample), Ending> {
        process.send(what);
        match process.receive(self.workload.time_limit)? {
            Reply::Ran { seconds, sample, answers } => {
                process.admit(sample.peak_bytes)?;
                match (answers, expected) {
                    (Some(answers), Some(expected)) if answers != expected => {
                        let at = answers.iter().zip(expected).take_while(|(a, b)| a == b).count();
                        let [given, right] = [&answers, expected]
                            .map(|list| list.get(at).map_or("missing".into(), u64::to_string));
                        Err(Ending(
                            Status::Wrong,
                            format!("answer {} is {given}, and should be {right}", at + 1),
                        ))
                    }
                    _ => Ok((seconds, sample)),
                }
            }
            other => Err(self.ending(other, process)),
        }
    }

    fn ending(&mut self, reply: Reply, process: &mut Process) -> Ending {
        match reply {
            Reply::Refused { cause } => Ending(Status::Refused, cause),
            Reply::Failed { cause } => Ending(Status::Crashed, cause),
            Reply::Wrong { mut cause, invalid } => {
                if self.cell.entrant.scope == Scope::Algorithm
                    && let Ok(Reply::Shrunk { cause: shrunk, file }) = process.receive(CHORES)
                {
                    // The folder of failures is two levels below the report.
                    let report = self.order.failures.ancestors().nth(2);
                    let relative =
                        file.as_deref().zip(report).and_then(|(file, report)| file.strip_prefix(report).ok());
                    (cause, self.cell.counterexample) =
                        (shrunk, relative.map(|path| path.display().to_string()));
                }
                Ending(if invalid { Status::Invalid } else { Status::Wrong }, cause)
            }
            _ => Ending(Status::Invalid, "it replied out of turn".into()),
        }
    }

    pub fn finish(mut self) -> Cell {
        if self.cell.status == Status::Right {
            self.cell.seconds = self.repeats.iter().map(|repeat| repeat.0).collect();
            let peak_bytes = self.repeats.iter().filter_map(|repeat| repeat.1.peak_bytes).max();
            self.repeats.sort_by(|a, b| a.0.total_cmp(&b.0));
            self.cell.typical = Sample { peak_bytes, ..self.repeats.swap_remove(self.repeats.len() / 2).1 };
        }
        self.cell
    }
}
