//! Racing backends and Python functions.

use std::cmp::Reverse;
use std::sync::Arc;
use std::time::Duration;

use itertools::Itertools;
use nerode::{
    Backend, Engine, Limits, Mistake, Monitor, Registry, Source, Standing, Summary, Task,
};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyTuple};

use crate::automaton::Automaton;
use crate::inputs::Inputs;
use crate::keywords::read_options;
use crate::rows::{list, row};
use crate::{backend, session};

/// The time for shrinking one input. It is shorter than on the command line, since someone is
/// waiting at a prompt.
const SHRINKING_TIME: Duration = Duration::from_secs(10);

/// Races backends on the same inputs, checks every answer, and returns a row for each backend.
///
/// A backend is the name of a built-in one, or a function. For 'minimize' and 'canonize' a function
/// takes an Automaton and returns its minimal DFA. For 'equivalence' and 'inclusion' it takes two
/// and returns a bool, and the inputs go in pairs.
///
/// The race is run `repeats` times, and `seconds` and `ratio` are the medians. For a backend that
/// was wrong, `counterexample` is the smallest input found on which it still is: an Automaton, or a
/// tuple of them where the task takes several.
#[pyfunction]
#[pyo3(signature = (
    inputs, backends=None, *, task="minimize", repeats=1, threads=None, progress=None, **reading
))]
pub fn compare(
    inputs: &Bound<PyAny>,
    backends: Option<&Bound<PyAny>>,
    task: &str,
    repeats: usize,
    threads: Option<usize>,
    progress: Option<&Bound<PyAny>>,
    reading: Option<&Bound<PyDict>>,
) -> PyResult<Py<PyList>> {
    let py = inputs.py();
    let task = task.parse::<Task>().map_err(PyValueError::new_err)?;
    let (backends, has_functions) = choose_backends(backends, task)?;
    // On several threads, functions would wait for each other's interpreter lock while they are
    // timed.
    let threads = threads.or(has_functions.then_some(1));
    let mut read = read_options(reading)?;
    read.keeps_languages = task == Task::Emptiness;
    if repeats == 0 {
        return Err(PyValueError::new_err("repeats must be at least 1"));
    }

    // Each race needs the inputs anew, and an iterator can be read only once.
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
        let engine = engine.with_limits(limits);
        race(&engine, sources, task, &backends, &limits)
    })?;
    list(
        py,
        standings
            .iter()
            .map(|standing| standing_row(py, standing, task)),
    )
}

/// The backends to race, and whether any of them is a Python function.
fn choose_backends(given: Option<&Bound<PyAny>>, task: Task) -> PyResult<(Vec<Backend>, bool)> {
    let registry = Registry::default();
    let Some(given) = given else {
        return Ok((registry.field(task), false));
    };
    let Ok(entries) = given.extract::<Vec<Bound<PyAny>>>() else {
        return Err(PyTypeError::new_err(format!(
            "backends is a list, such as [{given:?}]"
        )));
    };

    let mut backends = Vec::new();
    for entry in &entries {
        if entry.is_callable() {
            backends.push(backend::of_function(entry)?);
        } else {
            let built_in = registry
                .get(&entry.extract::<String>()?)
                .map_err(|unknown| PyValueError::new_err(unknown.to_string()))?;
            backends.push(built_in.clone());
        }
    }
    let has_functions = entries.iter().any(|entry| entry.is_callable());
    Ok((backends, has_functions))
}

/// Runs one race for each source, and returns one standing for each backend, with its mistake
/// shrunk.
fn race(
    engine: &Engine,
    sources: Vec<Source>,
    task: Task,
    backends: &[Backend],
    limits: &Limits,
) -> std::io::Result<(Vec<Standing>, Summary)> {
    // The problems of the inputs are the same each time, so only the first race reports them.
    let silent = engine.clone().with_monitor(Arc::new(Silent));
    let mut races = Vec::new();
    for source in sources {
        let engine = if races.is_empty() { engine } else { &silent };
        races.push(engine.compare(source, task, backends)?);
    }

    let mut standings = Vec::new();
    for (position, backend) in backends.iter().enumerate() {
        let of_each_race = races.iter().map(|race| &race.standings[position]);
        let mut standing = combined(&of_each_race.collect_vec());
        if let Some(mistake) = &mut standing.first_mistake {
            let test = Mistake::test(backend, task, *limits);
            *mistake = mistake.shrunk_within(SHRINKING_TIME, task, limits, test, |_, _| ());
        }
        standings.push(standing);
    }
    Ok((standings, races[0].summary.clone()))
}

struct Silent;

impl Monitor for Silent {}

/// The worst of a backend's standings, with the median time and ratio of all.
fn combined(standings: &[&Standing]) -> Standing {
    let worst = standings
        .iter()
        .min_by_key(|standing| (Reverse(standing.wrong), standing.solved));
    let mut combined = Standing::clone(worst.expect("there is a race"));

    let seconds = median(standings.iter().map(|standing| standing.time.as_secs_f64()));
    combined.time = seconds.map_or(Duration::ZERO, Duration::from_secs_f64);
    if combined.ratio.is_some() {
        combined.ratio = median(standings.iter().filter_map(|standing| standing.ratio));
    }
    combined
}

fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let sorted = values.sorted_by(f64::total_cmp).collect_vec();
    if sorted.is_empty() {
        return None;
    }
    let lower = sorted[(sorted.len() - 1) / 2];
    let upper = sorted[sorted.len() / 2];
    Some((lower + upper) / 2.0)
}

fn standing_row<'py>(
    py: Python<'py>,
    standing: &Standing,
    task: Task,
) -> PyResult<Bound<'py, PyDict>> {
    let mistake = standing.first_mistake.as_ref();
    let input = mistake
        .map(|mistake| counterexample(py, mistake, task))
        .transpose()?;
    row!(py,
        "backend": &standing.name,
        "solved": standing.solved,
        "unverified": standing.unverified,
        "skipped": standing.skipped,
        "wrong": standing.wrong,
        "seconds": standing.time.as_secs_f64(),
        "ratio": standing.ratio,
        "mistake": mistake.map(|mistake| format!("{}: {}", mistake.name, mistake.flaw)),
        "counterexample": &input,
    )
}

fn counterexample(py: Python, mistake: &Mistake, task: Task) -> PyResult<Py<PyAny>> {
    let mut automata = mistake.input.iter().cloned().map(Automaton::from);
    match task {
        Task::Minimize | Task::Canonize => automata.next().into_py_any(py),
        _ => PyTuple::new(py, automata)?.into_py_any(py),
    }
}
