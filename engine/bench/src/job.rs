//! The tasks of a workload.

use nerode_automata::Task;
use serde::{Deserialize, Serialize};

/// What a workload asks of the backends: its `task` in a suite. It is a [`Task`], or deduplication.
///
/// It has nothing to do with the jobs of `--jobs`, which are threads of an experiment.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Job {
    #[default]
    Minimize,
    Canonize,
    Equivalence,
    Inclusion,
    Emptiness,
    Dedup,
}

impl Job {
    /// The task that a backend must be able to do for this.
    pub fn task(self) -> Task {
        match self {
            Self::Minimize | Self::Dedup => Task::Minimize,
            Self::Canonize => Task::Canonize,
            Self::Equivalence => Task::Equivalence,
            Self::Inclusion => Task::Inclusion,
            Self::Emptiness => Task::Emptiness,
        }
    }

    /// 2 if the automata are taken in pairs, and else 1. An input of `Emptiness` is a file with any
    /// number of automata, which a caller must allow for.
    pub fn automata_per_input(self) -> usize {
        if self.task().takes_pairs() { 2 } else { 1 }
    }

    pub fn name(self) -> &'static str {
        if self == Self::Dedup {
            "dedup"
        } else {
            self.task().name()
        }
    }
}
