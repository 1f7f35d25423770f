//! Nerode as the Python module `nerode._nerode`. It converts values and errors, and the library
//! does the rest. `nerode/_nerode.pyi` has the types.

mod automata_lib;
mod automaton;
mod backend;
mod calls;
mod check_each;
mod errors;
mod files;
mod inputs;
mod jobs;
mod keywords;
mod picture;
mod pools;
mod race;
mod reviews;
mod rows;
mod session;
mod sources;
mod symbols;
mod tables;
mod vocabulary;
mod words;

use std::ffi::OsString;
use std::path::PathBuf;

use pyo3::prelude::*;

#[global_allocator]
static ALLOCATOR: nerode::cli::Allocator = nerode::cli::Allocator;

/// Runs the command line. `own_command` is the program and the arguments that start it again.
#[pyfunction]
fn _run(py: Python, arguments: Vec<OsString>, own_command: Vec<PathBuf>) -> u8 {
    nerode::cli::set_own_command(own_command);
    py.detach(|| nerode::cli::run(arguments))
}

#[pymodule]
mod _nerode {
    use pyo3::prelude::*;

    #[pymodule_init]
    fn start(_module: &Bound<PyModule>) -> PyResult<()> {
        nerode_automata::use_vocabulary(crate::vocabulary::keyword_for);
        Ok(())
    }

    #[pymodule_export]
    use super::_run;
    #[pymodule_export]
    use crate::automaton::Automaton;
    #[pymodule_export]
    use crate::calls::set_limits;
    #[pymodule_export]
    use crate::check_each::check_each;
    #[pymodule_export]
    use crate::errors::{Error, LimitError, ReadError};
    #[pymodule_export]
    use crate::jobs::{Deduplication, Pruning, dedup, prune};
    #[pymodule_export]
    use crate::race::compare;
    #[pymodule_export]
    use crate::reviews::{diff, lint};
    #[pymodule_export]
    use crate::sources::{load, load_all, loads, regex};
    #[pymodule_export]
    use crate::words::Words;

    #[pymodule_export]
    #[allow(non_upper_case_globals)]
    const __version__: &str = env!("CARGO_PKG_VERSION");
}
