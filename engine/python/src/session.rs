//! What all batch jobs share: their inputs, their engine, and what it tells while it runs.

use std::io;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use itertools::Itertools;
use nerode::{Engine, Monitor, Problem, ReadOptions, Source, Summary};
use nerode_formats::Named;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::automaton::Automaton;
use crate::calls::{lock, long_call};
use crate::errors::{Failure, ReadError, warn};

/// So many warnings of a job are passed on one by one.
const MAX_WARNINGS: usize = 20;

enum Input {
    Path(PathBuf),
    Automaton(Arc<Named>),
}

impl Input {
    fn of(value: &Bound<PyAny>) -> Option<Self> {
        let automaton =
            value.cast::<Automaton>().ok().map(|automaton| Self::Automaton(automaton.get().named.clone()));
        automaton.or_else(|| value.extract().ok().map(Self::Path))
    }
}

/// A path, an automaton, or an iterable of either. An automaton without a name goes by its position.
pub fn source(inputs: &Bound<PyAny>, options: &ReadOptions) -> PyResult<Source> {
    let each = |value: PyResult<Bound<PyAny>>| {
        let value = value?;
        let unknown = || {
            PyTypeError::new_err(format!("an input is an Automaton or a path, and not {}", value.get_type()))
        };
        Input::of(&value).ok_or_else(unknown)
    };
    if inputs.is_instance_of::<PyDict>() {
        return Err(PyTypeError::new_err("the inputs are a dict; give its values()"));
    }
    let inputs =
        Input::of(inputs).map_or_else(|| inputs.try_iter()?.map(each).collect(), |only| Ok(vec![only]))?;
    let named = |(position, record): (usize, Arc<Named>)| {
        let mut record = Arc::unwrap_or_clone(record);
        record.identity.name.get_or_insert_with(|| position.to_string());
        record
    };
    let mut sources = Vec::new();
    for (_, run) in &inputs.into_iter().enumerate().chunk_by(|(_, input)| matches!(input, Input::Path(_))) {
        let (mut paths, mut records) = (Vec::new(), Vec::new());
        run.for_each(|(position, input)| match input {
            Input::Path(path) => paths.push(path),
            Input::Automaton(record) => records.push((position, record)),
        });
        sources.push(if paths.is_empty() {
            Source::from_languages(records.into_iter().map(named).collect())
        } else {
            Source::open(paths, options)
        });
    }
    Ok(Source::chain(sources))
}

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
        (news.automata, news.fraction) =
            (automata, (total > 0).then(|| (done as f64 / total as f64).min(1.0)));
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
    let engine = Engine::new().with_threads(threads.unwrap_or(0).min(4096)).with_monitor(listener.clone());
    let tell = |automata: u64, fraction: Option<f64>| {
        progress.map_or(Ok(()), |progress| progress.call1((automata, fraction)).map(drop))
    };
    let tick = || {
        let (automata, fraction) =
            Some(lock(&listener.0)).map(|news| (news.automata, news.fraction)).unwrap_or_default();
        tell(automata, fraction)
    };
    let work =
        move |limits: &nerode::Limits| job(engine.with_limits(*limits).with_memory(limits.max_bytes), limits);
    let (result, summary) = long_call(py, work, tick)?;
    tell(summary.automata, Some(1.0))?;

    let News { warnings, failures, .. } = std::mem::take(&mut *lock(&listener.0));
    warnings.iter().take(MAX_WARNINGS).try_for_each(|warning| warn(py, warning))?;
    if warnings.len() > MAX_WARNINGS {
        warn(py, format_args!("and {} more warnings", warnings.len() - MAX_WARNINGS))?;
    }
    match failures.first() {
        Some(first) if summary.is_total_failure() => {
            return Err(Failure::from(first.clone()).into());
        }
        Some(first) => warn(py, format_args!("{} failed; the first is {first}", failures.len()))?,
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
