//! The tasks of a workload.

use nerode_automata::Task;
use serde::{Deserialize, Serialize};

/// What a workload asks of the backends.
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
    pub fn task(self) -> Task {
        match self {
            Self::Minimize | Self::Dedup => Task::Minimize,
            Self::Canonize => Task::Canonize,
            Self::Equivalence => Task::Equivalence,
            Self::Inclusion => Task::Inclusion,
            Self::Emptiness => Task::Emptiness,
        }
    }

    pub fn name(self) -> &'static str {
        if self == Self::Dedup {
            "dedup"
        } else {
            self.task().name()
        }
    }
}
