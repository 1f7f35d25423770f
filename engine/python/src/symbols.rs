//! Sets of symbols, to and from the class `SymbolSet` of `nerode/_symbols.py`.

use nerode::{Refusal, SymbolSet};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{IntoPyDict, PyType};

use crate::errors::Failure;
use crate::words::symbol_name;

fn class(py: Python<'_>) -> PyResult<&Bound<'_, PyType>> {
    static CLASS: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    CLASS.import(py, "nerode._symbols", "SymbolSet")
}

pub fn is_set(value: &Bound<PyAny>) -> PyResult<bool> {
    value.is_instance(class(value.py())?)
}

pub fn to_python<'py>(py: Python<'py>, set: &SymbolSet) -> PyResult<Bound<'py, PyAny>> {
    if set.formula().is_some() {
        let cause = "has formulas for symbols, which cannot be listed; dumps('mata') gives them";
        return Err(Failure::from(Refusal::Unsupported(cause.into())).into());
    }
    let names: Vec<&str> = set.names().collect();
    let keywords = [("ranges", set.ranges())].into_py_dict(py)?;
    class(py)?.call((names,), Some(&keywords))
}

/// A `SymbolSet`, or any iterable of symbols. A string is its characters.
pub fn from_python(symbols: &Bound<PyAny>) -> PyResult<SymbolSet> {
    if is_set(symbols)? {
        let ranges: Vec<(char, char)> = symbols.getattr("ranges")?.extract()?;
        let names: Vec<String> = symbols.getattr("names")?.extract()?;
        return Ok(SymbolSet::union(&[
            SymbolSet::from_ranges(ranges),
            SymbolSet::from_names(names),
        ]));
    }

    let names: Vec<String> = symbols
        .try_iter()?
        .map(|symbol| symbol_name(&symbol?))
        .collect::<PyResult<_>>()?;
    if names.iter().any(String::is_empty) {
        return Err(PyValueError::new_err("a symbol cannot be the empty string"));
    }
    Ok(SymbolSet::from_names(names))
}
