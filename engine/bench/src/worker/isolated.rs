//! A worker as a [`Solver`], so that a job which knows nothing of processes can use one.

use std::path::{Path, PathBuf};

use nerode_automata::{
    Automaton, Backend, Canonical, Context, Dfa, Limits, Nfa, Pair, Refusal, Setting, Solver,
    Verdict,
};

use super::client::Worker;
use super::protocol::{Request, Setup};
use crate::job::Job;
use crate::outcome::{Answer, Failure, Status};
use crate::process::Supervision;

/// A plugin's backend, with each of its solvers in a process of its own. A crash is then a faulty
/// answer, and a hang or too much memory is a refusal. `executable` has the words that start
/// `nerode`.
pub fn isolated(
    backend: &Backend,
    library: &Path,
    executable: Vec<PathBuf>,
    memory_limit: u64,
) -> Backend {
    let setup = Setup {
        backend: backend.name().into(),
        plugin: Some(library.into()),
        threads: 1,
        ..Setup::default()
    };
    let supervision = Supervision {
        memory_limit,
        echoes: true,
        delegates: false,
    };
    Backend::new(backend.name(), backend.summary(), move || {
        let worker = Worker::new(&executable, setup.clone(), supervision);
        Isolated { worker }
    })
}

struct Isolated {
    worker: Worker,
}

impl Isolated {
    fn ask(
        &mut self,
        job: Job,
        input: &[&Automaton],
        context: &mut Context,
    ) -> Result<Answer, Refusal> {
        let limits = *context.limits();
        let measured = self
            .worker
            .ask(&Request::new(job, &limits), input)
            .map_err(|failure| refusal(failure, &limits))?;
        context.charge(measured.time);
        Ok(measured.answer)
    }
}

/// What a solver's caller is told about a failure of the worker.
fn refusal(Failure(status, cause): Failure, limits: &Limits) -> Refusal {
    match status {
        Status::Timeout => Refusal::Time(limits.timeout().unwrap_or_default()),
        Status::Crashed => Refusal::Faulty(format!("it crashed ({cause})")),
        Status::Invalid => Refusal::Faulty(cause),
        Status::OutOfMemory => Refusal::Unsupported(format!("{cause}; raise {}", Setting::Memory)),
        _ => Refusal::Unsupported(cause),
    }
}

fn wrong_kind_of_answer() -> Refusal {
    Refusal::Faulty("it answered another question".into())
}

impl Solver for Isolated {
    fn minimize(&mut self, dfa: &Dfa, context: &mut Context) -> Result<Canonical, Refusal> {
        self.canonical(&dfa.clone().into(), context)
    }

    fn canonize(&mut self, nfa: &Nfa, context: &mut Context) -> Option<Result<Canonical, Refusal>> {
        Some(self.canonical(&Automaton::Nfa(nfa.clone()), context))
    }

    fn canonical(
        &mut self,
        automaton: &Automaton,
        context: &mut Context,
    ) -> Result<Canonical, Refusal> {
        match self.ask(Job::Canonize, &[automaton], context)? {
            Answer::Canonical(canonical) => Ok(canonical),
            _ => Err(wrong_kind_of_answer()),
        }
    }

    fn equivalent(&mut self, pair: &Pair, context: &mut Context) -> Result<Verdict, Refusal> {
        verdict(self.ask(Job::Equivalence, &[pair.left(), pair.right()], context)?)
    }

    fn included(&mut self, pair: &Pair, context: &mut Context) -> Result<Verdict, Refusal> {
        verdict(self.ask(Job::Inclusion, &[pair.left(), pair.right()], context)?)
    }
}

fn verdict(answer: Answer) -> Result<Verdict, Refusal> {
    if let Answer::Verdict(verdict) = answer {
        Ok(verdict)
    } else {
        Err(wrong_kind_of_answer())
    }
}
