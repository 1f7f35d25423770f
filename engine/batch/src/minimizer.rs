//! A backend as the jobs use it.

use nerode_automata::{Automaton, Backend, Canonical, Limits, Refusal, Solver, TinyBatch};
use nerode_backends::DETERMINIZER;

use crate::budget::admit;

/// One thread's solver, under the engine's rules on memory and on trust.
pub(crate) struct Minimizer {
    backend: Backend,
    solver: Box<dyn Solver>,
}

impl Minimizer {
    pub fn new(backend: &Backend) -> Self {
        Self {
            backend: backend.clone(),
            solver: backend.solver(),
        }
    }

    pub fn canonical(
        &mut self,
        automaton: &Automaton,
        limits: &Limits,
    ) -> Result<Canonical, Refusal> {
        if let Some(answer) = self
            .backend
            .canonize_with(&mut *self.solver, automaton, limits)
        {
            return answer;
        }
        let determinized;
        let dfa = match automaton {
            Automaton::Dfa(_) => automaton,
            Automaton::Nfa(_) => {
                determinized = automaton
                    .to_dfa_by(DETERMINIZER, limits)?
                    .into_owned()
                    .into();
                &determinized
            }
        };
        admit(dfa, limits)?;
        self.backend.minimize_with(&mut *self.solver, dfa, limits)
    }

    /// The answers of a backend that is not trusted are verified, and so go one by one.
    pub fn canonical_tiny(&mut self, batch: &TinyBatch) -> Option<TinyBatch> {
        self.backend
            .is_trusted()
            .then(|| self.solver.minimize_tiny(batch))
            .flatten()
    }
}
