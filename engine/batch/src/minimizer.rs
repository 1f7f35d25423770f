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
                let dfa = automaton.to_dfa_by(DETERMINIZER, limits)?;
                determinized = Automaton::from(dfa.into_owned());
                &determinized
            }
        };
        admit(dfa, limits)?;
        self.backend.minimize_with(&mut *self.solver, dfa, limits)
    }

    /// Minimizes a whole batch, or returns `None` if its automata must go one by one. They must for
    /// a backend that is not trusted, since each of its answers is verified.
    pub fn canonical_tiny(&mut self, batch: &TinyBatch) -> Option<TinyBatch> {
        if !self.backend.is_trusted() {
            return None;
        }
        self.solver.minimize_tiny(batch)
    }
}
