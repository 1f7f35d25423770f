//! How a command ends.

/// The exit status, with the meanings that `diff` gives it. Of two, the greater is the one to
/// report.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    /// The work is done, or the answer is yes.
    Done = 0,
    /// The answer is no, or there is a finding or a disagreement.
    No = 1,
    /// Something failed.
    Trouble = 2,
    /// A signal ended the run.
    Interrupted = 130,
}

impl Status {
    /// The status for the answer to a question.
    pub fn of_answer(is_yes: bool) -> Self {
        if is_yes { Self::Done } else { Self::No }
    }
}
