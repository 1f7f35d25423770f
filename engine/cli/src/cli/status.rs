//! How a command ends.

/// The exit status, as `diff` has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Done = 0,
    No = 1,
    Trouble = 2,
    Interrupted = 130,
}
