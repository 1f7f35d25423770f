//! Words in Python: a `str` where every symbol is one character, and else a tuple of names.

use std::sync::{Arc, Mutex};

use nerode::words::Shortlex;
use nerode::{Alphabet, Symbol, Word};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyByteArray, PyBytes, PyDict, PyInt, PyMemoryView, PyString, PyTuple};

use crate::calls::{call, lock};

/// A string, or a whole number for its numeral.
pub fn name(value: &Bound<PyAny>) -> PyResult<String> {
    if let Ok(text) = value.cast::<PyString>() {
        return Ok(text.to_str()?.into());
    } else if value.is_exact_instance_of::<PyInt>() || value.is_instance_of::<PyBool>() {
        return Ok(value.str()?.to_str()?.into());
    }
    // Such as the integers of NumPy, and members of an `IntEnum`.
    let number = value.extract::<i128>().map(|number| number.to_string());
    number.or_else(|_| {
        Err(PyTypeError::new_err(format!(
            "a symbol is a str or an int, and not {}",
            value.repr()?
        )))
    })
}

/// A byte is the character of the same number.
pub fn from_python(word: &Bound<PyAny>, alphabet: &Alphabet) -> PyResult<Word> {
    if let Ok(text) = word.cast::<PyString>() {
        return Ok(text.to_str()?.chars().map(Symbol::from).collect());
    } else if let Ok(bytes) = word.cast::<PyBytes>() {
        return Ok(bytes
            .as_bytes()
            .iter()
            .map(|&byte| Symbol::from(char::from(byte)))
            .collect());
    } else if word.is_instance_of::<PyByteArray>() || word.is_instance_of::<PyMemoryView>() {
        return from_python(&word.py().get_type::<PyBytes>().call1((word,))?, alphabet);
    } else if !word.hasattr("__getitem__")? || word.is_instance_of::<PyDict>() {
        let kind = word.get_type().name()?;
        return Err(PyTypeError::new_err(format!(
            "a word is a str or a sequence of symbols, and not {kind}; to compare two automata, use <="
        )));
    }
    word.try_iter()?
        .map(|symbol| Ok(alphabet.symbol_named(&name(&symbol?)?)))
        .collect()
}

/// `is_text` tells whether the alphabets that it comes from have only characters.
pub fn to_python<'py>(
    py: Python<'py>,
    word: &[Symbol],
    is_text: bool,
) -> PyResult<Bound<'py, PyAny>> {
    Ok(
        match word
            .iter()
            .map(Symbol::as_char)
            .collect::<Option<String>>()
            .filter(|_| is_text)
        {
            Some(text) => PyString::new(py, &text).into_any(),
            None => PyTuple::new(py, Symbol::names(word))?.into_any(),
        },
    )
}

/// The words of a language, from the shortest on.
#[pyclass(frozen, module = "nerode")]
pub struct Words {
    pub words: Arc<Mutex<Shortlex>>,
    pub is_text: bool,
    /// That of the automaton.
    pub size: usize,
}

#[pymethods]
impl Words {
    fn __iter__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __next__<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        // `list` would never look for them.
        py.check_signals()?;
        let words = self.words.clone();
        let word = call(py, self.size, move |limits| {
            lock(&words).next_within(limits)
        })?;
        word.map(|word| to_python(py, &word, self.is_text))
            .transpose()
    }
}
