//! What the parts of numbering agree on.

use std::path::Path;

/// `None` for the first key of its kind, else the number of the one that it repeats.
pub type Answer = Option<u64>;

/// The answer for an automaton that has failed after its key had been sent to a partition.
pub const LOST: Answer = Some(u64::MAX / 2 - 1);

/// How much has to be known of the keys. Each costs more disk and more passes than the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Detail {
    /// How many different keys there are.
    Count,
    /// Which keys are the first of their kind. The number in an answer then means nothing.
    Firsts,
    /// The number of every key.
    Numbers,
}

impl Detail {
    /// The least detail that gives the numbers, the firsts, or neither.
    pub fn of(needs_numbers: bool, needs_firsts: bool) -> Self {
        if needs_numbers {
            Self::Numbers
        } else if needs_firsts {
            Self::Firsts
        } else {
            Self::Count
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Settings<'a> {
    pub detail: Detail,
    pub memory: usize,
    pub folder: &'a Path,
    /// How often the keys have been scattered already. Each time takes another hash.
    pub depth: u64,
}
