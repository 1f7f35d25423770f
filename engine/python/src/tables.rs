//! Automata as lists of transitions.

use std::collections::{BTreeMap, HashMap};

use nerode::{Automaton, Builder, Class, Limits, Refusal, State, Symbol, SymbolSet};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};

use crate::errors::{Failure, warn};
use crate::symbols;
use crate::words::name;

/// The most transitions that are listed a symbol at a time, and the memory for each, here and in Python.
const MAX_LISTED: usize = 10_000_000;
const BYTES_EACH: usize = 224;

/// A source, a symbol and a target. The symbol of an ε-move is `None`.
pub type Transition = (u32, Option<String>, u32);

/// A builder whose states are any values that can be hashed.
pub struct Table<'py> {
    builder: Builder,
    states: Bound<'py, PyDict>,
}

impl<'py> Table<'py> {
    pub fn new(py: Python<'py>) -> Self {
        Self {
            builder: Builder::new(),
            states: PyDict::new(py),
        }
    }

    pub fn set_initial(&mut self, state: State) {
        self.builder.set_initial(state);
    }

    pub fn state(&mut self, value: &Bound<'py, PyAny>) -> PyResult<State> {
        if let Some(known) = self.states.get_item(value)? {
            return Ok(State(known.extract()?));
        }
        let state = self.builder.add_state();
        self.states.set_item(value, state.0).map(|()| state)
    }

    /// `None` and the empty string are ε.
    pub fn add(
        &mut self,
        source: &Bound<'py, PyAny>,
        symbol: &Bound<'py, PyAny>,
        target: &Bound<'py, PyAny>,
    ) -> PyResult<()> {
        let (source, target) = (self.state(source)?, self.state(target)?);
        if symbols::is_set(symbol)? {
            let label = self.builder.set(symbols::from_python(symbol)?);
            self.builder.add_transition(source, label, target);
            return Ok(());
        }
        let symbol = if symbol.is_none() {
            String::new()
        } else {
            name(symbol)?
        };
        let label = if symbol.is_empty() {
            Builder::EPSILON
        } else {
            self.builder.symbol(Symbol::new(&symbol))
        };
        self.builder.add_transition(source, label, target);
        Ok(())
    }

    pub fn mark(
        &mut self,
        keyword: &str,
        states: &Bound<'py, PyAny>,
        mark: fn(&mut Builder, State),
    ) -> PyResult<()> {
        // A string would be taken for its characters, and a dict for its keys.
        let is_misleading =
            states.is_instance_of::<PyString>() || states.is_instance_of::<PyDict>();
        let Some(states) = states.try_iter().ok().filter(|_| !is_misleading) else {
            return Err(not_a_collection(keyword, states));
        };
        for state in states {
            let state = self.state(&state?)?;
            mark(&mut self.builder, state);
        }
        Ok(())
    }

    pub fn finish(mut self, alphabet: Option<&Bound<'py, PyAny>>) -> PyResult<Automaton> {
        if let Some(alphabet) = alphabet {
            self.builder.set(symbols::from_python(alphabet)?);
        }
        Ok(self.builder.finish().map_err(Failure::from)?)
    }
}

fn not_a_collection(keyword: &str, given: &Bound<PyAny>) -> PyErr {
    let example = if given.is_instance_of::<PyDict>() {
        "'q0'".into()
    } else {
        format!("{given:?}")
    };
    PyTypeError::new_err(format!(
        "{keyword} is a collection of states, such as [{example}]"
    ))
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
        let Some([source, symbol, target]) =
            three.filter(|_| !transition.is_instance_of::<PyString>())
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

/// A transition for each symbol.
pub fn transitions(automaton: &Automaton, limits: &Limits) -> Result<Vec<Transition>, Refusal> {
    let sets = automaton.alphabet().sets();
    let set = |class: Class| sets.get(class.index());
    let count: usize = automaton
        .edges()
        .map(|edge| set(edge.1).map_or(1, SymbolSet::listed_len))
        .sum();
    if automaton.alphabet().has_assignments() || count > MAX_LISTED {
        return Err(Refusal::Unsupported(
            "has formulas, or too many transitions to list; `edges` gives them in sets".into(),
        ));
    }
    limits.admit(0, count * BYTES_EACH)?;
    let each = |(source, class, target): nerode::Edge| {
        let names = set(class)
            .into_iter()
            .flat_map(SymbolSet::listed)
            .map(|symbol| Some(symbol.to_string()));
        names
            .chain((class == Class::EPSILON).then_some(None))
            .map(move |name| (source.0, name, target.0))
    };
    Ok(automaton.edges().flat_map(each).collect())
}

/// A source, a `SymbolSet` or `None` for an ε-move, and a target.
pub type Edge<'py> = (u32, Option<Bound<'py, PyAny>>, u32);

/// All transitions between two states as one edge, and an ε-move between them as another.
pub fn edges<'py>(py: Python<'py>, automaton: &Automaton) -> PyResult<Vec<Edge<'py>>> {
    let sets = automaton.alphabet().sets();
    // Few combinations of classes occur, and edges with the same one share its set.
    let mut labels: HashMap<Vec<Class>, Bound<PyAny>> = HashMap::new();
    let mut edges = Vec::new();
    for source in State::range(automaton.states()) {
        py.check_signals()?;
        let mut classes_to: BTreeMap<State, Vec<Class>> = BTreeMap::new();
        for (class, target) in automaton.row(source).iter() {
            classes_to.entry(target).or_default().push(class);
        }
        for (target, classes) in classes_to {
            if !labels.contains_key(&classes) {
                let set = SymbolSet::union(classes.iter().map(|&class| &sets[class]));
                labels.insert(classes.clone(), symbols::to_python(py, &set)?);
            }
            edges.push((source.0, Some(labels[&classes].clone()), target.0));
        }
        edges.extend(
            automaton
                .epsilon(source)
                .iter()
                .map(|target| (source.0, None, target.0)),
        );
    }
    Ok(edges)
}
