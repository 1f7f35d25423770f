//! Running a batch job: its engine, and what it tells while it runs.

use std::io;
use std::sync::{Arc, Mutex};

use nerode::{Engine, Limits, Monitor, Problem, Summary};
use pyo3::prelude::*;

use crate::calls::{lock, long_call_with_ticks};
use crate::errors::{Failure, ReadError, warn};

/// How many warnings of a job are passed on one by one. The rest are counted.
const MAX_WARNINGS: usize = 20;
/// The most threads, as on the command line.
const MAX_THREADS: usize = 4096;

#[derive(Clone, Copy, Default)]
struct Progress {
    automata: u64,
    /// The part of the input that is done, if its size is known.
    fraction: Option<f64>,
}

impl Progress {
    fn report_to(self, callback: Option<&Bound<PyAny>>) -> PyResult<()> {
        if let Some(callback) = callback {
            callback.call1((self.automata, self.fraction))?;
        }
        Ok(())
    }
}

/// What the engine has reported so far.
#[derive(Default)]
struct Reports {
    progress: Progress,
    warnings: Vec<Problem>,
    failures: Vec<Problem>,
}

/// Keeps what the engine's threads report, for the thread that may call Python.
#[derive(Default)]
struct Listener {
    reports: Mutex<Reports>,
}

impl Monitor for Listener {
    fn progress(&self, automata: u64, done: u64, total: u64) {
        let fraction = (total > 0).then(|| (done as f64 / total as f64).min(1.0));
        lock(&self.reports).progress = Progress { automata, fraction };
    }

    fn failed(&self, problem: &Problem) {
        lock(&self.reports).failures.push(problem.clone());
    }

    fn warning(&self, problem: &Problem) {
        lock(&self.reports).warnings.push(problem.clone());
    }
}

/// Runs a job, and returns its result with every failure. `progress` is told the automata so far,
/// and the fraction of the input if that is known.
pub fn run<T: Send + 'static>(
    py: Python,
    threads: Option<usize>,
    progress: Option<&Bound<PyAny>>,
    job: impl FnOnce(Engine, &Limits) -> io::Result<(T, Summary)> + Send + 'static,
) -> PyResult<(T, Vec<Problem>)> {
    let listener = Arc::new(Listener::default());
    let engine = Engine::new()
        .with_threads(threads.unwrap_or(0).min(MAX_THREADS))
        .with_monitor(listener.clone());
    let work = move |limits: &Limits| {
        let engine = engine.with_limits(*limits).with_memory(limits.max_bytes);
        job(engine, limits)
    };
    let tick = || {
        // A copy, so that the lock is not held while Python runs.
        let so_far = lock(&listener.reports).progress;
        so_far.report_to(progress)
    };
    let (result, summary) = long_call_with_ticks(py, work, tick)?;

    let done = Progress {
        automata: summary.automata,
        fraction: Some(1.0),
    };
    done.report_to(progress)?;

    let reports = std::mem::take(&mut *lock(&listener.reports));
    report_warnings(py, &reports.warnings)?;
    report_failures(py, &reports.failures, &summary)?;
    Ok((result, reports.failures))
}

fn report_warnings(py: Python, warnings: &[Problem]) -> PyResult<()> {
    for warning in warnings.iter().take(MAX_WARNINGS) {
        warn(py, warning)?;
    }
    if warnings.len() > MAX_WARNINGS {
        let others = warnings.len() - MAX_WARNINGS;
        warn(py, format_args!("and {others} more warnings"))?;
    }
    Ok(())
}

/// Failures are an exception if the job has nothing else to show, and otherwise one warning.
fn report_failures(py: Python, failures: &[Problem], summary: &Summary) -> PyResult<()> {
    match failures.first() {
        Some(first) if summary.is_total_failure() => Err(Failure::from(first.clone()).into()),
        Some(first) => warn(
            py,
            format_args!("{} failed; the first is {first}", failures.len()),
        ),
        None if summary.automata + summary.failed == 0 && summary.passed_over > 0 => {
            Err(ReadError::new_err(format!(
                "found no automaton, and passed over {} files; format= names a format",
                summary.passed_over
            )))
        }
        None => Ok(()),
    }
}
