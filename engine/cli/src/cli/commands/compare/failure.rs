//! A mistake of a backend, as it is shown to the backend's author.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use nerode_automata::Task;
use nerode_batch::Mistake;
use nerode_formats::names::printed;
use serde_json::{Value, json};

use crate::cli::console::Console;
use crate::cli::text::counted;

/// The time for shrinking one input.
pub const SHRINKING_TIME: Duration = Duration::from_secs(60);
/// The time for one try while shrinking, unless `--timeout` is given. There has to be a limit,
/// since a smaller input may make the backend hang.
pub const TIME_PER_TRY: Duration = Duration::from_secs(10);
/// The least time between two notes on how far shrinking has come.
const NOTE_EVERY: Duration = Duration::from_secs(2);

/// The first mistake of a backend, shrunk.
pub struct Failure<'a> {
    pub backend: &'a str,
    pub mistake: Mistake,
    /// Where the shrunk input is, unless saving it has failed.
    pub file: Option<PathBuf>,
    /// The command line that shows the mistake again.
    pub command: Option<String>,
}

impl Failure<'_> {
    pub fn as_text(&self) -> String {
        let mut text = format!(
            "\n{} is wrong on {}. Shrunk to {}:\n  {}",
            self.backend,
            printed(&self.mistake.name),
            counted(self.mistake.states() as u64, "state", "states"),
            self.mistake.flaw
        );
        if let Some(command) = &self.command {
            text += &format!("\nTo see it again:\n  {command}");
        }
        text
    }

    pub fn as_json(&self) -> Value {
        json!({
            "input": self.mistake.name,
            "states": self.mistake.states(),
            "cause": self.mistake.flaw.to_string(),
            "file": self.file.as_deref().map(Path::to_string_lossy),
            "command": self.command,
        })
    }
}

/// A callback for shrinking, which prints a note at the start and then now and again.
pub fn shrinking_progress(backend: &str, console: &Console) -> impl FnMut(usize, u64) {
    let mut last_note = Instant::now();
    move |states, tries| {
        if tries == 0 || last_note.elapsed() > NOTE_EVERY {
            let states = counted(states as u64, "state", "states");
            let tries = counted(tries, "try", "tries");
            console.note(format_args!(
                "shrinking what {backend} fails on: {states} after {tries}"
            ));
            last_note = Instant::now();
        }
    }
}

/// The command line that races one backend on one file.
pub fn command_to_repeat(file: &Path, task: Task, backend: &str, plugins: &[PathBuf]) -> String {
    let mut command = format!(
        "nerode compare {} --task {} --backends {backend}",
        quoted(file),
        task.name()
    );
    for library in plugins {
        command += &format!(" --plugin {}", quoted(library));
    }
    command
}

/// A path as a shell takes it.
pub fn quoted(path: &Path) -> String {
    // A path that starts with a dash would be taken for a flag.
    let text = path.to_string_lossy();
    let safe = if text.len() > 1 && text.starts_with('-') {
        format!("./{text}")
    } else {
        text.into()
    };
    shlex::try_quote(&safe).unwrap_or_default().into_owned()
}
