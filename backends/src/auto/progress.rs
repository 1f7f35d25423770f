//! What a kernel reports.

/// How far a kernel has got with the blocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    /// No two states are equivalent. The blocks are not to be read.
    AllDistinct,
    /// The blocks are the classes of equivalent states.
    Finished,
    /// The kernel has got no further, and another must go on.
    Stalled,
}
