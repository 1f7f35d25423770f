//! Automata as lists of transitions.

use nerode::{Automaton, Builder, Class, Limits, Refusal, State, Symbol, SymbolSet};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};

use crate::errors::{Failure, warn};
use crate::words::name;

/// The most transitions that are listed a symbol at a time, and the memory for each, here and in Python.
const MAX_LISTED: usize = 10_000_000;
const BYTES_EACH: usize = 224;

/// A builder whose states are any values that can be hashed.
struct Table<'py> {
    builder: Builder,
    states: Bound<'py, PyDict>,
}

impl<'py> Table<'py> {
    fn new(py: Python<'py>) -> Self {
        Self { builder: Builder::new(), states: PyDict::new(py) }
    }

    fn state(&mut self, value: &Bound<'py, PyAny>) -> PyResult<State> {
        if let Some(known) = self.states.get_item(value)? {
            return Ok(State(known.extract()?));
        }
        let state = self.builder.add_state();
        self.states.set_item(value, state.0).map(|()| state)
    }

    /// `None` and the empty string are ε.
    fn add(
        &mut self,
        source: &Bound<'py, PyAny>,
        symbol: &Bound<'py, PyAny>,
        target: &Bound<'py, PyAny>,
    ) -> PyResult<()> {
        let (source, target) = (self.state(source)?, self.state(target)?);
        let symbol = if symbol.is_none() { String::new() } else { name(symbol)? };
        let label =
            if symbol.is_empty() { Builder::EPSILON } else { self.builder.symbol(Symbol::new(&symbol)) };
        self.builder.add_transition(source, label, target);
        Ok(())
    }

    fn mark(
        &mut self,
        keyword: &str,
        states: &Bound<'py, PyAny>,
        mark: fn(&mut Builder, State),
    ) -> PyResult<()> {
        // A string would be taken for its characters, and a dict for its keys.
        let is_misleading = states.is_instance_of::<PyString>() || states.is_instance_of::<PyDict>();
        let Some(states) = states.try_iter().ok().filter(|_| !is_misleading) else {
            return Err(not_a_collection(keyword, states));
        };
        for state in states {
            let state = self.state(&state?)?;
            mark(&mut self.builder, state);
        }
        Ok(())
    }

    fn finish(mut self, alphabet: Option<&Bound<'py, PyAny>>) -> PyResult<Automaton> {
        for symbol in alphabet.map(PyAnyMethods::try_iter).transpose()?.into_iter().flatten() {
            match name(&symbol?)? {
                name if name.is_empty() => {
                    return Err(PyValueError::new_err("a symbol cannot be the empty string"));
                }
                name => self.builder.symbol(Symbol::new(&name)),
            };
        }
        Ok(self.builder.finish().map_err(Failure::from)?)
    }
}

fn not_a_collection(keyword: &str, given: &Bound<PyAny>) -> PyErr {
    let example = if given.is_instance_of::<PyDict>() { "'q0'".into() } else { format!("{given:?}") };
    PyTypeError::new_err(format!("{keyword} is a collection of states, such as [{example}]"))
}

pub fn from_transitions<'py>(
    transitions: &Bound<'py, PyAny>,
    [initial, accepting]: [&Bound<'py, PyAny>; 2],
    alphabet: Option<&Bound<'py, PyAny>>,
) -> PyResult<Automaton> {
    let mut table = Table::new(transitions.py());
    table.mark("initial", initial, Builder::set_initial)?;
    for transition in transitions.try_iter()? {
        let transition = transition?;
        let three = transition.extract::<[Bound<PyAny>; 3]>().ok();
        let Some([source, symbol, target]) = three.filter(|_| !transition.is_instance_of::<PyString>())
        else {
            return Err(PyTypeError::new_err(format!(
                "a transition is (source, symbol, target), and not {}",
                transition.repr()?
            )));
        };
        table.add(&source, &symbol, &target)?;
    }
    // A tuple or a frozen set can be a state itself.
    for (keyword, given) in [("initial", initial), ("accepting", accepting)] {
        if table.states.contains(given).unwrap_or(false) {
            return Err(not_a_collection(keyword, given));
        }
    }
    let known = table.states.len();
    table.mark("accepting", accepting, Builder::set_accepting)?;
    if let Some((stray, _)) = table.states.iter().nth(known) {
        warn(
            transitions.py(),
            format_args!("the accepting state {stray:?} is not initial, and is in no transition"),
        )?;
    }
    table.finish(alphabet)
}

/// A state of a DFA may itself be a set, so only the class tells whether a target is one state or several.
pub fn from_automata_lib(automaton: &Bound<PyAny>) -> PyResult<Automaton> {
    let is_a = |wanted: &str| {
        automaton
            .get_type()
            .mro()
            .iter()
            .any(|class| class.getattr("__name__").is_ok_and(|name| name.to_string() == wanted))
    };
    let is_nfa = is_a("NFA");
    if !is_nfa && !is_a("DFA") {
        return Err(PyTypeError::new_err(format!(
            "expected a DFA or an NFA of automata-lib, and not {}",
            automaton.get_type().name()?
        )));
    }
    let mut table = Table::new(automaton.py());
    let start = table.state(&automaton.getattr("initial_state")?)?;
    table.builder.set_initial(start);
    for entry in automaton.getattr("transitions")?.call_method0("items")?.try_iter()? {
        let (source, row): (Bound<PyAny>, Bound<PyAny>) = entry?.extract()?;
        for entry in row.call_method0("items")?.try_iter()? {
            let (symbol, targets): (Bound<PyAny>, Bound<PyAny>) = entry?.extract()?;
            let targets = if is_nfa { targets.try_iter()?.collect::<PyResult<_>>()? } else { vec![targets] };
            targets.iter().try_for_each(|target| table.add(&source, &symbol, target))?;
        }
    }
    table.mark("final_states", &automaton.getattr("final_states")?, Builder::set_accepting)?;
    table.finish(Some(&automaton.getattr("input_symbols")?))
}

/// A transition for each symbol. That of an ε-move is `None`.
pub fn transitions(
    automaton: &Automaton,
    limits: &Limits,
) -> Result<Vec<(u32, Option<String>, u32)>, Refusal> {
    let sets = automaton.alphabet().sets();
    let set = |class: Class| sets.get(class.index());
    let count: usize = automaton.edges().map(|edge| set(edge.1).map_or(1, SymbolSet::listed_len)).sum();
    if automaton.alphabet().has_assignments() || count > MAX_LISTED {
        return Err(Refusal::Unsupported(
            "has formulas, or too many transitions to list; dumps('json') gives them in sets".into(),
        ));
    }
    limits.admit(0, count * BYTES_EACH)?;
    let each = |(source, class, target): nerode::Edge| {
        let names = set(class).into_iter().flat_map(SymbolSet::listed).map(|symbol| Some(symbol.to_string()));
        names.chain((class == Class::EPSILON).then_some(None)).map(move |name| (source.0, name, target.0))
    };
    Ok(automaton.edges().flat_map(each).collect())
}
