//! One cell while it is measured over a whole workload.

use std::process::Command;
use std::time::{Duration, Instant};

use nerode_formats::Record;

use crate::cell::{Order, Reply};
use crate::outcome::{Failure, Status};
use crate::process::{LOADING_TIME_LIMIT, Process, Supervision};
use crate::results::{Cell, Entrant, Sample, Scope};
use crate::suite::Workload;

pub struct CellRun<'a> {
    workload: &'a Workload,
    order: Order,
    command: Box<dyn Fn() -> Command + 'a>,
    process: Option<Process>,
    repeats: Vec<(f64, Sample)>,
    spent: Duration,
    cell: Cell,
    pub version: Option<String>,
}

impl<'a> CellRun<'a> {
    pub fn new(
        workload: &'a Workload,
        entrant: &Entrant,
        order: Order,
        command: impl Fn() -> Command + 'a,
    ) -> Self {
        let (order, cell) = (
            Order {
                entrant: Some(entrant.clone()),
                ..order
            },
            Cell {
                entrant: entrant.clone(),
                ..Cell::default()
            },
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

    /// The input that it has just failed on, if it has left that behind.
    pub fn take_failing_input(&self) -> Option<Vec<Record>> {
        let input = nerode_formats::load(self.order.failing_input()).ok()?;
        std::fs::remove_file(self.order.failing_input())
            .ok()
            .map(|()| input)
    }

    /// Runs one more repeat, unless the cell has failed or has used up the suite's patience.
    pub fn repeat(&mut self, answers: &[u64]) {
        if self.cell.status == Status::Right
            && self.spent < self.workload.patience
            && let Err(Failure(status, detail)) = self.try_repeat(answers)
        {
            (self.cell.status, self.cell.detail) = (status, Some(detail));
        }
    }

    fn try_repeat(&mut self, answers: &[u64]) -> Result<(), Failure> {
        let keeps_process = self.cell.entrant.scope == Scope::Algorithm;
        let mut process = match self.process.take() {
            Some(process) => process,
            None => {
                let supervision = Supervision {
                    memory_limit: self.order.memory_limit,
                    ..Supervision::default()
                };
                let mut process = Process::start((self.command)(), &self.order, supervision)?;
                match process
                    .receive(LOADING_TIME_LIMIT + self.workload.time_limit)?
                    .0
                {
                    Reply::Ready { version } => self.version = version,
                    other => return Err(failure(other)),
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
    ) -> Result<(f64, Sample), Failure> {
        process.send_line(what, &[]);
        match process.receive(self.workload.time_limit)?.0 {
            Reply::Ran {
                seconds,
                sample,
                answers,
            } => {
                process.check_memory(sample.peak_bytes)?;
                match (answers, expected) {
                    (Some(answers), Some(expected)) if answers != expected => {
                        let at = answers
                            .iter()
                            .zip(expected)
                            .take_while(|(a, b)| a == b)
                            .count();
                        let [given, right] = [&answers, expected]
                            .map(|list| list.get(at).map_or("missing".into(), u64::to_string));
                        Err(Failure(
                            Status::Wrong,
                            format!("answer {} is {given}, and should be {right}", at + 1),
                        ))
                    }
                    _ => Ok((seconds, sample)),
                }
            }
            other => Err(failure(other)),
        }
    }

    pub fn finish(mut self) -> Cell {
        if self.cell.status == Status::Right {
            self.cell.seconds = self.repeats.iter().map(|repeat| repeat.0).collect();
            let peak_bytes = self
                .repeats
                .iter()
                .filter_map(|repeat| repeat.1.peak_bytes)
                .max();
            self.repeats.sort_by(|a, b| a.0.total_cmp(&b.0));
            let count = self.repeats.len();
            let mut typical = Sample {
                peak_bytes,
                ..self.repeats.swap_remove(count / 2).1
            };
            // The median of an even number of runs is the mean of two, and so is the time of each input.
            if count.is_multiple_of(2) {
                typical.add_times(&self.repeats[count / 2 - 1].1);
                typical.divide_times(2);
            }
            self.cell.typical = typical;
        }
        self.cell
    }
}

fn failure(reply: Reply) -> Failure {
    match reply {
        Reply::Refused { cause } => Failure(Status::Refused, cause),
        Reply::Failed { cause } => Failure(Status::Crashed, cause),
        Reply::Wrong { cause, invalid } => Failure(
            if invalid {
                Status::Invalid
            } else {
                Status::Wrong
            },
            cause,
        ),
        _ => Failure::invalid("it replied out of turn"),
    }
}
