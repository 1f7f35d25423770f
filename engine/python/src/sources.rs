//! The functions that make automata of patterns and of files.

use std::path::PathBuf;

use nerode::{ReadOptions, Source};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};

use crate::automaton::Automaton;
use crate::calls::{call, long_call};
use crate::errors::{ReadError, choose, warn};
use crate::files::{self, SYNTAXES, read_options};

/// The automaton of a pattern that must match the whole word, as in `re.fullmatch`.
///
/// The syntax 'rust' is that of Rust's regex crate, with look-around. 'pcre' has the spellings of PCRE, which are
/// the nearest to those of Python's `re`. 'textbook' has + for union, and 'brics' has & and ~.
#[pyfunction]
#[pyo3(signature = (pattern, syntax="rust"))]
pub fn regex(py: Python, pattern: String, syntax: &str) -> PyResult<Automaton> {
    let (is_listed, mut options) = (syntax == "pcre", ReadOptions::default());
    options.regex_syntax =
        choose("syntax", syntax, &[SYNTAXES[0], ("pcre", SYNTAXES[0].1), SYNTAXES[1], SYNTAXES[2]])?;
    let (record, warning) = call(py, pattern.len(), move |limits| {
        nerode_formats::pattern(&pattern, is_listed, &options, limits)
    })?;
    warning.iter().try_for_each(|warning| warn(py, warning))?;
    Ok(record.into())
}

pub fn all(py: Python, source: Source) -> PyResult<Vec<Automaton>> {
    let (records, warnings) = long_call(py, |limits| files::read(source, limits), || Ok(()))?;
    warnings.iter().try_for_each(|warning| warn(py, warning))?;
    Ok(records.into_iter().map(Automaton::from).collect())
}

pub fn only(py: Python, source: Source, name: &str) -> PyResult<Automaton> {
    let [only] = all(py, source)?.try_into().map_err(|all: Vec<_>| {
        ReadError::new_err(format!(
            "{name}: has {} automata, and one was expected; load_all takes any number",
            all.len()
        ))
    })?;
    Ok(only)
}

/// The one automaton of a file. A name such as 'rules.pcre:3' or 'two.mata#2' picks one of several.
#[pyfunction]
#[pyo3(signature = (path, **reading))]
pub fn load(py: Python, path: PathBuf, reading: Option<&Bound<PyDict>>) -> PyResult<Automaton> {
    only(py, Source::open([&path], &read_options(reading)?), &path.to_string_lossy())
}

/// Every automaton of a file or a folder. The first that cannot be read is an error.
#[pyfunction]
#[pyo3(signature = (path, **reading))]
pub fn load_all(py: Python, path: PathBuf, reading: Option<&Bound<PyDict>>) -> PyResult<Vec<Automaton>> {
    all(py, Source::open([path], &read_options(reading)?))
}

/// The one automaton in the content of a file.
#[pyfunction]
#[pyo3(signature = (data, **reading))]
pub fn loads(data: &Bound<PyAny>, reading: Option<&Bound<PyDict>>) -> PyResult<Automaton> {
    const NAME: &str = "<data>";
    let bytes: Vec<u8> = if data.is_instance_of::<PyString>() {
        data.extract::<String>()?.into()
    } else {
        data.extract::<&[u8]>()?.into()
    };
    only(data.py(), Source::from_bytes(NAME, bytes, &read_options(reading)?), NAME)
}
