//! Why an automaton could not be made, or a question not answered.

use crate::Setting;

/// Tables that do not describe an automaton.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Invalid(pub(crate) String);

/// Returns an [`Invalid`] with the formatted cause unless the condition holds.
macro_rules! require {
    ($condition:expr, $($cause:tt)*) => {
        if !$condition {
            return Err($crate::Invalid(format!($($cause)*)));
        }
    };
}
pub(crate) use require;

/// Words a limit on memory. Under a mebibyte, it is what other automata have left.
fn than_allowed(bytes: usize) -> String {
    match bytes >> 20 {
        0 => "memory than is left".into(),
        mebibytes => format!("than the {mebibytes} MiB of memory that one automaton may use"),
    }
}

/// Why an algorithm gave no answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Refusal {
    /// A construction would pass [`Limits::max_states`](crate::Limits::max_states).
    #[error(
        "needs more than {0} states; raise {setting} to go further",
        setting = Setting::MaxStates
    )]
    States(usize),
    /// A construction would pass [`Limits::max_bytes`](crate::Limits::max_bytes).
    #[error("needs more {}; raise {}", than_allowed(*.0), Setting::Memory)]
    Memory(usize),
    /// An algorithm would pass [`Limits::max_steps`](crate::Limits::max_steps).
    #[error(
        "needs more than {0} steps; raise {setting} to go further",
        setting = Setting::MaxSteps
    )]
    Steps(u64),
    /// The time of [`Limits::with_timeout`](crate::Limits::with_timeout) is up.
    #[error("needs more than {} s; raise {} to go further", .0.as_secs_f64(), Setting::Timeout)]
    Time(std::time::Duration),
    /// A [`Canceller`](crate::Canceller) has ended the work.
    #[error("was cancelled")]
    Cancelled,
    /// The algorithm cannot take this input.
    #[error("{0}")]
    Unsupported(String),
    /// The backend answered, and its answer cannot be right.
    #[error("{0}")]
    Faulty(String),
}
