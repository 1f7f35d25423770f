//! Running a batch job: its engine, and what it tells while it runs.

use std::io;
use std::sync::{Arc, Mutex};

use nerode::{Engine, Monitor, Problem, Summary};
use pyo3::prelude::*;

use crate::calls::{lock, long_call};
use crate::errors::{Failure, ReadError, warn};

/// So many warnings of a job are passed on one by one.
const MAX_WARNINGS: usize = 20;

#[derive(Default)]
struct News {
    automata: u64,
    fraction: Option<f64>,
    warnings: Vec<Problem>,
    failures: Vec<Problem>,
}

#[derive(Default)]
struct Listener(Mutex<News>);

impl Monitor for Listener {
    fn progress(&self, automata: u64, done: u64, total: u64) {
        let news = &mut *lock(&self.0);
        (news.automata, news.fraction) = (
            automata,
            (total > 0).then(|| (done as f64 / total as f64).min(1.0)),
        );
    }

    fn failed(&self, problem: &Problem) {
        lock(&self.0).failures.push(problem.clone());
    }

    fn warning(&self, problem: &Problem) {
        lock(&self.0).warnings.push(problem.clone());
    }
}

/// Runs a job, and returns its result with every failure. `progress` is told the automata so far, and the
/// fraction of the input if that is known.
pub fn run<T: Send + 'static>(
    py: Python,
    threads: Option<usize>,
    progress: Option<&Bound<PyAny>>,
    job: impl FnOnce(Engine, &nerode::Limits) -> io::Result<(T, Summary)> + Send + 'static,
) -> PyResult<(T, Vec<Problem>)> {
    let listener = Arc::new(Listener::default());
    let engine = Engine::new()
        .with_threads(threads.unwrap_or(0).min(4096))
        .with_monitor(listener.clone());
    let tell = |automata: u64, fraction: Option<f64>| {
        progress.map_or(Ok(()), |progress| {
            progress.call1((automata, fraction)).map(drop)
        })
    };
    let tick = || {
        let (automata, fraction) = Some(lock(&listener.0))
            .map(|news| (news.automata, news.fraction))
            .unwrap_or_default();
        tell(automata, fraction)
    };
    let work = move |limits: &nerode::Limits| {
        job(
            engine.with_limits(*limits).with_memory(limits.max_bytes),
            limits,
        )
    };
    let (result, summary) = long_call(py, work, tick)?;
    tell(summary.automata, Some(1.0))?;

    let News {
        warnings, failures, ..
    } = std::mem::take(&mut *lock(&listener.0));
    warnings
        .iter()
        .take(MAX_WARNINGS)
        .try_for_each(|warning| warn(py, warning))?;
    if warnings.len() > MAX_WARNINGS {
        warn(
            py,
            format_args!("and {} more warnings", warnings.len() - MAX_WARNINGS),
        )?;
    }
    match failures.first() {
        Some(first) if summary.is_total_failure() => {
            return Err(Failure::from(first.clone()).into());
        }
        Some(first) => warn(
            py,
            format_args!("{} failed; the first is {first}", failures.len()),
        )?,
        None if summary.automata + summary.failed == 0 && summary.passed_over > 0 => {
            return Err(ReadError::new_err(format!(
                "found no automaton, and passed over {} files; format= names a format",
                summary.passed_over
            )));
        }
        None => {}
    }
    Ok((result, failures))
}
