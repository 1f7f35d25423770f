//! The messages between a worker and its parent.

use std::path::PathBuf;
use std::time::Duration;

use nerode_automata::Limits;
use serde::{Deserialize, Serialize};

use crate::job::Job;
use crate::outcome::Failure;
use crate::program::Program;

/// The first message: which backend the worker runs.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Setup {
    pub backend: String,
    pub plugin: Option<PathBuf>,
    /// The program that is the backend, if any, and a scratch folder for its files.
    pub program: Option<(Program, PathBuf)>,
    pub threads: usize,
    /// Whether a short run is made twice and timed the second time, when the code and the memory
    /// are warm.
    pub warms_up: bool,
}

/// A task to do on one input. The automata travel with the message, and have one alphabet.
#[derive(Debug, Serialize, Deserialize)]
pub struct Request {
    pub job: Job,
    /// For a program that takes patterns, each automaton as the text of its file.
    pub texts: Vec<Vec<u8>>,
    /// In place of automata, a file of languages that are not expanded, and perhaps its format.
    pub file: Option<(PathBuf, Option<String>)>,
    pub max_states: usize,
    pub max_bytes: usize,
    pub max_steps: u64,
    pub timeout: Option<Duration>,
}

impl Request {
    pub fn new(job: Job, limits: &Limits) -> Self {
        let &Limits {
            max_states,
            max_bytes,
            max_steps,
            ..
        } = limits;
        Self {
            job,
            texts: Vec::new(),
            file: None,
            max_states,
            max_bytes,
            max_steps,
            timeout: limits.timeout(),
        }
    }

    pub fn limits(&self) -> Limits {
        let limits = Limits::default()
            .with_max_states(self.max_states)
            .with_max_bytes(self.max_bytes)
            .with_max_steps(self.max_steps);
        match self.timeout {
            Some(timeout) => limits.with_timeout(timeout),
            None => limits,
        }
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Reply {
    /// The backend begins, and the time limit counts from here. It is sent only if there is a
    /// limit.
    Started,
    Answered {
        content: Content,
        time: Duration,
        peak_bytes: Option<u64>,
    },
    Ended(Failure),
}

/// An answer as it is sent.
#[derive(Debug, Serialize, Deserialize)]
pub enum Content {
    /// The canonical form is the automaton that travels with the message.
    Canonical,
    States(u64),
    Yes,
    /// With the symbol classes of a witness, if there is one.
    No(Option<Vec<u32>>),
}
