//! Why an experiment could not be made.

/// Why an experiment could not be made, with a message that names the file and the cause.
///
/// A backend that fails is no error: that is a part of the results.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The suite cannot be read, or asks for something that there is not.
    #[error("{0}")]
    Suite(String),
    /// The measuring could not begin or go on.
    #[error("{0}")]
    Run(String),
    /// A plan or one of its parts cannot be written or read.
    #[error("{0}")]
    Plan(String),
    /// Saved results cannot be read.
    #[error("{0}")]
    Results(String),
    /// The report cannot be written.
    #[error("{0}")]
    Report(String),
}

/// Turns an internal error, with all its context, into the public [`Error`] of one kind.
pub(crate) fn classify<T>(
    kind: fn(String) -> Error,
    outcome: anyhow::Result<T>,
) -> Result<T, Error> {
    outcome.map_err(|error| kind(format!("{error:#}")))
}
