//! The settings that every job runs under, and what every job reports.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use nerode_automata::Limits;
use nerode_formats::Problem;

/// How many problems a [`Summary`] keeps, so that its size does not grow with the input.
const MAX_PROBLEMS: usize = 100;

/// Runs jobs over streams of automata: in parallel, in bounded memory, with results in input order.
///
/// An automaton that is bad or over a limit does not stop a job. It is counted in the [`Summary`]
/// and the rest are processed. An `Err` means that the job itself failed, as on a full disk.
#[derive(Clone, Default)]
pub struct Engine {
    threads: Option<NonZeroUsize>,
    memory: Option<usize>,
    temp_dir: Option<PathBuf>,
    pub(crate) limits: Limits,
    pub(crate) monitor: Option<Arc<dyn Monitor>>,
}

impl Engine {
    /// An engine with a thread for each core, the default limits, and half of the machine's memory.
    pub fn new() -> Self {
        Self::default()
    }

    /// Works on this many threads, or on one for each core if it is 0. Results do not depend on it.
    #[must_use]
    pub fn with_threads(self, threads: usize) -> Self {
        Self {
            threads: NonZeroUsize::new(threads),
            ..self
        }
    }

    /// Keeps within this many bytes of memory, which should be at least 32 MiB.
    #[must_use]
    pub fn with_memory(self, bytes: usize) -> Self {
        Self {
            memory: Some(bytes),
            ..self
        }
    }

    /// Spills to this folder what does not fit in memory, and not to the system's temporary one.
    #[must_use]
    pub fn with_temp_dir(self, folder: impl Into<PathBuf>) -> Self {
        Self {
            temp_dir: Some(folder.into()),
            ..self
        }
    }

    /// Bounds the work for each automaton.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Tells a monitor of progress and problems as they happen.
    #[must_use]
    pub fn with_monitor(self, monitor: Arc<dyn Monitor>) -> Self {
        Self {
            monitor: Some(monitor),
            ..self
        }
    }

    pub(crate) fn threads(&self) -> usize {
        self.threads
            .or_else(|| std::thread::available_parallelism().ok())
            .map_or(1, NonZeroUsize::get)
    }

    pub(crate) fn temp_dir(&self) -> PathBuf {
        self.temp_dir.clone().unwrap_or_else(std::env::temp_dir)
    }

    pub(crate) fn memory(&self) -> usize {
        self.memory.unwrap_or_else(crate::default_memory)
    }
}

/// Is told how a job is going, in input order and from one thread at a time.
pub trait Monitor: Send + Sync {
    /// Tells how many automata have been processed, and that `done` of `total` units of the input
    /// have. The total is 0 while it is not known.
    fn progress(&self, automata: u64, done: u64, total: u64) {
        let _ = (automata, done, total);
    }

    /// The input has been read, and automata are now compared with each other.
    fn comparing(&self) {}

    /// The input has been read, and what was spilled to disk is now merged.
    fn merging(&self) {}

    /// Names the automata that have been worked on for some seconds and are not done, each with its
    /// time so far, the slowest first. It is called several times a second, mostly with an empty
    /// list.
    fn slow(&self, automata: &[(String, Duration)]) {
        let _ = automata;
    }

    /// Whether a failure that waits behind a slow automaton is told at once, out of input order.
    fn wants_failures_early(&self) -> bool {
        false
    }

    /// Something could not be read or processed.
    fn failed(&self, problem: &Problem) {
        let _ = problem;
    }

    /// An entry of a folder was not read, for this reason.
    fn passed_over(&self, entry: &Problem) {
        let _ = entry;
    }

    /// Something was read, but perhaps not as its author meant.
    fn warning(&self, problem: &Problem) {
        let _ = problem;
    }
}

/// How a job went.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// The automata that were processed.
    pub automata: u64,
    /// The automata that were not. Damage that costs no known automaton counts as one.
    pub failed: u64,
    /// The entries of folders that are hidden or are no automata.
    pub passed_over: u64,
    /// The first 100 problems. A [`Monitor`] is told of all.
    pub problems: Vec<Problem>,
}

impl Summary {
    /// Whether the run has nothing to show but failures and files that were passed over. It then
    /// leaves no output file.
    pub fn is_total_failure(&self) -> bool {
        self.automata == 0 && (self.failed > 0 || self.passed_over > 0)
    }

    pub(crate) fn count_failure(&mut self, problem: Problem) {
        self.absorb(Self {
            failed: problem.automata.max(1),
            problems: vec![problem],
            ..Self::default()
        });
    }

    /// Moves automata that were counted as processed, and failed in a later stage, to the failures.
    pub(crate) fn absorb_late_failures(&mut self, late: Self) {
        self.automata -= late.failed;
        self.absorb(late);
    }

    /// Adds the counts and the problems of a later part of the run.
    pub(crate) fn absorb(&mut self, later: Self) {
        self.automata += later.automata;
        self.failed = self.failed.saturating_add(later.failed);
        self.passed_over += later.passed_over;
        self.problems.extend(later.problems);
        self.problems.truncate(MAX_PROBLEMS);
    }
}
