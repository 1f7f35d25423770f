//! Words in Python: a `str` where every symbol is one character, and else a tuple of names.

use std::sync::{Arc, Mutex};

use nerode::words::Shortlex;
use nerode::{Alphabet, Symbol, Word};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyByteArray, PyBytes, PyDict, PyInt, PyMemoryView, PyString, PyTuple};

use crate::calls::{call, lock};

/// The name of a symbol, which is given as a string, or as a whole number for its numeral.
pub fn symbol_name(value: &Bound<PyAny>) -> PyResult<String> {
    if let Ok(text) = value.cast::<PyString>() {
        return Ok(text.to_str()?.into());
    }
    if value.is_exact_instance_of::<PyInt>() || value.is_instance_of::<PyBool>() {
        return Ok(value.str()?.to_str()?.into());
    }

    // Other whole numbers, such as those of NumPy and the members of an `IntEnum`.
    match value.extract::<i128>() {
        Ok(number) => Ok(number.to_string()),
        Err(_) => Err(PyTypeError::new_err(format!(
            "a symbol is a str or an int, and not {}",
            value.repr()?
        ))),
    }
}

/// A word is a string, bytes, or a sequence of symbols. A byte is the character of the same number.
pub fn from_python(word: &Bound<PyAny>, alphabet: &Alphabet) -> PyResult<Word> {
    if let Ok(text) = word.cast::<PyString>() {
        return Ok(text.to_str()?.chars().map(Symbol::from).collect());
    }
    if let Ok(bytes) = word.cast::<PyBytes>() {
        let characters = bytes.as_bytes().iter().copied().map(char::from);
        return Ok(characters.map(Symbol::from).collect());
    }
    if word.is_instance_of::<PyByteArray>() || word.is_instance_of::<PyMemoryView>() {
        let bytes = word.py().get_type::<PyBytes>().call1((word,))?;
        return from_python(&bytes, alphabet);
    }

    let is_sequence = word.hasattr("__getitem__")? && !word.is_instance_of::<PyDict>();
    if !is_sequence {
        let kind = word.get_type().name()?;
        return Err(PyTypeError::new_err(format!(
            "a word is a str or a sequence of symbols, and not {kind}; \
             to compare two automata, use <="
        )));
    }
    word.try_iter()?
        .map(|symbol| Ok(alphabet.symbol_named(&symbol_name(&symbol?)?)))
        .collect()
}

/// A `str` if `is_text` holds and each symbol is one character, and else a tuple of names.
/// `is_text` tells whether the alphabets that the word comes from have only characters.
pub fn to_python<'py>(
    py: Python<'py>,
    word: &[Symbol],
    is_text: bool,
) -> PyResult<Bound<'py, PyAny>> {
    if is_text && let Some(text) = word.iter().map(Symbol::as_char).collect::<Option<String>>() {
        return Ok(PyString::new(py, &text).into_any());
    }
    Ok(PyTuple::new(py, Symbol::names(word))?.into_any())
}

/// The words of a language, from the shortest on.
#[pyclass(frozen, module = "nerode")]
pub struct Words {
    words: Arc<Mutex<Shortlex>>,
    is_text: bool,
    /// The size that [`call`] is given for finding one word.
    size: usize,
}

impl Words {
    pub fn new(words: Shortlex, is_text: bool, size: usize) -> Self {
        Self {
            words: Arc::new(words.into()),
            is_text,
            size,
        }
    }
}

#[pymethods]
impl Words {
    fn __iter__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __next__<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        // `list(words)` never looks for signals, so without this it could not be interrupted.
        py.check_signals()?;
        let words = self.words.clone();
        let word = call(py, self.size, move |limits| {
            lock(&words).next_within(limits)
        })?;
        word.map(|word| to_python(py, &word, self.is_text))
            .transpose()
    }
}
