//! The parent's side of a worker.

use std::path::PathBuf;
use std::time::Duration;

use nerode_automata::{Automaton, Canonical, Class, Verdict};

use super::protocol::{Content, Reply, Request, Setup};
use crate::outcome::{Answer, Failure, Status};
use crate::process::{LOADING_TIME_LIMIT, Process, Supervision, subcommand};

/// A backend that looks at the clock stops by itself. One that does not is killed so much later.
const GRACE: Duration = Duration::from_millis(100);
/// A worker that has grown past this is replaced, so that those which wait their turn hold little.
const IDLE_BYTES: u64 = 256 << 20;

#[derive(Debug)]
pub struct Measured {
    pub answer: Answer,
    pub time: Duration,
    pub peak_bytes: Option<u64>,
}

/// The process is started when it is needed, and again after it has been lost.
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
        let mut process = self.process.take().map_or_else(|| self.start(), Ok)?;
        process.send(request, input)?;
        let timeout = request.timeout.unwrap_or(Duration::MAX);
        // A worker times a program by itself, and converts its files before and after.
        let mut patience = timeout.saturating_add(LOADING_TIME_LIMIT);
        let (content, time, peak_bytes, automata) = loop {
            let late = |failure: Failure| {
                if failure.0 == Status::Timeout {
                    Failure::timed_out(timeout)
                } else {
                    failure
                }
            };
            match process.receive(patience).map_err(late)? {
                (Reply::Started, _) => patience = timeout.saturating_add(GRACE),
                (
                    Reply::Answered {
                        content,
                        time,
                        peak_bytes,
                    },
                    automata,
                ) => {
                    break (content, time, peak_bytes, automata);
                }
                (Reply::Ended(failure), _) => {
                    // After a fault its memory may be corrupt, and after a limit it may be large.
                    let is_sound = failure.0 == Status::Refused
                        && !self.setup.warms_up
                        && !self.supervision.delegates;
                    self.process = is_sound.then_some(process);
                    return Err(failure);
                }
            }
        };
        process.check_memory(peak_bytes)?;
        // What a program has left running ends with its worker.
        self.process =
            (!self.supervision.delegates && peak_bytes < Some(IDLE_BYTES)).then_some(process);
        let answer = match (content, &automata[..]) {
            _ if time > timeout => return Err(Failure::timed_out(timeout)),
            (Content::Canonical, [Automaton::Dfa(dfa)]) => {
                Answer::Canonical(Canonical::from_minimal(dfa))
            }
            (Content::Canonical, _) => return Err(Failure::invalid("its result cannot be read")),
            (Content::States(states), _) => Answer::States(states),
            (Content::Yes, _) => Answer::Verdict(Verdict::Yes),
            (Content::No(word), _) => Answer::Verdict(Verdict::No(
                word.map(|word| word.into_iter().map(Class).collect()),
            )),
        };
        Ok(Measured {
            answer,
            time,
            peak_bytes,
        })
    }

    fn start(&self) -> Result<Process, Failure> {
        Process::start(
            subcommand(&self.executable, "bench-worker"),
            &self.setup,
            self.supervision,
        )
    }
}
