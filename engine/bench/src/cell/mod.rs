//! The child process that runs a backend over a whole workload, and what it and its parent say to
//! each other.
//!
//! The parent writes one line with an [`Order`], and the child answers [`Reply::Ready`]. Each line
//! `warm` or `run` then gets one reply. A reply is a line of JSON after `nerode-cell `, so a plugin
//! may print what it likes. A peer in another language is a program that does the same.

mod algorithm;
mod end_to_end;
mod reference;
mod serve;

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::Duration;

use nerode_automata::Limits;
use nerode_formats::{ReadOptions, Source};
use serde::{Deserialize, Serialize};

pub use self::serve::serve;
use crate::job::Job;
use crate::results::{Entrant, LeftOut, Sample, Shape};
use crate::suite::{Input, Share, Workload};

/// The most inputs whose times are kept one by one.
const MAX_NAMED_INPUTS: usize = 20_000;

/// The first message to a child: what it is to run, and on what.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Order {
    pub task: Job,
    pub input: Input,
    /// What a part of a plan takes of the input.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub share: Option<Share>,
    /// The backend to measure. Without one, the child prepares the input and the right answers.
    pub entrant: Option<Entrant>,
    pub plugin: Option<PathBuf>,
    /// Where the prepared input and the right answers are.
    pub scratch: PathBuf,
    /// Whether preparing includes finding the right answers.
    pub wants_answers: bool,
    /// The time limit for each automaton or pair.
    pub timeout: Option<Duration>,
    pub memory_limit: u64,
    /// How many automata have a right answer. A run from end to end must get through as many.
    pub automata: u64,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", tag = "reply")]
pub enum Reply {
    Ready {
        version: Option<String>,
    },
    /// The only reply to an order without an entrant.
    Prepared {
        shape: Shape,
        answers: Vec<u64>,
        names: Vec<String>,
        left_out: Vec<LeftOut>,
    },
    /// `answers` are for the parent to check: verdicts as 0 and 1, the class of each automaton from
    /// files, or the number of generated languages. A child that has checked its own sends none.
    Ran {
        seconds: f64,
        sample: Sample,
        answers: Option<Vec<u64>>,
    },
    Refused {
        cause: String,
    },
    /// The input is left in [`Order::failing_input`], if it is known.
    Wrong {
        cause: String,
        invalid: bool,
    },
    /// The child could not do its part.
    Failed {
        cause: String,
    },
}

impl Order {
    /// An order to prepare one input of a workload, whose files are relative to `data`.
    pub fn new(workload: &Workload, input: &Input, data: &Path, scratch: &Path) -> Self {
        let files = input.files.iter().map(|file| data.join(file)).collect();
        Self {
            task: workload.job,
            input: Input {
                files,
                ..input.clone()
            },
            share: None,
            entrant: None,
            plugin: None,
            scratch: scratch.into(),
            wants_answers: true,
            timeout: workload.input_time_limit,
            memory_limit: workload.memory_limit,
            automata: 0,
        }
    }

    /// The file of the automata as the algorithms get them.
    pub fn prepared(&self) -> PathBuf {
        self.scratch.join("input.nrd")
    }

    /// The file in which a child leaves the input of a wrong answer.
    pub fn failing_input(&self) -> PathBuf {
        self.scratch.join("culprit.nrd")
    }

    /// A folder with a `.mata` file for each automaton, where a job takes NFAs as they are.
    fn converted(&self) -> PathBuf {
        self.scratch.join("mata")
    }

    /// The file with the fingerprint of each prepared automaton's language, one after another.
    fn fingerprints(&self) -> PathBuf {
        self.scratch.join("fingerprints")
    }

    /// The file with the right verdicts: a byte for each pair, 1 for yes.
    fn verdicts(&self) -> PathBuf {
        self.scratch.join("verdicts")
    }

    /// The files that a run from end to end reads.
    fn files(&self) -> Vec<PathBuf> {
        if self.is_generated() {
            vec![self.scratch.join("generated.nrd")]
        } else {
            self.input.files.clone()
        }
    }

    /// The files to read, and the entries of their folders that are passed over.
    pub fn inputs(&self) -> Vec<nerode_formats::Input> {
        match &self.share {
            Some(Share::Files(inputs)) => inputs.clone(),
            _ => nerode_formats::list(self.files()),
        }
    }

    /// The positions of the inputs to measure, among those of [`Self::source`].
    pub fn cases(&self) -> Range<usize> {
        if let Some(Share::Cases(range)) = &self.share {
            range.clone()
        } else {
            0..usize::MAX
        }
    }

    pub fn source(&self) -> Source {
        let mut options = ReadOptions::default();
        options.format = self.input.from.as_ref().and_then(|name| name.parse().ok());
        options.keeps_languages = self.task == Job::Emptiness;
        match self.share.clone() {
            Some(Share::Files(inputs)) => Source::of_inputs(|| inputs, &options),
            _ => Source::open(self.files(), &options),
        }
    }

    pub fn limits(&self) -> Limits {
        let max_bytes = usize::try_from(self.memory_limit).unwrap_or(usize::MAX);
        let mut limits = Limits::default().with_max_bytes(max_bytes);
        if let Some(max_states) = self.input.max_states {
            limits = limits.with_max_states(max_states);
        }
        if let Some(timeout) = self.timeout {
            limits = limits.with_timeout(timeout);
        }
        limits
    }

    /// Whether the input comes from a recipe, and not from files.
    fn is_generated(&self) -> bool {
        self.input.recipe.is_some()
    }
}
