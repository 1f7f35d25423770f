//! The library's errors as exceptions.

use std::ffi::CString;
use std::io;

use nerode::{Problem, Refusal};
use pyo3::create_exception;
use pyo3::exceptions::{PyException, PyOSError, PyUserWarning};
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

/// The text of an error or a warning. A message about an automaton without a name starts with a
/// colon, which is taken off.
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
