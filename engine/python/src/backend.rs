//! A Python function as a backend.

use std::sync::Arc;

use nerode::{Backend, Canonical, Context, Dfa, Nfa, Pair, Refusal, Solver, Verdict};
use nerode_automata::numbered::{numbered, restored};
use nerode_automata::verify;
use pyo3::exceptions::PyNotImplementedError;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::automaton::Automaton;

/// The backend calls the same function for every task. That is sound because a race asks only the
/// task for which the function was given.
pub fn of_function(function: &Bound<PyAny>) -> PyResult<Backend> {
    let name = function
        .getattr("__name__")
        .unwrap_or(function.clone())
        .str()?;
    let function = Arc::new(function.clone().unbind());
    Ok(Backend::new(
        name.to_str()?,
        "a Python function",
        move || Function(function.clone()),
    ))
}

struct Function(Arc<Py<PyAny>>);

impl Function {
    /// Calls the function on automata whose symbols are numerals, and converts its result with
    /// `read`. Only the call itself is timed.
    fn call<T>(
        &self,
        input: &[&nerode::Automaton],
        context: &mut Context,
        read: impl FnOnce(&Bound<PyAny>) -> PyResult<T>,
    ) -> Result<T, Refusal> {
        context.limits().check_time()?;
        let mut arguments = Vec::new();
        for automaton in input {
            arguments.push(Automaton::from(numbered(automaton, context.limits())?));
        }

        let answer = Python::attach(|py| {
            let answer = PyTuple::new(py, arguments).and_then(|arguments| {
                let result = context.measure(|| self.0.bind(py).call1(arguments))?;
                read(&result)
            });
            answer.map_err(|error| refusal(py, &error))
        });
        // The function cannot be stopped, so a late answer is refused afterwards.
        context.limits().check_time()?;
        answer
    }

    fn verdict(&self, pair: &Pair, context: &mut Context) -> Result<Verdict, Refusal> {
        let input = [pair.left(), pair.right()];
        let is_yes = self.call(&input, context, |answer| answer.extract())?;
        Ok(Verdict::bare(is_yes))
    }
}

/// `NotImplementedError` skips an input. Any other exception is a fault of the function.
fn refusal(py: Python, error: &PyErr) -> Refusal {
    if error.is_instance_of::<PyNotImplementedError>(py) {
        Refusal::Unsupported("the function declined it".into())
    } else {
        Refusal::Faulty(error.to_string())
    }
}

impl Solver for Function {
    fn minimize(&mut self, dfa: &Dfa, context: &mut Context) -> Result<Canonical, Refusal> {
        self.canonical(&dfa.clone().into(), context)
    }

    fn canonize(&mut self, nfa: &Nfa, context: &mut Context) -> Option<Result<Canonical, Refusal>> {
        Some(self.canonical(&nerode::Automaton::Nfa(nfa.clone()), context))
    }

    fn canonical(
        &mut self,
        input: &nerode::Automaton,
        context: &mut Context,
    ) -> Result<Canonical, Refusal> {
        let result = self.call(&[input], context, |answer| {
            answer.cast::<Automaton>()?.get().expanded(answer.py())
        })?;
        let result = restored(&result, input.alphabet()).map_err(Refusal::Faulty)?;
        let nerode::Automaton::Dfa(dfa) = result else {
            return Err(Refusal::Faulty("the result is not deterministic".into()));
        };
        verify::from_claimed_minimal(&dfa, |canonical| {
            verify::canonized(input, canonical, context.limits())
        })
    }

    fn equivalent(&mut self, pair: &Pair, context: &mut Context) -> Result<Verdict, Refusal> {
        self.verdict(pair, context)
    }

    fn included(&mut self, pair: &Pair, context: &mut Context) -> Result<Verdict, Refusal> {
        self.verdict(pair, context)
    }
}
