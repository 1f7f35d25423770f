//! `lint` and `diff`.

use nerode::{Change, Defect, Diff, Lint, Word};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

use crate::automaton::AUTO;
use crate::inputs::Inputs;
use crate::keywords::read_options;
use crate::rows::{list, row};
use crate::{session, words};

/// A witness is a `str` if each of its symbols is one character.
fn witness<'py>(py: Python<'py>, word: Option<&Word>) -> PyResult<Option<Bound<'py, PyAny>>> {
    word.map(|word| words::to_python(py, word, true))
        .transpose()
}

/// A row for each finding: its name, id, kind, the names of the others, a witness and an error.
///
/// The kinds are 'never', 'always', 'duplicate', 'within', 'covered', 'overlap', 'unknown' and
/// 'unreadable'. With `ordered` only earlier inputs count. `overlaps` adds every two inputs that
/// share a word.
#[pyfunction]
#[pyo3(signature = (
    inputs, *, ordered=false, overlaps=false, threads=None, progress=None, **reading
))]
pub fn lint(
    inputs: &Bound<PyAny>,
    ordered: bool,
    overlaps: bool,
    threads: Option<usize>,
    progress: Option<&Bound<PyAny>>,
    reading: Option<&Bound<PyDict>>,
) -> PyResult<Py<PyList>> {
    let py = inputs.py();
    let source = Inputs::new(inputs, &read_options(reading)?)?.source()?;
    let mut options = Lint::new();
    if ordered {
        options = options.ordered();
    }
    if overlaps {
        options = options.with_overlaps();
    }

    let (defects, _) = session::run(py, threads, progress, move |engine, _| {
        let result = engine.lint(source, &AUTO, options)?;
        Ok((result.defects, result.summary))
    })?;

    let row = |defect: &Defect| {
        let others: Vec<&String> = defect.others.iter().map(|other| &other.name).collect();
        row!(py,
            "name": &defect.subject.name,
            "id": &defect.subject.id,
            "kind": defect.kind.name(),
            "others": others,
            "witness": witness(py, defect.witness.as_ref())?,
            "error": &defect.cause,
        )
    };
    list(py, defects.iter().map(row))
}

/// A row for each pair: the names old and new, the id, the relation, the words only_old and
/// only_new, and an error.
///
/// The relation is said of the new one: 'equal', 'narrower', 'wider', 'different', 'added',
/// 'removed' or 'failed'. Without `new`, the patterns at `new_at` are compared with those at
/// `patterns_at`, row by row.
#[pyfunction]
#[pyo3(signature = (old, new=None, *, new_at=None, threads=None, progress=None, **reading))]
pub fn diff(
    old: &Bound<PyAny>,
    new: Option<&Bound<PyAny>>,
    new_at: Option<String>,
    threads: Option<usize>,
    progress: Option<&Bound<PyAny>>,
    reading: Option<&Bound<PyDict>>,
) -> PyResult<Py<PyList>> {
    let py = old.py();
    let mut read = read_options(reading)?;
    if new.is_none() && (new_at.is_none() || read.patterns_at.is_none()) {
        return Err(PyTypeError::new_err(
            "give the new inputs, or both patterns_at and new_at",
        ));
    }

    read.keeps_languages = true;
    let old_inputs = Inputs::new(old, &read)?;
    read.patterns_at = new_at.or(read.patterns_at);
    let new_inputs = Inputs::new(new.unwrap_or(old), &read)?;
    let [old_source, new_source] = Inputs::together([old_inputs, new_inputs])?;
    let mut options = Diff::new();
    if new.is_none() {
        options = options.by_rows();
    }

    let (changes, _) = session::run(py, threads, progress, move |engine, _| {
        let result = engine.diff(old_source, new_source, &AUTO, options)?;
        Ok((result.changes, result.summary))
    })?;

    let row = |change: &Change| {
        row!(py,
            "old": change.old.as_ref().map(|old| &old.name),
            "new": change.new.as_ref().map(|new| &new.name),
            "id": change.id(),
            "relation": change.kind.name(),
            "only_old": witness(py, change.only_old.as_ref())?,
            "only_new": witness(py, change.only_new.as_ref())?,
            "error": &change.error,
        )
    };
    list(py, changes.iter().map(row))
}
