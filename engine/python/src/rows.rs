//! Results as lists of dicts, which a data frame takes as they are.

use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

/// A dict of these keys and values.
macro_rules! row {
    ($py:expr, $($key:literal: $value:expr),* $(,)?) => {
        (|| {
            let row = PyDict::new($py);
            $(row.set_item(pyo3::intern!($py, $key), $value)?;)*
            PyResult::Ok(row)
        })()
    };
}
pub(crate) use row;

pub fn list<'py>(
    py: Python<'py>,
    rows: impl Iterator<Item = PyResult<Bound<'py, PyDict>>>,
) -> PyResult<Py<PyList>> {
    Ok(PyList::new(py, rows.collect::<PyResult<Vec<_>>>()?)?.unbind())
}

/// Adds the key `id` to the row of a rule that has one.
pub fn with_id<'py>(row: Bound<'py, PyDict>, id: Option<&str>) -> PyResult<Bound<'py, PyDict>> {
    if let Some(id) = id {
        row.set_item("id", id)?;
    }
    Ok(row)
}
