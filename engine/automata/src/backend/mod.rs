//! What an algorithm must offer to be raced, and how one ability stands in for the others.

mod partitioning;
mod representatives;

use std::fmt;
use std::sync::Arc;
use std::time::Instant;

pub use self::partitioning::{Partitioner, Partitioning};
pub use self::representatives::minimize_by_testing;
use crate::{
    Aligned, Automaton, Canonical, Class, Context, Dfa, Limits, Nfa, Pair, Refusal, TinyBatch,
};

/// What a backend can be asked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Task {
    /// Find the canonical form of a DFA.
    Minimize,
    /// Tell whether two automata accept the same words.
    Equivalence,
    /// Tell whether the second automaton accepts every word that the first does.
    Inclusion,
    /// Find the canonical form of an NFA.
    Canonize,
    /// Tell whether no word is accepted by all the automata of an input.
    Emptiness,
}

impl Task {
    /// Every task.
    pub const ALL: &[Self] = &[
        Self::Minimize,
        Self::Equivalence,
        Self::Inclusion,
        Self::Canonize,
        Self::Emptiness,
    ];

    /// Whether it is a question about two automata.
    #[doc(hidden)]
    pub fn takes_pairs(self) -> bool {
        matches!(self, Self::Equivalence | Self::Inclusion)
    }

    /// The steps after which a slow backend skips an input of a race, unless the user says otherwise.
    #[doc(hidden)]
    pub fn usual_max_steps(self) -> u64 {
        if matches!(self, Self::Canonize | Self::Emptiness) {
            u64::MAX
        } else {
            200_000_000
        }
    }

    /// Its name on the command line and in results.
    pub fn name(self) -> &'static str {
        match self {
            Self::Minimize => "minimize",
            Self::Equivalence => "equivalence",
            Self::Inclusion => "inclusion",
            Self::Canonize => "canonize",
            Self::Emptiness => "emptiness",
        }
    }
}

impl std::str::FromStr for Task {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let task = Self::ALL.iter().find(|task| task.name() == name);
        task.copied().ok_or_else(|| {
            format!("unknown task `{name}`; the tasks are minimize, canonize, equivalence, inclusion and emptiness")
        })
    }
}

/// A backend's answer about a [`Pair`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Verdict {
    /// The languages are equal, or the first is included in the second.
    Yes,
    /// They are not, and this word of the pair's classes shows it. An algorithm that yields no word
    /// leaves it out, and the library looks for one.
    No(Option<Vec<Class>>),
}

impl Verdict {
    /// Yes or no, without a word.
    pub fn bare(yes: bool) -> Self {
        if yes { Self::Yes } else { Self::No(None) }
    }

    /// Yes, unless a search has found this witness.
    pub fn unless(witness: Option<Vec<Class>>) -> Self {
        if witness.is_none() {
            Self::Yes
        } else {
            Self::No(witness)
        }
    }
}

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
/// An algorithm that partitions states implements [`Partitioner`] instead. One that decides
/// equivalence can minimize through [`minimize_by_testing`].
pub trait Solver: Send {
    /// The canonical form of any DFA.
    fn minimize(&mut self, dfa: &Dfa, context: &mut Context) -> Result<Canonical, Refusal>;

    /// The canonical form of any NFA, if the algorithm has its own way to that. By default it has none:
    /// the library then determinizes, and calls [`minimize`](Self::minimize).
    fn canonize(&mut self, nfa: &Nfa, context: &mut Context) -> Option<Result<Canonical, Refusal>> {
        let _ = (nfa, context);
        None
    }

    /// Whether two automata accept the same words. By default, whether their canonical forms are equal.
    fn equivalent(&mut self, pair: &Pair, context: &mut Context) -> Result<Verdict, Refusal> {
        let left = self.canonical(pair.left(), context)?;
        Ok(Verdict::bare(
            left == self.canonical(pair.right(), context)?,
        ))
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

    /// Whether a language is empty. By default, whether its automaton is included in one that accepts nothing.
    #[doc(hidden)]
    fn emptiness(
        &mut self,
        aligned: &Arc<Aligned>,
        context: &mut Context,
    ) -> Result<Verdict, Refusal> {
        let (started, limits) = (Instant::now(), *context.limits());
        let automaton = aligned.automaton(aligned.language(), &limits)?;
        let nothing = Nfa::assemble(
            aligned.alphabet().clone(),
            vec![crate::State(0)],
            vec![false],
            &[],
        )
        .into();
        let expanding = started.elapsed();
        let verdict = self.included(&Pair::new(&automaton, &nothing, &limits)?, context);
        if context.measured().is_some() {
            context.charge(expanding);
        }
        verdict
    }

    /// A shortest word of a language, if that has fewer than so many symbols.
    #[doc(hidden)]
    fn shorter_word(
        &mut self,
        _: &Arc<Aligned>,
        _: usize,
        _: &mut Context,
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
        self.canonize(nfa, context).unwrap_or_else(|| {
            let started = Instant::now();
            let (dfa, determinizing) = (automaton.to_dfa(context.limits())?, started.elapsed());
            let answer = self.minimize(&dfa, context);
            // A solver that times itself does not get the DFA for free.
            if context.measured().is_some() {
                context.charge(determinizing);
            }
            answer
        })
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
        crate::search::least_witness(task, pair, context.limits())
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
            .map_err(|refusal| self.signed(refusal))?;
        // A backend that never looks at the clock is still late.
        limits.check_time()?;
        if !self.trusted
            && let Some(flaw) = crate::verify::canonical(&dfa, &canonical, limits)?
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
            .map_err(|refusal| self.signed(refusal));
        Some(answer.and_then(|canonical| {
            limits.check_time()?;
            let flaw = if self.trusted {
                None
            } else {
                crate::verify::canonized(automaton, &canonical, limits)?
            };
            flaw.map_or(Ok(canonical), |flaw| Err(self.blame(&flaw)))
        }))
    }

    pub(crate) fn blame(&self, flaw: &impl fmt::Display) -> Refusal {
        Refusal::Faulty(format!("the backend {} is wrong: {flaw}", self.name))
    }

    /// A solver's refusal, with the backend's name if it is at fault.
    pub(crate) fn signed(&self, refusal: Refusal) -> Refusal {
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
