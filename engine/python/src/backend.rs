//! A Python function as a backend.

use std::sync::Arc;

use nerode::{Backend, Canonical, Context, Dfa, Nfa, Pair, Refusal, Solver, Verdict};
use nerode_automata::numbered::{numbered, restored};
use nerode_automata::verify;
use pyo3::exceptions::PyNotImplementedError;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::automaton::Automaton;

/// It is only asked the task that it is raced on.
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
    /// Only the call itself is timed.
    fn call<T>(
        &self,
        input: &[&nerode::Automaton],
        context: &mut Context,
        read: impl FnOnce(&Bound<PyAny>) -> PyResult<T>,
    ) -> Result<T, Refusal> {
        context.limits().check_time()?;
        let given = input
            .iter()
            .map(|automaton| numbered(automaton, context.limits()).map(Automaton::from));
        let given: Vec<_> = given.collect::<Result<_, _>>()?;
        let answer = Python::attach(|py| {
            let answer = PyTuple::new(py, given)
                .and_then(|arguments| read(&context.measure(|| self.0.bind(py).call1(arguments))?));
            answer.map_err(
                |error| match error.is_instance_of::<PyNotImplementedError>(py) {
                    true => Refusal::Unsupported("the function declined it".into()),
                    false => Refusal::Faulty(error.to_string()),
                },
            )
        });
        context.limits().check_time().and(answer)
    }

    fn verdict(&self, pair: &Pair, context: &mut Context) -> Result<Verdict, Refusal> {
        self.call(&[pair.left(), pair.right()], context, |answer| {
            answer.extract()
        })
        .map(Verdict::bare)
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
        let nerode::Automaton::Dfa(dfa) =
            restored(&result, input.alphabet()).map_err(Refusal::Faulty)?
        else {
            return Err(Refusal::Faulty("the result is not deterministic".into()));
        };
        verify::claimed(&dfa, |canonical| {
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
