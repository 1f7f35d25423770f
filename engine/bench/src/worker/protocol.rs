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
    /// With a folder for its files.
    pub program: Option<(Program, PathBuf)>,
    pub threads: usize,
    /// Whether a short run is made twice and timed the second time, when the code and the memory are warm.
    pub warms_up: bool,
}

/// It comes with its automata, over one alphabet.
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
            .with_max_bytes(self.max_bytes);
        let limits = limits.with_max_steps(self.max_steps);
        self.timeout
            .map_or(limits, |timeout| limits.with_timeout(timeout))
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Reply {
    /// The time limit counts from here. It is sent only if there is one.
    Started,
    Answered {
        content: Content,
        time: Duration,
        peak_bytes: Option<u64>,
    },
    Ended(Failure),
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Content {
    /// It comes with the message.
    Canonical,
    States(u64),
    Yes,
    No(Option<Vec<u32>>),
}
