//! One backend in a worker, under a workload's limits.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use itertools::Itertools;
use nerode_automata::verify::Flaw;
use nerode_automata::{Automaton, Limits, Pair};
use nerode_batch::Mistake;
use nerode_formats::Record;

use super::referee;
use crate::job::Job;
use crate::names::name_of;
use crate::outcome::{Ending, Status};
use crate::process::{CHORES, is_interrupted};
use crate::report::counted;
use crate::results::Cell;
use crate::worker::{Measured, Worker};

/// The time for shrinking one input.
const SHRINKING: Duration = Duration::from_secs(10);

pub struct Runner {
    pub worker: Worker,
    pub job: Job,
    pub limits: Limits,
    /// The limits for checking an answer.
    pub checking: Limits,
    /// The folder of the report, and within it that for the inputs of wrong answers.
    pub failures: (PathBuf, PathBuf),
}

impl Runner {
    /// The two of a pair are brought to one alphabet first, which is not timed.
    pub fn run(&mut self, input: &[Record]) -> Result<Measured, Ending> {
        let limits = self.limits.restarted();
        let program = self.worker.setup().program.as_ref();
        let texts = program.map_or(Ok(Vec::new()), |(program, _)| program.texts(input, &limits))?;
        match input {
            [left, right] => {
                let pair = Pair::new(&left.automaton, &right.automaton, &limits)?;
                self.worker.ask(self.job, &[pair.left(), pair.right()], texts, &limits)
            }
            _ => self.worker.ask(self.job, &[&input[0].automaton], texts, &limits),
        }
    }

    /// How the backend fails on an input, if it does.
    fn fault(&mut self, input: &[Automaton]) -> Option<Flaw> {
        if is_interrupted() {
            return None;
        }
        let records = input.iter().map(|automaton| Record::new("input", automaton.clone())).collect_vec();
        match self.run(&records) {
            Ok(Measured { answer, .. }) => {
                referee::rule(self.job.task(), &input.iter().collect_vec(), &[&answer], &self.checking)
                    .pop()?
                    .ok()?
            }
            Err(Ending(status, cause)) => status.is_fault().then_some(Flaw::Malformed(cause)),
        }
    }

    /// The first of some inputs on which the backend crashes, if that is found soon.
    pub fn find_crash(&mut self, inputs: impl Iterator<Item = Vec<Record>>) -> Option<Vec<Record>> {
        let started = Instant::now();
        let mut inputs = inputs.take_while(|_| started.elapsed() < CHORES && !is_interrupted());
        inputs.find(|input| matches!(self.run(input), Err(Ending(Status::Crashed, _))))
    }

    /// Shrinks an input on which the backend has failed, saves it, and says so in its cell.
    pub fn keep_evidence(
        &mut self,
        input: &[Record],
        cause: &str,
        cell: &mut Cell,
        progress: &mut dyn FnMut(&str),
    ) {
        let (name, backend) = (name_of(input), cell.entrant.backend.clone());
        let automata = input.iter().map(|record| record.automaton.clone()).collect();
        let (task, limits) = (self.job.task(), self.checking.restarted());
        let whole = Mistake::new(name.clone(), automata, Flaw::Malformed(cause.into()));
        let mistake = whole.shrunk_within(
            SHRINKING,
            task,
            &limits,
            |input| self.fault(input),
            |states, tries| {
                progress(&format!("shrinking what {backend} fails on: {states} states after {tries} tries"));
            },
        );
        let folder = self.failures.0.join(&self.failures.1);
        let file = std::fs::create_dir_all(&folder)
            .and_then(|()| mistake.save_by(&folder, &backend, |input| self.fault(input)));
        if let Some((_, scratch)) = self.worker.setup().program.clone() {
            self.fault(&mistake.input);
            _ = copy_files(&scratch, &folder.join(format!("wrong-{backend}")));
        }
        let relative =
            |file: &Path| file.strip_prefix(&self.failures.0).unwrap_or(file).display().to_string();
        cell.counterexample = file.as_deref().ok().map(relative);
        cell.detail = Some(match file {
            Err(error) => format!("on {name}: {cause}; the input cannot be saved: {error}"),
            Ok(_) if mistake.input == whole.input => format!("on {name}: {cause}"),
            Ok(_) => format!(
                "on {name}, shrunk to {}: {}",
                counted(mistake.states() as u64, "state", "states"),
                mistake.flaw
            ),
        });
    }
}

/// What a program was given, and what it has printed and written.
fn copy_files(from: &Path, to: &Path) -> std::io::Result<()> {
    std::fs::create_dir_all(to)?;
    std::fs::read_dir(from)?
        .flatten()
        .try_for_each(|file| std::fs::copy(file.path(), to.join(file.file_name())).map(drop))
}
