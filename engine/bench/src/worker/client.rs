//! The parent's side of a worker.

use std::path::PathBuf;
use std::time::Duration;

use nerode_automata::{Automaton, Canonical, Class, Verdict};

use super::protocol::{Content, Reply, Request, Setup};
use crate::outcome::{Answer, Failure, Status};
use crate::process::{LOADING_TIME_LIMIT, Process, Supervision, subcommand};

/// A backend that watches the clock stops by itself at its limit. One that does not is killed this
/// much later.
const GRACE: Duration = Duration::from_millis(100);
/// A worker that has grown past this is replaced, so that those which wait their turn hold little.
const MAX_IDLE_BYTES: u64 = 256 << 20;

/// An answer that has not been checked yet, and what it cost.
#[derive(Debug)]
pub struct Measured {
    pub answer: Answer,
    pub time: Duration,
    pub peak_bytes: Option<u64>,
}

/// A backend in a child process. The process is started when it is needed, and again after it has
/// been lost.
pub struct Worker {
    executable: Vec<PathBuf>,
    setup: Setup,
    supervision: Supervision,
    process: Option<Process>,
}

impl Worker {
    pub fn new(executable: &[PathBuf], setup: Setup, supervision: Supervision) -> Self {
        let supervision = Supervision {
            delegates: setup.program.is_some(),
            ..supervision
        };
        Self {
            executable: executable.into(),
            setup,
            supervision,
            process: None,
        }
    }

    pub fn setup(&self) -> &Setup {
        &self.setup
    }

    /// Runs the backend on the automata of one input.
    pub fn ask(&mut self, request: &Request, input: &[&Automaton]) -> Result<Measured, Failure> {
        // The process is killed on any way out of here that does not put it back.
        let mut process = match self.process.take() {
            Some(process) => process,
            None => self.start()?,
        };
        process.send(request, input)?;

        let timeout = request.timeout.unwrap_or(Duration::MAX);
        // A worker that runs a program never sends `Started`. It holds the program to the limit
        // itself, and needs time to convert files before and after.
        let mut wait = timeout.saturating_add(LOADING_TIME_LIMIT);
        loop {
            let (reply, automata) = match process.receive(wait) {
                Err(Failure(Status::Timeout, _)) => return Err(Failure::timed_out(timeout)),
                received => received?,
            };
            match reply {
                Reply::Started => wait = timeout.saturating_add(GRACE),
                Reply::Answered {
                    content,
                    time,
                    peak_bytes,
                } => {
                    process.check_memory(peak_bytes)?;
                    self.keep_or_kill(process, peak_bytes < Some(MAX_IDLE_BYTES));
                    if time > timeout {
                        return Err(Failure::timed_out(timeout));
                    }
                    let answer = decode_answer(content, &automata)?;
                    return Ok(Measured {
                        answer,
                        time,
                        peak_bytes,
                    });
                }
                Reply::Ended(failure @ Failure(status, _)) => {
                    // After a fault its memory may be corrupt, and after a limit it may be large.
                    let is_reusable = status == Status::Refused && !self.setup.warms_up;
                    self.keep_or_kill(process, is_reusable);
                    return Err(failure);
                }
            }
        }
    }

    /// The worker of a program is never kept, so that whatever the program has left running is
    /// killed with it.
    fn keep_or_kill(&mut self, process: Process, is_reusable: bool) {
        if is_reusable && !self.supervision.delegates {
            self.process = Some(process);
        }
    }

    fn start(&self) -> Result<Process, Failure> {
        Process::start(
            subcommand(&self.executable, "bench-worker"),
            &self.setup,
            self.supervision,
        )
    }
}

fn decode_answer(content: Content, automata: &[Automaton]) -> Result<Answer, Failure> {
    match content {
        Content::Canonical => match automata {
            [Automaton::Dfa(dfa)] => Ok(Answer::Canonical(Canonical::from_minimal(dfa))),
            _ => Err(Failure::invalid("its result cannot be read")),
        },
        Content::States(states) => Ok(Answer::States(states)),
        Content::Yes => Ok(Answer::Verdict(Verdict::Yes)),
        Content::No(witness) => {
            let witness = witness.map(|word| word.into_iter().map(Class).collect());
            Ok(Answer::Verdict(Verdict::No(witness)))
        }
    }
}
