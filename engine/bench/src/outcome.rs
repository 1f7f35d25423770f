//! How a run of a backend can end.

use std::time::Duration;

use nerode_automata::{Canonical, Refusal, Verdict};
use serde::{Deserialize, Serialize};

/// In order of gravity.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize,
)]
#[serde(rename_all = "kebab-case")]
pub enum Status {
    /// It failed at a smaller size.
    NotRun,
    Absent,
    #[default]
    Right,
    /// It has answered, and checking that met a limit.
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
        [
            "not-run",
            "absent",
            "right",
            "unverified",
            "refused",
            "timeout",
            "out-of-memory",
            "crashed",
            "invalid",
            "wrong",
        ][self as usize]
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
    /// The states of the canonical form.
    States(u64),
    Verdict(Verdict),
}

/// Why there is no right answer.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Failure(pub Status, pub String);

impl Failure {
    pub fn timed_out(limit: Duration) -> Self {
        Self(Status::Timeout, format!("no answer within {limit:?}"))
    }

    pub fn invalid(cause: impl ToString) -> Self {
        Self(Status::Invalid, cause.to_string())
    }

    /// From how a process has ended, and the last line of its standard error.
    pub fn died(status: &str, said: &str) -> Self {
        let signs = ["memory allocation of", "bad_alloc", "MemoryError"];
        match said.trim() {
            "" => Self(Status::Crashed, status.into()),
            said if signs.iter().any(|sign| said.contains(sign)) => {
                Self(Status::OutOfMemory, format!("{said:.200}"))
            }
            said => Self(Status::Crashed, format!("{status}: {said:.200}")),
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
            other => Self(Status::Refused, other.to_string()),
        }
    }
}
