//! Racing backends and Python functions.

use std::time::Duration;

use itertools::Itertools;
use nerode::{Backend, Engine, Limits, Mistake, Registry, Source, Standing, Summary, Task};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyTuple};

use crate::automaton::Automaton;
use crate::inputs::Inputs;
use crate::keywords::read_options;
use crate::rows::{list, row};
use crate::{backend, session};

/// The time for shrinking one input. Someone is waiting at a prompt.
const SHRINKING: Duration = Duration::from_secs(10);

/// Races backends on the same inputs, checks every answer, and returns a row for each backend.
///
/// A backend is the name of a built-in one, or a function. For 'minimize' and 'canonize' a function takes an Automaton and
/// returns its minimal DFA. For 'equivalence' and 'inclusion' it takes two and returns a bool, and the inputs go in pairs.
///
/// The race is run `repeats` times, and `seconds` and `ratio` are the medians. For a backend that was wrong, `counterexample` is
/// the smallest input found on which it still is: an Automaton, or a tuple of them where the task takes several.
#[pyfunction]
#[pyo3(signature = (inputs, backends=None, *, task="minimize", repeats=1, threads=None, progress=None, **reading))]
pub fn compare(
    inputs: &Bound<PyAny>,
    backends: Option<&Bound<PyAny>>,
    task: &str,
    repeats: usize,
    threads: Option<usize>,
    progress: Option<&Bound<PyAny>>,
    reading: Option<&Bound<PyDict>>,
) -> PyResult<Py<PyList>> {
    let (py, registry, task) = (
        inputs.py(),
        Registry::default(),
        task.parse::<Task>().map_err(PyValueError::new_err)?,
    );
    let one = |given: &Bound<PyAny>| match given.is_callable() {
        true => backend::of_function(given),
        false => registry
            .get(&given.extract::<String>()?)
            .cloned()
            .map_err(|unknown| PyValueError::new_err(unknown.to_string())),
    };
    let several = |given: &Bound<'_, PyAny>| {
        let listed = given.extract::<Vec<Py<PyAny>>>();
        listed.map_err(|_| PyTypeError::new_err(format!("backends is a list, such as [{given:?}]")))
    };
    let backends = backends.map(several).transpose()?;
    // Functions that wait for each other's interpreter lock would be timed with that.
    let threads = threads.or(backends
        .iter()
        .flatten()
        .any(|given| given.bind(py).is_callable())
        .then_some(1));
    let backends: Vec<Backend> = backends.map_or_else(
        || Ok(registry.field(task)),
        |given| given.iter().map(|given| one(given.bind(py))).collect(),
    )?;
    let mut read = read_options(reading)?;
    read.keeps_languages = task == Task::Emptiness;
    if repeats == 0 {
        return Err(PyValueError::new_err("repeats must be at least 1"));
    }
    // A generator can be read only once.
    let is_iterator = inputs.hasattr("__next__")?;
    let inputs = if is_iterator {
        py.get_type::<PyList>().call1((inputs,))?
    } else {
        inputs.clone()
    };
    let sources: Vec<Source> = (0..repeats)
        .map(|_| Inputs::new(&inputs, &read)?.source())
        .try_collect()?;
    let (standings, _) = session::run(py, threads, progress, move |engine, limits| {
        let limits = limits.with_max_steps(task.usual_max_steps());
        race(
            &engine.with_limits(limits),
            sources,
            task,
            &backends,
            &limits,
        )
    })?;
    let row = |standing: &Standing| {
        let mistake = standing
            .first_mistake
            .as_ref()
            .map(|mistake| format!("{}: {}", mistake.name, mistake.flaw));
        let input = standing
            .first_mistake
            .as_ref()
            .map(|mistake| counterexample(py, mistake, task))
            .transpose()?;
        row!(py, "backend": &standing.name, "solved": standing.solved, "unverified": standing.unverified, "skipped": standing.skipped,
            "wrong": standing.wrong, "seconds": standing.time.as_secs_f64(), "ratio": standing.ratio, "mistake": &mistake, "counterexample": &input)
    };
    list(py, standings.iter().map(row))
}

/// Runs one race for each source. A backend's standing is that of its worst race, with its median time and ratio.
fn race(
    engine: &Engine,
    sources: Vec<Source>,
    task: Task,
    backends: &[Backend],
    limits: &Limits,
) -> std::io::Result<(Vec<Standing>, Summary)> {
    // The problems of the inputs are the same each time, and are told once.
    let silent = engine.clone().with_monitor(std::sync::Arc::new(Silence));
    let engines = std::iter::once(engine).chain(std::iter::repeat(&silent));
    let races: Vec<_> = sources
        .into_iter()
        .zip(engines)
        .map(|(source, engine)| engine.compare(source, task, backends))
        .try_collect()?;
    let standing = |(position, backend): (usize, &Backend)| {
        let all = || races.iter().map(|race| &race.standings[position]);
        let mut worst = all()
            .min_by_key(|standing| (std::cmp::Reverse(standing.wrong), standing.solved))
            .expect("there is a race")
            .clone();
        worst.time = median(all().map(|standing| standing.time.as_secs_f64()))
            .map_or(Duration::ZERO, Duration::from_secs_f64);
        worst.ratio = worst
            .ratio
            .and(median(all().filter_map(|standing| standing.ratio)));
        worst.first_mistake = worst.first_mistake.map(|mistake| {
            mistake.shrunk_within(
                SHRINKING,
                task,
                limits,
                Mistake::test(backend, task, *limits),
                |_, _| (),
            )
        });
        worst
    };
    Ok((
        backends.iter().enumerate().map(standing).collect(),
        races[0].summary.clone(),
    ))
}

struct Silence;

impl nerode::Monitor for Silence {}

fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let sorted = values.sorted_by(f64::total_cmp).collect_vec();
    Some((sorted.get(sorted.len().checked_sub(1)? / 2)? + sorted[sorted.len() / 2]) / 2.0)
}

fn counterexample(py: Python, mistake: &Mistake, task: Task) -> PyResult<Py<PyAny>> {
    let mut automata = mistake.input.iter().cloned().map(Automaton::from);
    match task {
        Task::Minimize | Task::Canonize => automata.next().into_py_any(py),
        _ => PyTuple::new(py, automata)?.into_py_any(py),
    }
}
