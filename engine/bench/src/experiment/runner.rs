//! One backend in a worker, under a workload's limits, and the evidence of its faults.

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
use crate::job::Job;
use crate::outcome::{Failure, Status};
use crate::process::{LOADING_TIME_LIMIT, is_interrupted};
use crate::program::Program;
use crate::report::counted;
use crate::worker::{Measured, Request, Worker};

/// The time for shrinking one input.
const SHRINKING_TIME_LIMIT: Duration = Duration::from_secs(10);

/// What a report says of a fault.
pub struct Evidence {
    pub detail: String,
    /// The file of the shrunk input, relative to the report.
    pub counterexample: Option<String>,
}

pub struct Runner {
    pub worker: Worker,
    pub job: Job,
    /// The format of the input files, if the suite names it.
    pub format: Option<String>,
    /// The limits for running the backend.
    pub limits: Limits,
    /// The limits for checking an answer.
    pub check_limits: Limits,
    pub report_folder: PathBuf,
    /// The folder within the report for the inputs of wrong answers.
    pub failures: PathBuf,
}

impl Runner {
    /// Runs the backend once on an input. The automata are brought to one alphabet first, which is
    /// not timed.
    pub fn run(&mut self, input: &Case) -> Result<Measured, Failure> {
        let limits = self.limits.restarted();
        let records = match input {
            Case::Automata(records) => records,
            Case::File(file) => return self.run_on_file(file, &limits),
        };

        let mut request = Request::new(self.job, &limits);
        if let Some(program) = self.program() {
            request.texts = program.pattern_texts(records, &limits)?;
        }
        match &records[..] {
            [left, right] => {
                let pair = Pair::new(&left.automaton, &right.automaton, &limits)?;
                self.worker.ask(&request, &[pair.left(), pair.right()])
            }
            _ => self.worker.ask(&request, &[&records[0].automaton]),
        }
    }

    fn program(&self) -> Option<&Program> {
        let (program, _) = self.worker.setup().program.as_ref()?;
        Some(program)
    }

    /// A language that is not expanded reaches the backend as its file.
    fn run_on_file(&mut self, file: &Intersection, limits: &Limits) -> Result<Measured, Failure> {
        let path = PathBuf::from(&*file.parts[0].identity.origin.source);
        let mut request = Request::new(self.job, limits);
        let is_expanded = file
            .parts
            .iter()
            .all(|part| part.language.as_automaton().is_some());
        let mut automata = Vec::new();
        match self.program() {
            Some(program) if program.takes_smtlib() => {
                request.texts = vec![self.smtlib_text(&path)?]
            }
            None if !is_expanded => request.file = Some((path, self.format.clone())),
            _ => automata = Aligned::new(&file.language().without_expansions())?.factors(limits)?,
        }
        self.worker.ask(&request, &automata.iter().collect_vec())
    }

    fn smtlib_text(&self, path: &Path) -> Result<Vec<u8>, Failure> {
        let format = self
            .format
            .as_deref()
            .or(Format::of_path(path).map(Format::name));
        if format != Some("smtlib") {
            return Err(Failure::refused(
                "it takes SMT-LIB, and the input is in another format",
            ));
        }

        let mut text = Vec::new();
        std::fs::File::open(path)
            .and_then(nerode_formats::decoded)
            .and_then(|mut file| file.read_to_end(&mut text))
            .map_err(|error| Failure::refused(format!("{}: {error}", path.display())))?;
        Ok(text)
    }

    /// How the backend fails on an input, if it does.
    fn find_flaw(&mut self, input: &[Automaton]) -> Option<Flaw> {
        if is_interrupted() || input.is_empty() {
            return None;
        }
        let input = Case::of(self.job, input);
        match self.run(&input) {
            Ok(Measured { answer, .. }) => {
                let task = self.job.task();
                let mut findings = checking::check(task, &input, &[&answer], &self.check_limits);
                // An answer that cannot be checked shows no flaw.
                findings.pop()?.unwrap_or(None)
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

    /// Shrinks an input on which the backend has failed for this `cause`, and saves it.
    pub fn evidence(&mut self, input: &Case, cause: &str, progress: &dyn Fn(&str)) -> Evidence {
        let name = input.name();
        let limits = self.check_limits.restarted();
        let automata = input.automata(&limits);
        if self.job == Job::Emptiness && self.find_flaw(&automata).is_none() {
            // The backend does not fail on the expanded automata, so the file itself is the
            // evidence.
            return Evidence {
                detail: format!("on {name}: {cause}"),
                counterexample: None,
            };
        }

        let original = Mistake::new(name.clone(), automata, Flaw::Malformed(cause.into()));
        let shrunk = self.shrink(&original, &limits, progress);
        let file = match self.save(&shrunk) {
            Ok(file) => file,
            Err(error) => {
                return Evidence {
                    detail: format!("on {name}: {cause}; the input cannot be saved: {error}"),
                    counterexample: None,
                };
            }
        };

        let detail = if shrunk.input == original.input {
            format!("on {name}: {cause}")
        } else {
            let states = counted(shrunk.states() as u64, "state", "states");
            format!("on {name}, shrunk to {states}: {}", shrunk.flaw)
        };
        let relative = file.strip_prefix(&self.report_folder).unwrap_or(&file);
        Evidence {
            detail,
            counterexample: Some(relative.display().to_string()),
        }
    }

    fn shrink(&mut self, mistake: &Mistake, limits: &Limits, progress: &dyn Fn(&str)) -> Mistake {
        let backend = self.worker.setup().backend.clone();
        mistake.shrunk_within(
            SHRINKING_TIME_LIMIT,
            self.job.task(),
            limits,
            |input| self.find_flaw(input),
            |states, tries| {
                progress(&format!(
                    "shrinking what {backend} fails on: {states} states after {tries} tries"
                ));
            },
        )
    }

    /// Writes the input of a mistake into the report, and returns its file. For a program it also
    /// keeps the files of a run on that input.
    fn save(&mut self, mistake: &Mistake) -> std::io::Result<PathBuf> {
        let backend = self.worker.setup().backend.clone();
        let folder = self.report_folder.join(&self.failures);
        let file = std::fs::create_dir_all(&folder)
            .and_then(|()| mistake.save_by(&folder, &backend, |input| self.find_flaw(input)));

        if let Some((_, scratch)) = self.worker.setup().program.clone() {
            // The scratch folder has the files of the last run, so the program runs once more.
            self.find_flaw(&mistake.input);
            _ = copy_files(&scratch, &folder.join(format!("wrong-{backend}")));
        }
        file
    }
}

/// Copies the files of one folder into another.
fn copy_files(from: &Path, to: &Path) -> std::io::Result<()> {
    std::fs::create_dir_all(to)?;
    for file in std::fs::read_dir(from)?.flatten() {
        std::fs::copy(file.path(), to.join(file.file_name()))?;
    }
    Ok(())
}
