//! An algorithm under a name, whose answers are verified unless it is trusted.

use std::fmt;
use std::sync::Arc;

use super::solver::Solver;
use crate::{Automaton, Canonical, Context, Limits, Refusal, verify};

/// A named algorithm, from which each thread gets a [`Solver`].
#[derive(Clone)]
pub struct Backend {
    name: String,
    summary: String,
    trusted: bool,
    solver: Arc<dyn Fn() -> Box<dyn Solver> + Send + Sync>,
}

impl Backend {
    /// A backend whose solvers `solver` makes. `summary` tells its method in a line.
    pub fn new<S: Solver + 'static>(
        name: &str,
        summary: &str,
        solver: impl Fn() -> S + Send + Sync + 'static,
    ) -> Self {
        let solver = Arc::new(move || Box::new(solver()) as Box<dyn Solver>);
        Self {
            name: name.into(),
            summary: summary.into(),
            trusted: false,
            solver,
        }
    }

    /// Vouches for the backend. Until then, each of its answers is verified before it is used.
    #[must_use]
    pub fn trusted(self) -> Self {
        Self {
            trusted: true,
            ..self
        }
    }

    /// The same backend, with each of its answers verified before it is used.
    #[must_use]
    #[doc(hidden)]
    pub fn untrusted(self) -> Self {
        Self {
            trusted: false,
            ..self
        }
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its method, in a line.
    pub fn summary(&self) -> &str {
        &self.summary
    }

    /// Whether its answers are used without being verified.
    #[doc(hidden)]
    pub fn is_trusted(&self) -> bool {
        self.trusted
    }

    /// A solver for one thread.
    #[doc(hidden)]
    pub fn solver(&self) -> Box<dyn Solver> {
        (self.solver)()
    }

    /// The canonical form of one automaton. An engine is faster for many.
    pub fn minimize(&self, automaton: &Automaton, limits: &Limits) -> Result<Canonical, Refusal> {
        self.minimize_with(&mut *self.solver(), automaton, limits)
    }

    /// Like [`minimize`](Self::minimize), with one of this backend's solvers.
    #[doc(hidden)]
    pub fn minimize_with(
        &self,
        solver: &mut dyn Solver,
        automaton: &Automaton,
        limits: &Limits,
    ) -> Result<Canonical, Refusal> {
        if let Some(answer) = self.canonize_with(solver, automaton, limits) {
            return answer;
        }

        let dfa = automaton.to_dfa(limits)?;
        let canonical = solver
            .minimize(&dfa, &mut Context::new(*limits))
            .map_err(|refusal| self.attribute(refusal))?;
        // A backend that never looks at the clock must still keep to the time-out.
        limits.check_time()?;

        if !self.trusted
            && let Some(flaw) = verify::canonical(&dfa, &canonical, limits)?
        {
            return Err(self.blame(&flaw));
        }
        Ok(canonical)
    }

    /// The canonical form of an NFA, if the solver has its own way to that.
    #[doc(hidden)]
    pub fn canonize_with(
        &self,
        solver: &mut dyn Solver,
        automaton: &Automaton,
        limits: &Limits,
    ) -> Option<Result<Canonical, Refusal>> {
        let Automaton::Nfa(nfa) = automaton else {
            return None;
        };
        let answer = solver
            .canonize(nfa, &mut Context::new(*limits))?
            .map_err(|refusal| self.attribute(refusal));
        Some(answer.and_then(|canonical| {
            limits.check_time()?;
            if !self.trusted
                && let Some(flaw) = verify::canonized(automaton, &canonical, limits)?
            {
                return Err(self.blame(&flaw));
            }
            Ok(canonical)
        }))
    }

    /// The refusal that says what is wrong with an answer of this backend.
    pub(crate) fn blame(&self, flaw: &impl fmt::Display) -> Refusal {
        Refusal::Faulty(format!("the backend {} is wrong: {flaw}", self.name))
    }

    /// A solver's refusal, with the backend's name if it is at fault.
    pub(crate) fn attribute(&self, refusal: Refusal) -> Refusal {
        if let Refusal::Faulty(cause) = &refusal {
            self.blame(cause)
        } else {
            refusal
        }
    }
}

impl fmt::Debug for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Backend").field(&self.name).finish()
    }
}
