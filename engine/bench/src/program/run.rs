//! Running a program on one input. No shell takes part.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use nerode_automata::numbered::numbered;
use nerode_automata::{Automaton, Limits};
use nerode_formats::{Destination, Encoder, Record, RegexSyntax, Writer};

use super::description::Program;
use super::reading::Output;
use crate::job::Job;
use crate::outcome::{Answer, Failure, Status};

/// A program that prints more bytes than this is stopped, and no more is read of any of its files.
const MAX_OUTPUT_BYTES: u64 = 1 << 30;
/// How often the size of its output is checked.
const POLL: Duration = Duration::from_millis(50);

impl Program {
    /// For a program that takes patterns, the text of the file for each record: the pattern as it
    /// was typed, where there is one. Other programs get none.
    pub fn pattern_texts(
        &self,
        records: &[Record],
        limits: &Limits,
    ) -> Result<Vec<Vec<u8>>, Failure> {
        let format = match self.input_format() {
            Ok(format) if format.is_list() => format,
            _ => return Ok(Vec::new()),
        };

        let encoder = Encoder::new(format, false, RegexSyntax::Rust);
        let mut texts = Vec::new();
        for record in records {
            let encoded = encoder.encode_original(record, limits)?;
            texts.push(encoded.into_text().unwrap_or_default());
        }
        Ok(texts)
    }

    /// Runs the program on one input, with its files in `scratch`, and returns its answer and its
    /// time. Where there are `texts`, they are the content of the input files.
    ///
    /// A program that exceeds its time is left running. The worker's parent kills it with the
    /// worker.
    pub fn run(
        &self,
        job: Job,
        input: &[Automaton],
        texts: &[Vec<u8>],
        scratch: &Path,
        limits: &Limits,
    ) -> Result<(Answer, Duration), Failure> {
        _ = std::fs::remove_dir_all(scratch);
        std::fs::create_dir_all(scratch).map_err(Failure::refused)?;
        let files = self
            .write_inputs(input, texts, scratch, limits)
            .map_err(|error| Failure::refused(format!("{error:#}")))?;
        let result_format = self.result_format().map_err(Failure::refused)?;
        let result_file = scratch.join(format!("output.{}", result_format.extension()));

        let stdout = scratch.join("stdout");
        let stderr = scratch.join("stderr");
        let mut command = self.command(job, &files, &result_file);
        command.stdout(File::create(&stdout).map_err(Failure::refused)?);
        command.stderr(File::create(&stderr).map_err(Failure::refused)?);

        let limit = limits.timeout().unwrap_or(Duration::MAX);
        let (status, elapsed) = run_within(limit, command, [&stdout, &stderr])?;

        let output = Output {
            program: self,
            status,
            stdout: read(&stdout).unwrap_or_default(),
            stderr: read(&stderr).unwrap_or_default(),
            file: read(&result_file).ok(),
        };
        Ok((output.answer(job, input, limits)?, output.time(elapsed)?))
    }

    fn write_inputs(
        &self,
        input: &[Automaton],
        texts: &[Vec<u8>],
        scratch: &Path,
        limits: &Limits,
    ) -> anyhow::Result<Vec<PathBuf>> {
        let format = self.input_format()?;
        let count = input.len().max(texts.len());
        let write = |index: usize| {
            let name = match count {
                1 => "input".into(),
                2 => ["left", "right"][index].into(),
                _ => format!("input-{}", index + 1),
            };
            let path = scratch.join(format!("{name}.{}", format.extension()));
            if let Some(text) = texts.get(index) {
                std::fs::write(&path, text)?;
            } else {
                let mut writer = Writer::new(Destination::file(&path)?, format)?;
                let automaton = numbered(&input[index], limits)?;
                writer.write(&Record::identified(Default::default(), automaton))?;
                writer.finish()?;
            }
            Ok(path)
        };
        (0..count).map(write).collect()
    }

    fn command(&self, job: Job, files: &[PathBuf], output: &Path) -> Command {
        let first = files[0].as_os_str();
        let last = files[files.len() - 1].as_os_str();
        let values = [
            ("{input}", first),
            ("{left}", first),
            ("{right}", last),
            ("{output}", output.as_os_str()),
            ("{task}", job.name().as_ref()),
        ];

        let name = &self.command[0];
        let mut command = Command::new(if name.contains('/') {
            self.folder.join(name)
        } else {
            name.into()
        });
        for word in &self.command[1..] {
            if word == "{inputs}" {
                command.args(files);
            } else {
                command.arg(fill_placeholders(word, &values));
            }
        }
        command.current_dir(&self.folder).stdin(Stdio::null());
        command
    }
}

/// Replaces each placeholder in an argument by its value. A value is not searched for placeholders
/// in turn.
fn fill_placeholders(argument: &str, values: &[(&str, &OsStr)]) -> OsString {
    let mut filled = OsString::new();
    let mut rest = argument;
    while let Some(next) = rest.chars().next() {
        let character = &rest[..next.len_utf8()];
        let placeholder = values.iter().find(|(name, _)| rest.starts_with(name));
        let (consumed, value) = placeholder
            .copied()
            .unwrap_or((character, character.as_ref()));
        filled.push(value);
        rest = &rest[consumed.len()..];
    }
    filled
}

/// Runs a command whose standard output and error go to the files `streams`, and returns how it
/// ended and how long it ran.
fn run_within(
    limit: Duration,
    mut command: Command,
    streams: [&Path; 2],
) -> Result<(ExitStatus, Duration), Failure> {
    let (sender, exit) = crossbeam::channel::bounded(1);
    let started = Instant::now();
    let mut child = command.spawn().map_err(|error| {
        let program = command.get_program().display();
        Failure(Status::Crashed, format!("{program} cannot be run: {error}"))
    })?;
    // A thread of its own waits for the child, so that the time is not rounded up to a poll.
    std::thread::spawn(move || sender.send(child.wait().map(|status| (status, started.elapsed()))));

    let is_too_long = |path: &Path| {
        path.metadata()
            .is_ok_and(|file| file.len() > MAX_OUTPUT_BYTES)
    };
    while let Some(left) = limit.checked_sub(started.elapsed()) {
        if let Ok(outcome) = exit.recv_timeout(left.min(POLL)) {
            return outcome.map_err(Failure::refused);
        }
        if streams.into_iter().any(is_too_long) {
            return Err(Failure::invalid(format!(
                "it printed more than {} MiB",
                MAX_OUTPUT_BYTES >> 20
            )));
        }
    }
    Err(Failure::timed_out(limit))
}

fn read(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?
        .take(MAX_OUTPUT_BYTES)
        .read_to_end(&mut bytes)?;
    Ok(bytes)
}
