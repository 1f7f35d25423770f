//! The library's errors as exceptions.

use std::ffi::CString;
use std::io;

use nerode::{Problem, Refusal};
use pyo3::create_exception;
use pyo3::exceptions::{PyException, PyOSError, PyUserWarning, PyValueError};
use pyo3::prelude::*;

create_exception!(
    nerode,
    Error,
    PyException,
    "Nerode could not do what was asked."
);
create_exception!(
    nerode,
    ReadError,
    Error,
    "A file or a pattern could not be read."
);
create_exception!(
    nerode,
    LimitError,
    Error,
    "The answer needs more states, memory or time than `set_limits` allows."
);

/// The text of an error or a warning. That of an automaton without a name would start with a colon.
fn message(text: impl ToString) -> String {
    text.to_string().trim_start_matches(": ").into()
}

/// An error that can cross threads without the interpreter.
#[derive(Debug)]
pub enum Failure {
    Refused(Refusal),
    Unreadable(Box<Problem>),
    Io(io::Error),
}

impl From<Refusal> for Failure {
    fn from(refusal: Refusal) -> Self {
        Self::Refused(refusal)
    }
}

impl From<Problem> for Failure {
    fn from(problem: Problem) -> Self {
        Self::Unreadable(problem.into())
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Refused(refusal @ (Refusal::Unsupported(_) | Refusal::Faulty(_))) => {
                Error::new_err(message(refusal))
            }
            Failure::Refused(refusal) => LimitError::new_err(message(refusal)),
            Failure::Unreadable(problem) if problem.is_over_limit() => {
                LimitError::new_err(message(problem))
            }
            Failure::Unreadable(problem) => ReadError::new_err(message(problem)),
            Failure::Io(error) if error.kind() == io::ErrorKind::Other => {
                Error::new_err(message(error))
            }
            Failure::Io(error) => PyOSError::new_err(message(error)),
        }
    }
}

pub fn warn(py: Python, text: impl ToString) -> PyResult<()> {
    let text = CString::new(message(text).replace('\0', "\\0"))?;
    PyErr::warn(py, &py.get_type::<PyUserWarning>(), &text, 1)
}

/// The value that a keyword's text stands for.
pub fn choose<T: Clone>(keyword: &str, given: &str, choices: &[(&str, T)]) -> PyResult<T> {
    let unknown = || {
        let names: Vec<_> = choices
            .iter()
            .map(|(name, _)| format!("'{name}'"))
            .collect();
        PyValueError::new_err(format!(
            "{keyword} is one of {}, and not '{given}'",
            names.join(", ")
        ))
    };
    choices
        .iter()
        .find(|(name, _)| *name == given)
        .map(|(_, value)| value.clone())
        .ok_or_else(unknown)
}
