//! Everything that goes to standard error: errors, warnings, notes and progress.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use indicatif::HumanCount;
use itertools::Itertools;
use nerode_batch::{Monitor, Summary};
use nerode_formats::Problem;
use nerode_formats::names::printed;

use crate::cli::progress::{Progress, Stage};
use crate::cli::status::Status;
use crate::cli::text::{counted, printable};

/// How often [`Console::during`] updates the time that it shows.
const TICK: Duration = Duration::from_millis(500);

pub struct Console {
    quiet: bool,
    /// Whether each file that is passed over gets a line, and not just a count at the end.
    lists_passed_over: AtomicBool,
    progress: Progress,
    has_shown_an_error: AtomicBool,
    /// Without a bar, each slow automaton is named once in a line of its own. These have been.
    named_as_slow: Mutex<Vec<String>>,
}

impl Console {
    pub fn new(quiet: bool, verbose: bool) -> Arc<Self> {
        Arc::new(Self {
            quiet,
            lists_passed_over: verbose.into(),
            progress: Progress::new(quiet),
            has_shown_an_error: false.into(),
            named_as_slow: Mutex::default(),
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

    pub fn warn(&self, message: impl Display) {
        self.note(format_args!("nerode: warning: {message}"));
    }

    /// The callback by which a writer warns that another tool would misread its output.
    pub fn writer_warnings(self: &Arc<Self>) -> impl FnMut(&str) + Send + use<> {
        let console = self.clone();
        move |warning| console.warn(warning)
    }

    /// Prints a line, unless `--quiet` is given.
    pub fn note(&self, message: impl Display) {
        if !self.quiet {
            self.line(message);
        }
    }

    /// Adds a hint to the error of a command, or else gives it as a note.
    pub fn with_hint<T>(
        &self,
        hint: Option<String>,
        outcome: anyhow::Result<T>,
    ) -> anyhow::Result<T> {
        let Some(hint) = hint else { return outcome };
        match outcome {
            Ok(value) => {
                self.note(hint);
                Ok(value)
            }
            Err(error) => Err(anyhow::anyhow!("{error:#}\n{hint}")),
        }
    }

    /// Turns the progress bar off, for when results go to the same screen, or the next command of a
    /// pipe draws its own bar.
    pub fn disable_bar(&self) {
        self.progress.disable();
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

        let started = Instant::now();
        let what = what();
        let (running, stopped) = mpsc::channel::<()>();
        let result = std::thread::scope(|scope| {
            // Dropping the sender ends the thread below, even if the work panics.
            let _running = running;
            scope.spawn(move || {
                while stopped.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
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
    pub fn list_passed_over(&self) {
        self.lists_passed_over.store(true, Ordering::Relaxed);
    }

    /// Says how many files were passed over, unless each has been named.
    pub fn mention_passed_over(&self, files: u64) {
        if files > 0 && !self.lists_passed_over.load(Ordering::Relaxed) {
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
            self.error(found_no_automaton(summary.passed_over));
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

    fn show_slow_below_bar(&self, automata: &[(String, Duration)]) {
        if automata.is_empty() {
            return self.progress.remark(None);
        }
        let list = automata
            .iter()
            .map(|(name, time)| format!("{} ({} s)", printed(name), time.as_secs()))
            .join(", ");
        self.progress
            .remark(Some(printable(&format!("still on {list}"))));
    }

    fn name_newly_slow(&self, automata: &[(String, Duration)]) {
        let mut named = self
            .named_as_slow
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        for (name, _) in automata {
            if !named.contains(name) {
                self.note(format_args!("nerode: still on {}", printed(name)));
            }
        }
        *named = automata.iter().map(|(name, _)| name.clone()).collect();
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
            self.show_slow_below_bar(automata);
        } else if !automata.is_empty() && io::stderr().is_terminal() {
            self.name_newly_slow(automata);
        }
    }

    fn wants_failures_early(&self) -> bool {
        true
    }

    fn failed(&self, problem: &Problem) {
        self.error(problem);
    }

    fn passed_over(&self, entry: &Problem) {
        if self.lists_passed_over.load(Ordering::Relaxed) {
            self.line(format_args!("nerode: passed over {entry}"));
        }
    }

    fn warning(&self, problem: &Problem) {
        self.warn(problem);
    }
}

/// The error for an input in which every file was passed over.
pub fn found_no_automaton(passed_over: u64) -> String {
    format!(
        "found no automaton, and passed over {}; -v says why, and --from names a format",
        counted(passed_over, "file", "files")
    )
}
