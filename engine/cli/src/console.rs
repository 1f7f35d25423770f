//! Everything that goes to standard error, and the look of what goes to standard output.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Duration;

use comfy_table::{CellAlignment, Table};
use indicatif::{HumanCount, ProgressBar, ProgressDrawTarget, ProgressState, ProgressStyle};
use nerode_batch::{Monitor, Summary};
use nerode_formats::Problem;

use crate::Status;

/// A run that is over sooner shows no progress bar.
const BAR_AFTER: Duration = Duration::from_millis(300);

pub struct Console {
    quiet: bool,
    bar: ProgressBar,
    may_draw: AtomicBool,
    has_shown_an_error: AtomicBool,
    automata: Arc<AtomicU64>,
}

impl Console {
    pub fn new(quiet: bool) -> Arc<Self> {
        Arc::new(Self {
            quiet,
            bar: ProgressBar::hidden(),
            may_draw: (!quiet && io::stderr().is_terminal()).into(),
            has_shown_an_error: false.into(),
            automata: Arc::default(),
        })
    }

    fn line(&self, line: impl Display) {
        self.bar.suspend(|| _ = writeln!(io::stderr(), "{}", printable(&line.to_string())));
    }

    pub fn error(&self, message: impl Display) {
        self.has_shown_an_error.store(true, Ordering::Relaxed);
        self.line(format_args!("nerode: {message}"));
    }

    pub fn has_shown_an_error(&self) -> bool {
        self.has_shown_an_error.load(Ordering::Relaxed)
    }

    pub fn note(&self, message: impl Display) {
        if !self.quiet {
            self.line(message);
        }
    }

    /// Draws no progress bar: results go to the same screen, or the next command of a pipe has one.
    pub fn give_way(&self) {
        self.may_draw.store(false, Ordering::Relaxed);
    }

    /// Shows progress through steps that are not automata.
    pub fn step(&self, done: usize, total: usize, what: &str) {
        if self.may_draw.swap(false, Ordering::Relaxed) {
            let style = ProgressStyle::with_template("{bar:30} {pos}/{len}  {elapsed}  {wide_msg}");
            self.bar.set_style(style.expect("the template is well formed"));
            self.bar.set_length(total as u64);
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
            self.bar.enable_steady_tick(Duration::from_secs(1));
        }
        self.bar.set_position(done as u64);
        self.bar.set_message(printable(what));
    }

    /// Takes the progress bar off the screen.
    pub fn finish(&self) {
        self.bar.finish_and_clear();
    }

    /// Ends a batch: says what was left out, and gives the status.
    pub fn conclude(&self, summary: &Summary) -> Status {
        self.finish();
        if summary.passed_over > 0 {
            self.note(format_args!(
                "passed over {}: hidden, or no automata",
                counted(summary.passed_over, "file", "files")
            ));
        }
        if summary.failed > 1 {
            self.note(format_args!(
                "{} failed, {} processed",
                HumanCount(summary.failed),
                HumanCount(summary.automata)
            ));
        }
        if summary.failed > 0 { Status::Trouble } else { Status::Done }
    }

    fn style(&self, has_total: bool) -> ProgressStyle {
        let automata = self.automata.clone();
        let rate = move |state: &ProgressState, out: &mut dyn std::fmt::Write| {
            let count = automata.load(Ordering::Relaxed);
            _ = write!(
                out,
                "{} automata, {}/s",
                HumanCount(count),
                HumanCount((count as f64 / state.elapsed().as_secs_f64()) as u64)
            );
        };
        let template = if has_total {
            "{wide_bar} {percent:>3}%  {rate}, {eta} left"
        } else {
            "{spinner} {rate}, {elapsed} so far"
        };
        ProgressStyle::with_template(template).expect("the template is well formed").with_key("rate", rate)
    }
}

impl Monitor for Console {
    fn progress(&self, automata: u64, done: u64, total: u64) {
        if !self.may_draw.load(Ordering::Relaxed) || self.bar.elapsed() < BAR_AFTER {
            return;
        }
        self.automata.store(automata, Ordering::Relaxed);
        if self.bar.length() != Some(total) {
            self.bar.set_length(total);
            self.bar.set_style(self.style(total > 0));
            self.bar.set_position(done);
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
            self.bar.enable_steady_tick(Duration::from_millis(200));
        }
        self.bar.set_position(done);
    }

    fn merging(&self) {
        let style =
            ProgressStyle::with_template("{spinner} merging what was spilled to disk, {elapsed} so far");
        self.bar.set_style(style.expect("the template is well formed"));
    }

    fn failed(&self, problem: &Problem) {
        self.error(problem);
    }

    fn warning(&self, problem: &Problem) {
        self.note(format_args!("nerode: warning: {problem}"));
    }
}

/// Users' text with its control characters spelled out, so that it cannot drive the terminal.
pub fn printable(text: &str) -> String {
    let spelled =
        |c: char| if c.is_control() && c != '\n' { c.escape_default().to_string() } else { c.to_string() };
    text.chars().map(spelled).collect()
}

/// `1 file`, `1,024 files`.
pub fn counted(count: u64, one: &str, many: &str) -> String {
    format!("{} {}", HumanCount(count), if count == 1 { one } else { many })
}

/// Prints to standard output. A closed pipe is no error, so that the status still tells the answer.
pub fn print(text: impl Display) -> io::Result<()> {
    writeln!(io::stdout(), "{text}")
        .or_else(|error| if error.kind() == io::ErrorKind::BrokenPipe { Ok(()) } else { Err(error) })
}

/// Columns without borders. Those whose heading starts with `>` are aligned to the right.
pub fn table<R: IntoIterator<Item = String>>(headings: &[&str], rows: impl IntoIterator<Item = R>) -> String {
    let mut table = Table::new();
    table
        .load_preset(comfy_table::presets::NOTHING)
        .set_header(headings.iter().map(|heading| heading.trim_start_matches('>')));
    table.add_rows(
        rows.into_iter().map(|row| row.into_iter().map(|cell| printable(&cell)).collect::<Vec<_>>()),
    );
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
