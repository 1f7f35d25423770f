//! The child process that runs a backend over a whole workload, and what it and its parent say to each other.
//!
//! The parent writes one line with an [`Order`], and the child answers [`Reply::Ready`]. Each line
//! `warm` or `run` then gets one reply. A reply is a line of JSON after `nerode-cell `, so a plugin may
//! print what it likes. A peer in another language is a program that does the same.

mod algorithm;
mod end_to_end;
mod reference;

use std::ops::Range;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use nerode_automata::Limits;
use nerode_backends::Registry;
use nerode_formats::{ReadOptions, Source};
use serde::{Deserialize, Serialize};

use crate::job::Job;
use crate::process::wire;
use crate::results::{Entrant, LeftOut, Sample, Scope, Shape};
use crate::suite::{Input, Share};

/// The most inputs whose times are kept one by one.
const MAX_NAMED_INPUTS: usize = 20_000;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Order {
    pub task: Job,
    pub input: Input,
    /// What a part of a plan takes of the input.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub share: Option<Share>,
    /// Who is measured. Without one, the child prepares the input and the right answers.
    pub entrant: Option<Entrant>,
    pub plugin: Option<PathBuf>,
    /// Where the prepared input and the right answers are.
    pub scratch: PathBuf,
    /// Whether preparing includes finding the right answers.
    pub wants_answers: bool,
    /// For each automaton or pair.
    pub timeout: Option<Duration>,
    pub memory_limit: u64,
    /// How many automata have a right answer.
    pub automata: u64,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", tag = "reply")]
pub enum Reply {
    Ready {
        version: Option<String>,
    },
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
    /// The automata as the algorithms get them.
    pub fn prepared(&self) -> PathBuf {
        self.scratch.join("input.nrd")
    }

    /// The input of a wrong answer.
    pub fn failing_input(&self) -> PathBuf {
        self.scratch.join("culprit.nrd")
    }

    /// A folder with a `.mata` file for each automaton, where a job takes NFAs as they are.
    fn converted(&self) -> PathBuf {
        self.scratch.join("mata")
    }

    /// The fingerprint of each prepared automaton's language, end to end.
    fn fingerprints(&self) -> PathBuf {
        self.scratch.join("fingerprints")
    }

    /// A byte for each pair, 1 for yes.
    fn verdicts(&self) -> PathBuf {
        self.scratch.join("verdicts")
    }

    /// The files that a run from end to end reads.
    fn files(&self) -> Vec<PathBuf> {
        if self.input.recipe.is_some() {
            vec![self.scratch.join("generated.nrd")]
        } else {
            self.input.files.clone()
        }
    }

    /// The files that it reads, and the entries of their folders that it passes over.
    pub fn inputs(&self) -> Vec<nerode_formats::Input> {
        match &self.share {
            Some(Share::Files(inputs)) => inputs.clone(),
            _ => nerode_formats::list(self.files()),
        }
    }

    /// The positions of the inputs that are measured, among those of its source.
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
        let limits = Limits::default()
            .with_max_bytes(usize::try_from(self.memory_limit).unwrap_or(usize::MAX));
        let limits = limits.with_max_states(self.input.max_states.unwrap_or(limits.max_states));
        self.timeout
            .map_or(limits, |timeout| limits.with_timeout(timeout))
    }
}

fn send(reply: &Reply) -> Result<()> {
    Ok(wire::reply(reply, &[])?)
}

/// Plays the child's part on standard input and output.
pub fn serve() -> Result<()> {
    let lines = wire::from_parent();
    let work = || {
        let order: Order = serde_json::from_str(&lines.recv()?.text)?;
        let Some(entrant) = &order.entrant else {
            return send(&reference::prepare(&order)?);
        };
        let mut registry = Registry::default();
        order
            .plugin
            .iter()
            .try_for_each(|library| registry.load_plugin(library).map(drop))?;
        let backend = registry.get(&entrant.backend)?;
        let ready = Reply::Ready { version: None };
        if entrant.scope == Scope::EndToEnd {
            send(&ready)?;
            return lines
                .iter()
                .try_for_each(|_| send(&end_to_end::run(&order, entrant.threads, backend)?));
        }
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(entrant.threads)
            .stack_size(8 << 20)
            .build();
        pool.context("cannot start threads")?.install(|| {
            let mut runner = algorithm::Runner::new(&order, backend)?;
            send(&ready)?;
            lines
                .iter()
                .try_for_each(|line| send(&runner.run(line.text == "warm")?))
        })
    };
    work().or_else(|error| {
        send(&Reply::Failed {
            cause: format!("{error:#}"),
        })
        .map_err(|_| anyhow!(error))
    })
}
