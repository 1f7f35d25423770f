//! How a run of a backend can end.

use std::time::Duration;

use nerode_automata::{Canonical, Refusal, Verdict};
use serde::{Deserialize, Serialize};

/// The outcome of a cell, or of one backend on one input. A greater one is more severe.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize,
)]
#[serde(rename_all = "kebab-case")]
pub enum Status {
    /// The backend failed at a smaller size, or the run was interrupted.
    NotRun,
    /// The peer or the files are not installed.
    Absent,
    #[default]
    Right,
    /// The backend answered, but checking the answer exceeded a limit.
    Unverified,
    Refused,
    Timeout,
    OutOfMemory,
    Crashed,
    /// What it returned is no answer at all.
    Invalid,
    Wrong,
}

impl Status {
    pub fn name(self) -> &'static str {
        match self {
            Self::NotRun => "not-run",
            Self::Absent => "absent",
            Self::Right => "right",
            Self::Unverified => "unverified",
            Self::Refused => "refused",
            Self::Timeout => "timeout",
            Self::OutOfMemory => "out-of-memory",
            Self::Crashed => "crashed",
            Self::Invalid => "invalid",
            Self::Wrong => "wrong",
        }
    }

    /// Whether it shows a fault of the backend, and not just a limit.
    pub fn is_fault(self) -> bool {
        self >= Self::Crashed
    }
}

/// What a backend says about one input.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    Canonical(Canonical),
    /// The number of states of the canonical form.
    States(u64),
    Verdict(Verdict),
}

/// Why there is no right answer: the outcome, and its cause in words.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Failure(pub Status, pub String);

impl Failure {
    pub fn timed_out(limit: Duration) -> Self {
        Self(Status::Timeout, format!("no answer within {limit:?}"))
    }

    pub fn refused(cause: impl ToString) -> Self {
        Self(Status::Refused, cause.to_string())
    }

    pub fn invalid(cause: impl ToString) -> Self {
        Self(Status::Invalid, cause.to_string())
    }

    /// The failure of a process that has died, from its exit status and the last line of its
    /// standard error.
    pub fn died(status: &str, last_error_line: &str) -> Self {
        // What Rust, C++ and Python print when an allocation fails.
        const OUT_OF_MEMORY: [&str; 3] = ["memory allocation of", "bad_alloc", "MemoryError"];

        let line = last_error_line.trim();
        if line.is_empty() {
            Self(Status::Crashed, status.into())
        } else if OUT_OF_MEMORY.iter().any(|sign| line.contains(sign)) {
            Self(Status::OutOfMemory, format!("{line:.200}"))
        } else {
            Self(Status::Crashed, format!("{status}: {line:.200}"))
        }
    }
}

impl From<Refusal> for Failure {
    fn from(refusal: Refusal) -> Self {
        match refusal {
            Refusal::Time(limit) => Self::timed_out(limit),
            Refusal::Memory(bytes) => Self(
                Status::OutOfMemory,
                format!("needs more than {} MiB", bytes >> 20),
            ),
            Refusal::Faulty(cause) => Self::invalid(cause),
            other => Self::refused(other),
        }
    }
}
