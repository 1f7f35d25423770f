//! Automata as lists of transitions.

use std::collections::{BTreeMap, HashMap};

use nerode::{Automaton, Builder, Class, Label, Limits, Refusal, State, Symbol, SymbolSet};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};

use crate::errors::{Failure, warn};
use crate::symbols;
use crate::words::symbol_name;

/// The most transitions that are listed a symbol at a time.
const MAX_LISTED: usize = 10_000_000;
/// The memory for one listed transition, in Rust and in Python together.
const BYTES_PER_LISTED: usize = 224;

/// A source, a symbol and a target. The symbol of an ε-move is `None`.
pub type Transition = (u32, Option<String>, u32);

/// A builder whose states are any values that can be hashed.
pub struct Table<'py> {
    builder: Builder,
    /// The number of each state, by its value in Python.
    states: Bound<'py, PyDict>,
}

impl<'py> Table<'py> {
    pub fn new(py: Python<'py>) -> Self {
        Self {
            builder: Builder::new(),
            states: PyDict::new(py),
        }
    }

    pub fn set_initial(&mut self, value: &Bound<'py, PyAny>) -> PyResult<()> {
        let state = self.state(value)?;
        self.builder.set_initial(state);
        Ok(())
    }

    /// The state that a value stands for, which is added if it is new.
    fn state(&mut self, value: &Bound<'py, PyAny>) -> PyResult<State> {
        if let Some(known) = self.states.get_item(value)? {
            return Ok(State(known.extract()?));
        }
        let state = self.builder.add_state();
        self.states.set_item(value, state.0)?;
        Ok(state)
    }

    /// `None` and the empty string are ε.
    pub fn add(
        &mut self,
        source: &Bound<'py, PyAny>,
        symbol: &Bound<'py, PyAny>,
        target: &Bound<'py, PyAny>,
    ) -> PyResult<()> {
        let source = self.state(source)?;
        let target = self.state(target)?;
        let label = self.label(symbol)?;
        self.builder.add_transition(source, label, target);
        Ok(())
    }

    fn label(&mut self, symbol: &Bound<'py, PyAny>) -> PyResult<Label> {
        if symbols::is_set(symbol)? {
            return Ok(self.builder.set(symbols::from_python(symbol)?));
        }
        if symbol.is_none() {
            return Ok(Builder::EPSILON);
        }

        let name = symbol_name(symbol)?;
        if name.is_empty() {
            return Ok(Builder::EPSILON);
        }
        Ok(self.builder.symbol(Symbol::new(&name)))
    }

    /// Marks each of a collection of states as initial or as accepting. `keyword` names the
    /// collection in an error.
    pub fn mark(
        &mut self,
        keyword: &str,
        states: &Bound<'py, PyAny>,
        mark: fn(&mut Builder, State),
    ) -> PyResult<()> {
        // A string would be taken for its characters, and a dict for its keys.
        let is_misleading =
            states.is_instance_of::<PyString>() || states.is_instance_of::<PyDict>();
        let states = match states.try_iter() {
            Ok(states) if !is_misleading => states,
            _ => return Err(not_a_collection(keyword, states)),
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
    initial: &Bound<'py, PyAny>,
    accepting: &Bound<'py, PyAny>,
    alphabet: Option<&Bound<'py, PyAny>>,
) -> PyResult<Automaton> {
    let mut table = Table::new(transitions.py());
    table.mark("initial", initial, Builder::set_initial)?;
    for transition in transitions.try_iter()? {
        let [source, symbol, target] = as_triple(&transition?)?;
        table.add(&source, &symbol, &target)?;
    }

    // A tuple or a frozen set can be a state itself. If it is, the caller has given one state in
    // place of a collection.
    for (keyword, given) in [("initial", initial), ("accepting", accepting)] {
        if table.states.contains(given).unwrap_or(false) {
            return Err(not_a_collection(keyword, given));
        }
    }

    // States are numbered as they appear, so any beyond these appear only in `accepting`.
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

/// The three parts of a transition. A string of three characters is none.
fn as_triple<'py>(transition: &Bound<'py, PyAny>) -> PyResult<[Bound<'py, PyAny>; 3]> {
    match transition.extract() {
        Ok(triple) if !transition.is_instance_of::<PyString>() => Ok(triple),
        _ => Err(PyTypeError::new_err(format!(
            "a transition is (source, symbol, target), and not {}",
            transition.repr()?
        ))),
    }
}

pub fn initial_states(automaton: &Automaton) -> impl Iterator<Item = u32> {
    automaton.initial().iter().map(|&State(number)| number)
}

pub fn accepting_states(automaton: &Automaton) -> impl Iterator<Item = u32> {
    State::range(automaton.states())
        .filter(|&state| automaton.accepting()[state])
        .map(|State(number)| number)
}

/// A transition for each symbol.
pub fn transitions(automaton: &Automaton, limits: &Limits) -> Result<Vec<Transition>, Refusal> {
    let sets = automaton.alphabet().sets();
    // The class of ε has no set.
    let set = |class: Class| sets.get(class.index());
    let count: usize = automaton
        .edges()
        .map(|(_, class, _)| set(class).map_or(1, SymbolSet::listed_len))
        .sum();
    if automaton.alphabet().has_assignments() || count > MAX_LISTED {
        return Err(Refusal::Unsupported(
            "has formulas, or too many transitions to list; `edges` gives them in sets".into(),
        ));
    }
    limits.admit(0, count * BYTES_PER_LISTED)?;

    let mut transitions = Vec::with_capacity(count);
    for (State(source), class, State(target)) in automaton.edges() {
        if class == Class::EPSILON {
            transitions.push((source, None, target));
        } else if let Some(set) = set(class) {
            for symbol in set.listed() {
                transitions.push((source, Some(symbol.to_string()), target));
            }
        }
    }
    Ok(transitions)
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
        for target in automaton.epsilon(source).iter() {
            edges.push((source.0, None, target.0));
        }
    }
    Ok(edges)
}
