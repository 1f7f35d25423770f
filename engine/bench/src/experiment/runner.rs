//! One backend in a worker, under a workload's limits.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use itertools::Itertools;
use nerode_automata::verify::Flaw;
use nerode_automata::{Aligned, Automaton, Limits, Pair};
use nerode_batch::{Intersection, Mistake};
use nerode_formats::Format;

use super::case::Case;
use super::checking;
use super::rows::Evidence;
use crate::job::Job;
use crate::outcome::{Failure, Status};
use crate::process::{LOADING_TIME_LIMIT, is_interrupted};
use crate::report::counted;
use crate::worker::{Measured, Request, Worker};

/// The time for shrinking one input.
const SHRINKING: Duration = Duration::from_secs(10);

pub struct Runner {
    pub worker: Worker,
    pub job: Job,
    /// That of the files, if the suite names it.
    pub format: Option<String>,
    pub limits: Limits,
    /// The limits for checking an answer.
    pub checking: Limits,
    /// The folder of the report, and within it that for the inputs of wrong answers.
    pub failures: (PathBuf, PathBuf),
}

impl Runner {
    /// The automata are brought to one alphabet first, which is not timed.
    pub fn run(&mut self, input: &Case) -> Result<Measured, Failure> {
        let limits = self.limits.restarted();
        let records = match input {
            Case::Automata(records) => records,
            Case::File(file) => return self.run_on_file(file, &limits),
        };
        let program = self.worker.setup().program.as_ref();
        let texts = program.map_or(Ok(Vec::new()), |(program, _)| {
            program.pattern_texts(records, &limits)
        })?;
        let request = Request {
            texts,
            ..Request::new(self.job, &limits)
        };
        match &records[..] {
            [left, right] => {
                let pair = Pair::new(&left.automaton, &right.automaton, &limits)?;
                self.worker.ask(&request, &[pair.left(), pair.right()])
            }
            _ => self.worker.ask(&request, &[&records[0].automaton]),
        }
    }

    /// A language that is not expanded reaches the backend as its file.
    fn run_on_file(&mut self, file: &Intersection, limits: &Limits) -> Result<Measured, Failure> {
        let path = PathBuf::from(&*file.parts[0].identity.origin.source);
        let mut request = Request::new(self.job, limits);
        let program = self
            .worker
            .setup()
            .program
            .as_ref()
            .map(|(program, _)| program);
        let is_expanded = file
            .parts
            .iter()
            .all(|part| part.language.as_automaton().is_some());
        let mut automata = Vec::new();
        match program {
            Some(program) if program.takes_smtlib() => {
                request.texts = vec![self.smtlib_text(&path)?]
            }
            None if !is_expanded => request.file = Some((path, self.format.clone())),
            _ => automata = Aligned::new(&file.language().afresh())?.factors(limits)?,
        }
        self.worker.ask(&request, &automata.iter().collect_vec())
    }

    fn smtlib_text(&self, path: &Path) -> Result<Vec<u8>, Failure> {
        let format = self
            .format
            .as_deref()
            .or(Format::of_path(path).map(Format::name));
        if format != Some("smtlib") {
            return Err(Failure(
                Status::Refused,
                "it takes SMT-LIB, and the input is in another format".into(),
            ));
        }
        let mut text = Vec::new();
        let read = std::fs::File::open(path)
            .and_then(nerode_formats::decoded)
            .and_then(|mut file| file.read_to_end(&mut text));
        read.map(|_| text)
            .map_err(|error| Failure(Status::Refused, format!("{}: {error}", path.display())))
    }

    /// How the backend fails on an input, if it does.
    fn fault(&mut self, input: &[Automaton]) -> Option<Flaw> {
        if is_interrupted() || input.is_empty() {
            return None;
        }
        let input = Case::of(self.job, input);
        match self.run(&input) {
            Ok(Measured { answer, .. }) => {
                checking::rule(self.job.task(), &input, &[&answer], &self.checking)
                    .pop()?
                    .ok()?
            }
            Err(Failure(status, cause)) => status.is_fault().then_some(Flaw::Malformed(cause)),
        }
    }

    /// The first of some inputs on which the backend crashes, if that is found soon.
    pub fn find_crash(&mut self, inputs: impl Iterator<Item = Case>) -> Option<Case> {
        let started = Instant::now();
        let mut inputs =
            inputs.take_while(|_| started.elapsed() < LOADING_TIME_LIMIT && !is_interrupted());
        inputs.find(|input| matches!(self.run(input), Err(Failure(Status::Crashed, _))))
    }

    /// Shrinks an input on which the backend has failed, and saves it.
    pub fn evidence(&mut self, input: &Case, cause: &str, progress: &dyn Fn(&str)) -> Evidence {
        let name = input.name();
        let backend = self.worker.setup().backend.clone();
        let (task, limits) = (self.job.task(), self.checking.restarted());
        let automata = input.automata(&limits);
        if self.job == Job::Emptiness && self.fault(&automata).is_none() {
            // The mistake is not in the automata, so the file itself is the evidence.
            return Evidence {
                detail: format!("on {name}: {cause}"),
                counterexample: None,
            };
        }
        let whole = Mistake::new(name.clone(), automata, Flaw::Malformed(cause.into()));
        let mistake = whole.shrunk_within(
            SHRINKING,
            task,
            &limits,
            |input| self.fault(input),
            |states, tries| {
                progress(&format!(
                    "shrinking what {backend} fails on: {states} states after {tries} tries"
                ));
            },
        );
        let folder = self.failures.0.join(&self.failures.1);
        let file = std::fs::create_dir_all(&folder)
            .and_then(|()| mistake.save_by(&folder, &backend, |input| self.fault(input)));
        if let Some((_, scratch)) = self.worker.setup().program.clone() {
            self.fault(&mistake.input);
            _ = copy_files(&scratch, &folder.join(format!("wrong-{backend}")));
        }
        let relative = |file: &Path| {
            file.strip_prefix(&self.failures.0)
                .unwrap_or(file)
                .display()
                .to_string()
        };
        let counterexample = file.as_deref().ok().map(relative);
        let detail = match file {
            Err(error) => format!("on {name}: {cause}; the input cannot be saved: {error}"),
            Ok(_) if mistake.input == whole.input => format!("on {name}: {cause}"),
            Ok(_) => format!(
                "on {name}, shrunk to {}: {}",
                counted(mistake.states() as u64, "state", "states"),
                mistake.flaw
            ),
        };
        Evidence {
            detail,
            counterexample,
        }
    }
}

/// What a program was given, and what it has printed and written.
fn copy_files(from: &Path, to: &Path) -> std::io::Result<()> {
    std::fs::create_dir_all(to)?;
    std::fs::read_dir(from)?
        .flatten()
        .try_for_each(|file| std::fs::copy(file.path(), to.join(file.file_name())).map(drop))
}
