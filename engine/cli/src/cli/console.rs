//! Everything that goes to standard error, and the look of what goes to standard output.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use comfy_table::{CellAlignment, Table};
use indicatif::HumanCount;
use itertools::Itertools;
use nerode_batch::{Monitor, Summary};
use nerode_formats::Problem;
use nerode_formats::names::{is_unprintable, printed};

use crate::cli::progress::{Progress, Stage};
use crate::cli::status::Status;

pub struct Console {
    quiet: bool,
    names_passed_over: AtomicBool,
    progress: Progress,
    has_shown_an_error: AtomicBool,
    /// Where there is no bar to name them in, the slow automata that have had a line of their own.
    named: Mutex<Vec<String>>,
}

impl Console {
    pub fn new(quiet: bool, verbose: bool) -> Arc<Self> {
        let (has_shown_an_error, named) = Default::default();
        Arc::new(Self {
            quiet,
            names_passed_over: verbose.into(),
            progress: Progress::new(quiet),
            has_shown_an_error,
            named,
        })
    }

    fn line(&self, line: impl Display) {
        self.progress
            .suspend(|| _ = writeln!(io::stderr(), "{}", printable(&line.to_string())));
    }

    pub fn error(&self, message: impl Display) {
        self.has_shown_an_error.store(true, Ordering::Relaxed);
        self.line(format_args!("nerode: {message}"));
    }

    pub fn has_shown_an_error(&self) -> bool {
        self.has_shown_an_error.load(Ordering::Relaxed)
    }

    /// What a writer tells where another tool would misread its output.
    pub fn caveats(self: &std::sync::Arc<Self>) -> impl FnMut(&str) + Send + use<> {
        let console = self.clone();
        move |caveat| console.note(format_args!("nerode: warning: {caveat}"))
    }

    pub fn note(&self, message: impl Display) {
        if !self.quiet {
            self.line(message);
        }
    }

    /// Adds a hint to the error of a command, or else gives it as a note.
    pub fn hinting<T>(
        &self,
        hint: Option<String>,
        outcome: anyhow::Result<T>,
    ) -> anyhow::Result<T> {
        let Some(hint) = hint else { return outcome };
        outcome
            .inspect(|_| self.note(&hint))
            .map_err(|error| anyhow::anyhow!("{error:#}\n{hint}"))
    }

    /// Draws no progress bar: results go to the same screen, or the next command of a pipe has one.
    pub fn give_way(&self) {
        self.progress.give_way();
    }

    /// Shows progress through steps that are not automata.
    pub fn step(&self, done: usize, total: usize, what: &str) {
        self.progress.step(done, total, printable(what));
    }

    /// Runs work that no engine reports on, and shows that it goes on.
    pub fn during<T>(&self, what: impl FnOnce() -> String, work: impl FnOnce() -> T) -> T {
        if !self.progress.may_draw() {
            return work();
        }
        let ((running, stopped), started, what) = (mpsc::channel::<()>(), Instant::now(), what());
        let result = std::thread::scope(|scope| {
            let _running = running;
            scope.spawn(move || {
                while stopped.recv_timeout(Duration::from_millis(500))
                    == Err(RecvTimeoutError::Timeout)
                {
                    self.progress.enter(Stage::Other("working"));
                    self.slow(&[(what.clone(), started.elapsed())]);
                }
            });
            work()
        });
        self.progress.clear();
        result
    }

    /// Takes the progress bar off the screen.
    pub fn finish(&self) {
        self.progress.finish();
    }

    /// Names each file of a folder that is passed over, where the user expects a result for each.
    pub fn name_passed_over(&self) {
        self.names_passed_over.store(true, Ordering::Relaxed);
    }

    pub fn mention_passed_over(&self, files: u64) {
        if files > 0 && !self.names_passed_over.load(Ordering::Relaxed) {
            self.note(format_args!(
                "passed over {}: hidden, or no automata (-v names them)",
                counted(files, "file", "files")
            ));
        }
    }

    /// Ends a batch: says what was left out, and gives the status.
    pub fn conclude(&self, summary: &Summary) -> Status {
        self.finish();
        if summary.failed == 0 && summary.is_total_failure() {
            self.error(nothing_but(summary.passed_over));
            return Status::Trouble;
        }
        self.mention_passed_over(summary.passed_over);
        if summary.failed > 1 {
            self.note(format_args!(
                "{} failed, {} processed",
                HumanCount(summary.failed),
                HumanCount(summary.automata)
            ));
        }
        if summary.failed > 0 {
            Status::Trouble
        } else {
            Status::Done
        }
    }
}

