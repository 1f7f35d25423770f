//! The functions that make automata of patterns and of files.

use std::path::PathBuf;
use std::sync::Arc;

use nerode::{Anchoring, Dialect, Pattern, ReadOptions, Source};
use nerode_patterns::Notation;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};

use crate::automaton::Automaton;
use crate::calls::{call, long_call};
use crate::errors::{ReadError, warn};
use crate::files;
use crate::keywords::{self, choose, read_options};

/// The automaton of the words that a pattern matches whole, as in `re.fullmatch`.
///
/// `dialect` names the engine that it is written for, and a compiled pattern of `re` brings that
/// and its flags. `match` is 'whole', 'start' or 'anywhere'. Without a dialect, `syntax` counts:
/// 'rust' is that of Rust's regex crate, with look-around, 'pcre' has the spellings of PCRE,
/// 'textbook' has + for union, and 'brics' has & and ~.
#[pyfunction]
#[pyo3(signature = (pattern, syntax=None, *, dialect=None, flags=None, r#match="whole"))]
pub fn regex(
    pattern: &Bound<PyAny>,
    syntax: Option<&str>,
    dialect: Option<&str>,
    flags: Option<&Bound<PyAny>>,
    r#match: &str,
) -> PyResult<Automaton> {
    let py = pattern.py();
    let dialect = dialect
        .map(|name| choose("dialect", name, &Dialect::NAMED))
        .transpose()?;
    let pattern = to_pattern(pattern, syntax, dialect)?;
    let flags = flags.map(keywords::flags).transpose()?.unwrap_or_default();
    let anchoring = choose("match", r#match, &Anchoring::NAMED)?;
    let pattern = pattern.with_flags(&flags).with_anchoring(anchoring);

    let (named, warning) = call(py, pattern.text().len(), move |limits| {
        nerode_formats::named(pattern.clone(), limits)
    })?;
    if let Some(warning) = warning {
        warn(py, warning)?;
    }
    Ok(named.into())
}

/// The pattern of a `str`, or of a compiled pattern of `re`.
fn to_pattern(
    value: &Bound<PyAny>,
    syntax: Option<&str>,
    dialect: Option<Dialect>,
) -> PyResult<Pattern> {
    if syntax.is_some() && dialect.is_some() {
        return Err(PyValueError::new_err(
            "give a syntax or a dialect, and not both",
        ));
    }
    let Ok(text) = value.cast::<PyString>() else {
        return match (syntax, dialect) {
            (None, None | Some(Dialect::Python)) => compiled(value),
            _ => Err(PyTypeError::new_err(
                "with this syntax or dialect, a pattern is a str",
            )),
        };
    };

    let text = text.to_cow()?;
    if let Some(dialect) = dialect {
        return Ok(Pattern::new(&text, dialect));
    }
    let syntaxes = [
        ("rust", Notation::Argument),
        ("pcre", Notation::Line),
        ("textbook", Notation::Textbook(Arc::default())),
        ("brics", Notation::Brics),
    ];
    let notation = choose("syntax", syntax.unwrap_or("rust"), &syntaxes)?;
    Ok(Pattern::written(text.as_bytes(), notation))
}

/// What `re.compile` has made.
fn compiled(value: &Bound<PyAny>) -> PyResult<Pattern> {
    let class = value.py().import("re")?.getattr("Pattern")?;
    if !value.is_instance(&class)? {
        return Err(PyTypeError::new_err(format!(
            "a pattern is a str or a compiled pattern of re, and not {}",
            value.get_type()
        )));
    }

    let source = value.getattr("pattern")?;
    let pattern = match source.extract::<&[u8]>() {
        Ok(bytes) => Pattern::of_python_bytes(bytes),
        Err(_) => Pattern::new(&source.extract::<String>()?, Dialect::Python),
    };
    let flags = keywords::flags(&value.getattr("flags")?)?;
    Ok(pattern.with_flags(&flags))
}

/// The options for automata that are built only when they are needed.
fn lazy_options(reading: Option<&Bound<PyDict>>) -> PyResult<ReadOptions> {
    let mut options = read_options(reading)?;
    options.keeps_languages = true;
    Ok(options)
}

fn read_all(py: Python, source: Source) -> PyResult<Vec<Automaton>> {
    let (records, warnings) = long_call(py, |limits| files::read(source, limits))?;
    warnings.iter().try_for_each(|warning| warn(py, warning))?;
    Ok(records.into_iter().map(Automaton::from).collect())
}

pub fn read_one(py: Python, source: Source, name: &str) -> PyResult<Automaton> {
    let [only] = read_all(py, source)?.try_into().map_err(|all: Vec<_>| {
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
    let source = Source::open([&path], &lazy_options(reading)?);
    read_one(py, source, &path.to_string_lossy())
}

/// Every automaton of a file or a folder. The first that cannot be read is an error.
#[pyfunction]
#[pyo3(signature = (path, **reading))]
pub fn load_all(
    py: Python,
    path: PathBuf,
    reading: Option<&Bound<PyDict>>,
) -> PyResult<Vec<Automaton>> {
    read_all(py, Source::open([path], &lazy_options(reading)?))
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
    let source = Source::from_bytes(NAME, bytes, &lazy_options(reading)?);
    read_one(data.py(), source, NAME)
}
