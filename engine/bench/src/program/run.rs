//! Running a program on one input. No shell takes part.

use std::ffi::OsString;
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

/// A program that writes more than this is taken to babble.
const MOST_OUTPUT: u64 = 1 << 30;
const POLL: Duration = Duration::from_millis(50);

fn refused(cause: impl ToString) -> Failure {
    Failure(Status::Refused, cause.to_string())
}

impl Program {
    /// If it takes patterns, each record as its file: the line that was typed, where there is one.
    pub fn texts(&self, records: &[Record], limits: &Limits) -> Result<Vec<Vec<u8>>, Failure> {
        let Some(format) = self.input_format().ok().filter(|format| format.is_list()) else {
            return Ok(Vec::new());
        };
        let encoder = Encoder::new(format, false, RegexSyntax::Rust);
        let text = |record| {
            Ok(encoder
                .encode_original(record, limits)?
                .into_text()
                .unwrap_or_default())
        };
        records.iter().map(text).collect()
    }

    /// It is left running if it is late, for the worker's parent to end.
    pub fn run(
        &self,
        job: Job,
        input: &[Automaton],
        texts: &[Vec<u8>],
        scratch: &Path,
        limits: &Limits,
    ) -> Result<(Answer, Duration), Failure> {
        _ = std::fs::remove_dir_all(scratch);
        std::fs::create_dir_all(scratch).map_err(refused)?;
        let files = self
            .write(input, texts, scratch, limits)
            .map_err(|error| refused(format!("{error:#}")))?;
        let output = scratch.join(format!(
            "output.{}",
            self.result_format().map_err(refused)?.extension()
        ));
        let streams = ["stdout", "stderr"].map(|name| scratch.join(name));
        let mut command = self.command(job, &files, &output);
        command
            .stdout(File::create(&streams[0]).map_err(refused)?)
            .stderr(File::create(&streams[1]).map_err(refused)?);

        let (status, whole) = wait(command, &streams, limits.timeout().unwrap_or(Duration::MAX))?;
        let [out, err] = streams.map(|path| read(&path).unwrap_or_default());
        let remains = Output {
            program: self,
            status,
            out,
            err,
            file: read(&output).ok(),
        };
        Ok((remains.answer(job, input, limits)?, remains.time(whole)?))
    }

    fn write(
        &self,
        input: &[Automaton],
        texts: &[Vec<u8>],
        scratch: &Path,
        limits: &Limits,
    ) -> anyhow::Result<Vec<PathBuf>> {
        let (format, count) = (self.input_format()?, input.len().max(texts.len()));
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
                writer.write(&Record::identified(
                    Default::default(),
                    numbered(&input[index], limits)?,
                ))?;
                writer.finish()?;
            }
            Ok(path)
        };
        (0..count).map(write).collect()
    }

    fn command(&self, job: Job, files: &[PathBuf], output: &Path) -> Command {
        let (first, last) = (files[0].as_os_str(), files[files.len() - 1].as_os_str());
        let values = [
            ("{input}", first),
            ("{left}", first),
            ("{right}", last),
            ("{output}", output.as_os_str()),
            ("{task}", job.name().as_ref()),
        ];
        let filled = |mut word: &str| {
            let mut argument = OsString::new();
            while let Some(next) = word.chars().next() {
                let (length, value) = match values
                    .iter()
                    .find(|(placeholder, _)| word.starts_with(placeholder))
                {
                    Some((placeholder, value)) => (placeholder.len(), *value),
                    None => (next.len_utf8(), word[..next.len_utf8()].as_ref()),
                };
                argument.push(value);
                word = &word[length..];
            }
            argument
        };
        let name = &self.command[0];
        let mut command = Command::new(if name.contains('/') {
            self.folder.join(name)
        } else {
            name.into()
        });
        for word in &self.command[1..] {
            if word == "{inputs}" {
                command.args(files)
            } else {
                command.arg(filled(word))
            };
        }
        command.current_dir(&self.folder).stdin(Stdio::null());
        command
    }
}

fn wait(
    mut command: Command,
    streams: &[PathBuf],
    limit: Duration,
) -> Result<(ExitStatus, Duration), Failure> {
    let ((sender, ended), started) = (crossbeam::channel::bounded(1), Instant::now());
    let child = command.spawn();
    let unstarted = |error| {
        Failure(
            Status::Crashed,
            format!("{} cannot be run: {error}", command.get_program().display()),
        )
    };
    let mut child = child.map_err(unstarted)?;
    std::thread::spawn(move || sender.send(child.wait().map(|status| (status, started.elapsed()))));
    while let Some(left) = limit.checked_sub(started.elapsed()) {
        if let Ok(ending) = ended.recv_timeout(left.min(POLL)) {
            return ending.map_err(refused);
        } else if streams
            .iter()
            .any(|path| path.metadata().is_ok_and(|file| file.len() > MOST_OUTPUT))
        {
            return Err(Failure::invalid(format!(
                "it printed more than {} MiB",
                MOST_OUTPUT >> 20
            )));
        }
    }
    Err(Failure::timed_out(limit))
}

fn read(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?
        .take(MOST_OUTPUT)
        .read_to_end(&mut bytes)
        .map(|_| bytes)
}
