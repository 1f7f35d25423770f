//! To and from the DFAs and NFAs of the package automata-lib.

use nerode::{Automaton, Builder};
use pyo3::exceptions::{PyImportError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict, PySet};

use crate::rows::row;
use crate::symbols;
use crate::tables::{self, Table, Transition};

/// Whether a value's class, or one that it derives from, has this name. automata-lib need not be
/// imported to find out.
fn is_a(value: &Bound<PyAny>, class_name: &str) -> bool {
    value.get_type().mro().iter().any(|class| {
        let name = class.getattr("__name__");
        name.is_ok_and(|name| name.to_string() == class_name)
    })
}

pub fn import(automaton: &Bound<PyAny>) -> PyResult<Automaton> {
    let is_nfa = is_a(automaton, "NFA");
    if !is_nfa && !is_a(automaton, "DFA") {
        return Err(PyTypeError::new_err(format!(
            "expected a DFA or an NFA of automata-lib, and not {}",
            automaton.get_type().name()?
        )));
    }

    let mut table = Table::new(automaton.py());
    table.set_initial(&automaton.getattr("initial_state")?)?;

    let rows = automaton.getattr("transitions")?;
    for entry in rows.call_method0("items")?.try_iter()? {
        let (source, row): (Bound<PyAny>, Bound<PyAny>) = entry?.extract()?;
        for entry in row.call_method0("items")?.try_iter()? {
            let (symbol, targets): (Bound<PyAny>, Bound<PyAny>) = entry?.extract()?;
            // A state of a DFA may itself be a set, so only the class tells whether this is one
            // target or several.
            let targets = if is_nfa {
                targets.try_iter()?.collect::<PyResult<_>>()?
            } else {
                vec![targets]
            };
            for target in &targets {
                table.add(&source, &symbol, target)?;
            }
        }
    }

    let accepting = automaton.getattr("final_states")?;
    table.mark("final_states", &accepting, Builder::set_accepting)?;
    table.finish(Some(&automaton.getattr("input_symbols")?))
}

/// The automaton must have one initial state, and `transitions` are its own.
pub fn export<'py>(
    py: Python<'py>,
    automaton: &Automaton,
    transitions: Vec<Transition>,
) -> PyResult<Bound<'py, PyAny>> {
    let is_dfa = matches!(automaton, Automaton::Dfa(_));
    let (module, class) = if is_dfa {
        ("automata.fa.dfa", "DFA")
    } else {
        ("automata.fa.nfa", "NFA")
    };
    let module = py.import(module).map_err(|error| {
        PyImportError::new_err(format!(
            "{}; install it with: pip install automata-lib",
            error.value(py)
        ))
    })?;

    let rows: Vec<_> = (0..automaton.states()).map(|_| PyDict::new(py)).collect();
    for (source, symbol, target) in transitions {
        let row = &rows[source as usize];
        // In automata-lib, ε is the empty string.
        let symbol = symbol.unwrap_or_default();
        if is_dfa {
            row.set_item(symbol, target)?;
        } else {
            let targets = row.call_method1("setdefault", (symbol, PySet::empty(py)?))?;
            targets.call_method1("add", (target,))?;
        }
    }

    let alphabet = symbols::to_python(py, &automaton.alphabet().symbols())?;
    let keywords = row!(py,
        "states": PySet::new(py, 0..automaton.states())?,
        "input_symbols": py.get_type::<PySet>().call1((alphabet,))?,
        "transitions": rows.into_iter().enumerate().into_py_dict(py)?,
        "initial_state": tables::initial_states(automaton).next(),
        "final_states": PySet::new(py, tables::accepting_states(automaton))?,
    )?;
    if is_dfa {
        keywords.set_item("allow_partial", true)?;
    }
    module.getattr(class)?.call((), Some(&keywords))
}