impl Monitor for Console {
    fn progress(&self, automata: u64, done: u64, total: u64) {
        self.progress.advance(automata, done, total);
    }

    fn comparing(&self) {
        self.progress
            .enter(Stage::Other("comparing automata with each other"));
    }

    fn merging(&self) {
        self.progress
            .enter(Stage::Other("merging what was spilled to disk"));
    }

    fn slow(&self, automata: &[(String, Duration)]) {
        if self.progress.may_draw() {
            let each = automata
                .iter()
                .map(|(name, time)| format!("{} ({} s)", printed(name), time.as_secs()))
                .join(", ");
            self.progress
                .remark((!each.is_empty()).then(|| printable(&format!("still on {each}"))));
        } else if !automata.is_empty() && io::stderr().is_terminal() {
            let mut named = self.named.lock().unwrap_or_else(PoisonError::into_inner);
            let new = automata.iter().filter(|(name, _)| !named.contains(name));
            new.for_each(|(name, _)| self.note(format_args!("nerode: still on {}", printed(name))));
            *named = automata.iter().map(|(name, _)| name.clone()).collect();
        }
    }

    fn wants_failures_early(&self) -> bool {
        true
    }

    fn failed(&self, problem: &Problem) {
        self.error(problem);
    }

    fn passed_over(&self, entry: &Problem) {
        if self.names_passed_over.load(Ordering::Relaxed) {
            self.line(format_args!("nerode: passed over {entry}"));
        }
    }

    fn warning(&self, problem: &Problem) {
        self.note(format_args!("nerode: warning: {problem}"));
    }
}

pub fn nothing_but(passed_over: u64) -> String {
    format!(
        "found no automaton, and passed over {}; -v says why, and --from names a format",
        counted(passed_over, "file", "files")
    )
}

/// Users' text with its control characters spelled out, so that it cannot drive the terminal.
pub fn printable(text: &str) -> String {
    let spelled = |c: char| {
        if is_unprintable(c) && c != '\n' {
            c.escape_default().to_string()
        } else {
            c.to_string()
        }
    };
    text.chars().map(spelled).collect()
}

/// An object of JSON with the field `id` too, for a rule that has one.
pub fn with_id(mut fields: serde_json::Value, id: Option<&str>) -> serde_json::Value {
    if let Some(id) = id {
        fields["id"] = id.into();
    }
    fields
}

/// `1 file`, `1,024 files`.
pub fn counted(count: u64, one: &str, many: &str) -> String {
    format!(
        "{} {}",
        HumanCount(count),
        if count == 1 { one } else { many }
    )
}

/// Prints to standard output. A closed pipe is no error, so that the status still tells the answer.
pub fn print(text: impl Display) -> io::Result<()> {
    writeln!(io::stdout(), "{text}").or_else(|error| {
        if error.kind() == io::ErrorKind::BrokenPipe {
            Ok(())
        } else {
            Err(error)
        }
    })
}

/// Columns without borders. Those whose heading starts with `>` are aligned to the right.
pub fn table<R: IntoIterator<Item = String>>(
    headings: &[&str],
    rows: impl IntoIterator<Item = R>,
) -> String {
    let mut table = Table::new();
    table.load_preset(comfy_table::presets::NOTHING).set_header(
        headings
            .iter()
            .map(|heading| heading.trim_start_matches('>')),
    );
    table.add_rows(rows.into_iter().map(|row| {
        row.into_iter()
            .map(|cell| printable(&cell))
            .collect::<Vec<_>>()
    }));
    for (column, heading) in table.column_iter_mut().zip(headings) {
        column.set_padding((0, 2));
        column.set_cell_alignment(if heading.starts_with('>') {
            CellAlignment::Right
        } else {
            CellAlignment::Left
        });
    }
    table.trim_fmt()
}

/// After a closed pipe, the exit status still tells the answer.
pub fn unless_closed(written: io::Result<()>) -> io::Result<()> {
    written.or_else(|error| {
        if error.kind() == io::ErrorKind::BrokenPipe {
            Ok(())
        } else {
            Err(error)
        }
    })
}
