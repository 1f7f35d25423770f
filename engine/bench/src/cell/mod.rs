//! The child process of an experiment, and what the two say to each other.
//!
//! The parent writes one line with an [`Order`], and the child answers [`Reply::Ready`]. Each line
//! `warm` or `run` then gets one reply. A reply is a line of JSON after [`MARK`], so a plugin may
//! print what it likes. A peer in another language is a program that does the same.

mod algorithm;
mod end_to_end;
mod reference;

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Context, Result, anyhow};
use nerode_automata::Limits;
use nerode_backends::Registry;
use nerode_formats::{ReadOptions, Source};
use serde::{Deserialize, Serialize};

use crate::results::{Entrant, Sample, Scope, Shape};
use crate::suite::{Input, Job};

pub const MARK: &str = "nerode-cell ";

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Order {
    pub task: Job,
    pub input: Input,
    /// Who is measured. Without one, the child prepares the input and the right answers.
    pub entrant: Option<Entrant>,
    pub plugin: Option<PathBuf>,
    /// Where the prepared input and the right answers are.
    pub scratch: PathBuf,
    /// Where the input of a wrong answer goes.
    pub failures: PathBuf,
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
        problem: Option<String>,
    },
    /// `answers` are for the parent to check: verdicts as 0 and 1, the class of each automaton from
    /// files, the number of generated languages, or the states of each canonical form. A child that has checked its own sends none.
    Ran {
        seconds: f64,
        sample: Sample,
        answers: Option<Vec<u64>>,
    },
    Refused {
        cause: String,
    },
    /// Unless the backend dies of it, [`Reply::Shrunk`] follows.
    Wrong {
        cause: String,
        invalid: bool,
    },
    Shrunk {
        cause: String,
        file: Option<PathBuf>,
    },
    /// The child could not do its part.
    Failed {
        cause: String,
    },
}

impl Order {
    /// The automata as the algorithms get them.
    fn prepared(&self) -> PathBuf {
        self.scratch.join("input.nrd")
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

    fn source(&self) -> Source {
        let mut options = ReadOptions::default();
        options.format = self.input.from.as_ref().and_then(|name| name.parse().ok());
        Source::open(self.files(), &options)
    }

    fn limits(&self) -> Limits {
        let limits =
            Limits::default().with_max_bytes(usize::try_from(self.memory_limit).unwrap_or(usize::MAX));
        limits.with_max_states(self.input.max_states.unwrap_or(limits.max_states))
    }
}

fn send(reply: &Reply) -> Result<()> {
    Ok(writeln!(io::stdout(), "\n{MARK}{}", serde_json::to_string(reply)?)?)
}

/// The most memory that this process has had resident. Only Linux tells it.
fn peak_bytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes: u64 = status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse().ok()?;
    Some(kibibytes << 10)
}

/// Plays the child's part on standard input and output.
pub fn serve() -> Result<()> {
    let (sender, lines) = crossbeam::channel::unbounded();
    std::thread::spawn(move || {
        io::stdin().lines().map_while(Result::ok).for_each(|line| _ = sender.send(line));
        // The parent is gone, and a backend that hangs must not outlive it.
        std::process::exit(0);
    });
    let work = || {
        let order: Order = serde_json::from_str(&lines.recv()?)?;
        let Some(entrant) = &order.entrant else { return send(&reference::prepare(&order)?) };
        let mut registry = Registry::default();
        order.plugin.iter().try_for_each(|library| registry.load_plugin(library).map(drop))?;
        let backend = registry.get(&entrant.backend)?;
        let ready = Reply::Ready { version: order.plugin.is_some().then(|| backend.summary().into()) };
        if entrant.scope == Scope::EndToEnd {
            send(&ready)?;
            return lines.iter().try_for_each(|_| send(&end_to_end::run(&order, entrant.threads, backend)?));
        }
        let pool = rayon::ThreadPoolBuilder::new().num_threads(entrant.threads).stack_size(8 << 20).build();
        pool.context("cannot start threads")?.install(|| {
            let mut runner = algorithm::Runner::new(&order, backend)?;
            send(&ready)?;
            lines.iter().try_for_each(|line| send(&runner.run(line == "warm")?))
        })
    };
    work().or_else(|error| send(&Reply::Failed { cause: format!("{error:#}") }).map_err(|_| anyhow!(error)))
}
