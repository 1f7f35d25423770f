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
use crate::errors::{ReadError, choose, warn};
use crate::files::{self, read_options};

/// The automaton of the words that a pattern matches whole, as in `re.fullmatch`.
///
/// `dialect` names the engine that it is written for, and a compiled pattern of `re` brings that and its flags.
/// `match` is 'whole', 'start' or 'anywhere'. Without a dialect, `syntax` counts: 'rust' is that of Rust's regex crate,
/// with look-around, 'pcre' has the spellings of PCRE, 'textbook' has + for union, and 'brics' has & and ~.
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
    let pattern = match (pattern.cast::<PyString>(), syntax, dialect) {
        (_, Some(_), Some(_)) => {
            return Err(PyValueError::new_err(
                "give a syntax or a dialect, and not both",
            ));
        }
        (Ok(text), _, Some(dialect)) => Pattern::new(&text.to_cow()?, dialect),
        (Ok(text), syntax, None) => {
            let syntaxes = [
                ("rust", Notation::Argument),
                ("pcre", Notation::Line),
                ("textbook", Notation::Textbook(Arc::default())),
                ("brics", Notation::Brics),
            ];
            Pattern::written(
                text.to_cow()?.as_bytes(),
                choose("syntax", syntax.unwrap_or("rust"), &syntaxes)?,
            )
        }
        (Err(_), None, None | Some(Dialect::Python)) => compiled(pattern)?,
        (Err(_), ..) => {
            return Err(PyTypeError::new_err(
                "with this syntax or dialect, a pattern is a str",
            ));
        }
    };
    let flags = flags.map(files::flags).transpose()?.unwrap_or_default();
    let pattern =
        pattern
            .with_flags(&flags)
            .with_anchoring(choose("match", r#match, &Anchoring::NAMED)?);
    let (named, warning) = call(py, pattern.text().len(), move |limits| {
        nerode_formats::named(pattern.clone(), limits)
    })?;
    warning.iter().try_for_each(|warning| warn(py, warning))?;
    Ok(named.into())
}

/// The options for automata that are built only when they are needed.
fn lazily(reading: Option<&Bound<PyDict>>) -> PyResult<ReadOptions> {
    let mut options = read_options(reading)?;
    options.keeps_languages = true;
    Ok(options)
}

/// What `re.compile` has made.
fn compiled(value: &Bound<PyAny>) -> PyResult<Pattern> {
    if !value.is_instance(&value.py().import("re")?.getattr("Pattern")?)? {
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
    Ok(pattern.with_flags(&files::flags(&value.getattr("flags")?)?))
}

pub fn all(py: Python, source: Source) -> PyResult<Vec<Automaton>> {
    let (records, warnings) = long_call(py, |limits| files::read(source, limits))?;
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
    only(
        py,
        Source::open([&path], &lazily(reading)?),
        &path.to_string_lossy(),
    )
}

/// Every automaton of a file or a folder. The first that cannot be read is an error.
#[pyfunction]
#[pyo3(signature = (path, **reading))]
pub fn load_all(
    py: Python,
    path: PathBuf,
    reading: Option<&Bound<PyDict>>,
) -> PyResult<Vec<Automaton>> {
    all(py, Source::open([path], &lazily(reading)?))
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
    only(
        data.py(),
        Source::from_bytes(NAME, bytes, &lazily(reading)?),
        NAME,
    )
}
