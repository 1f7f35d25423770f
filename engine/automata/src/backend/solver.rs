//! The trait that an algorithm implements. Its default methods derive one task from another.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::task::{Task, Verdict};
use crate::search::least_witness;
use crate::{
    Aligned, Automaton, Canonical, Class, Context, Dfa, Nfa, Pair, Refusal, TinyBatch, build,
};

/// What a solver searches when it is asked about languages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Approach {
    /// Their automata, which are built first.
    Automata,
    /// The languages as they were put together.
    Languages,
    /// Whichever suits the input.
    Either,
}

/// An algorithm with its scratch memory. Each thread has its own, and uses it for many inputs.
///
/// An algorithm that partitions states implements [`Partitioner`](crate::Partitioner) instead. One
/// that decides equivalence can minimize through
/// [`minimize_by_testing`](crate::minimize_by_testing).
pub trait Solver: Send {
    /// The canonical form of any DFA.
    fn minimize(&mut self, dfa: &Dfa, context: &mut Context) -> Result<Canonical, Refusal>;

    /// The canonical form of any NFA, if the algorithm has its own way to that. By default it has
    /// none: the library then determinizes, and calls [`minimize`](Self::minimize).
    fn canonize(&mut self, nfa: &Nfa, context: &mut Context) -> Option<Result<Canonical, Refusal>> {
        let _ = (nfa, context);
        None
    }

    /// Whether two automata accept the same words. By default, whether their canonical forms are
    /// equal.
    fn equivalent(&mut self, pair: &Pair, context: &mut Context) -> Result<Verdict, Refusal> {
        let left = self.canonical(pair.left(), context)?;
        let right = self.canonical(pair.right(), context)?;
        Ok(Verdict::bare(left == right))
    }

    /// Whether the right automaton accepts all that the left one does. By default, whether it is
    /// equivalent to their union.
    fn included(&mut self, pair: &Pair, context: &mut Context) -> Result<Verdict, Refusal> {
        let union = pair.union();
        self.equivalent(&Pair::new(&union, pair.right(), context.limits())?, context)
    }

    /// What it searches. One that takes languages has its own [`emptiness`](Self::emptiness).
    #[doc(hidden)]
    fn approach(&self) -> Approach {
        Approach::Automata
    }

    /// Whether a language is empty. By default, whether its automaton is included in one that
    /// accepts nothing.
    #[doc(hidden)]
    fn emptiness(
        &mut self,
        aligned: &Arc<Aligned>,
        context: &mut Context,
    ) -> Result<Verdict, Refusal> {
        let started = Instant::now();
        let limits = *context.limits();
        let automaton = aligned.automaton(aligned.language(), &limits)?;
        let nothing = build::nothing(aligned.alphabet());
        let expanding = started.elapsed();

        let verdict = self.included(&Pair::new(&automaton, &nothing, &limits)?, context);
        charge_preparation(context, expanding);
        verdict
    }

    /// A shortest word of a language, if that has fewer symbols than `length`.
    #[doc(hidden)]
    fn shorter_word(
        &mut self,
        _aligned: &Arc<Aligned>,
        _length: usize,
        _context: &mut Context,
    ) -> Result<Option<Vec<Class>>, Refusal> {
        Err(Refusal::Unsupported(
            "the backend has no search for a shorter word".into(),
        ))
    }

    /// The canonical forms of a whole batch, if the algorithm has a faster way than one by one.
    #[doc(hidden)]
    fn minimize_tiny(&mut self, batch: &TinyBatch) -> Option<TinyBatch> {
        let _ = batch;
        None
    }

    /// The canonical form of any automaton.
    #[doc(hidden)]
    fn canonical(
        &mut self,
        automaton: &Automaton,
        context: &mut Context,
    ) -> Result<Canonical, Refusal> {
        let nfa = match automaton {
            Automaton::Dfa(dfa) => return self.minimize(dfa, context),
            Automaton::Nfa(nfa) => nfa,
        };
        if let Some(answer) = self.canonize(nfa, context) {
            return answer;
        }

        let started = Instant::now();
        let dfa = automaton.to_dfa(context.limits())?;
        let determinizing = started.elapsed();

        let answer = self.minimize(&dfa, context);
        charge_preparation(context, determinizing);
        answer
    }

    /// A shortest word that shows the answer to be no, if it is, for NFAs that may be too hard to
    /// determinize. By default it is the plain search that finds it.
    #[doc(hidden)]
    fn witness(
        &mut self,
        task: Task,
        pair: &Pair,
        context: &mut Context,
    ) -> Result<Option<Vec<Class>>, Refusal> {
        least_witness(task, pair, context.limits())
    }

    /// Decides inclusion if that is the task, and equivalence otherwise.
    #[doc(hidden)]
    fn decide(
        &mut self,
        task: Task,
        pair: &Pair,
        context: &mut Context,
    ) -> Result<Verdict, Refusal> {
        if task == Task::Inclusion {
            self.included(pair, context)
        } else {
            self.equivalent(pair, context)
        }
    }
}

/// A solver that times itself is also charged for the time that preparing its input took.
fn charge_preparation(context: &mut Context, time: Duration) {
    if context.measured().is_some() {
        context.charge(time);
    }
}
