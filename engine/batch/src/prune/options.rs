//! What pruning is asked for, and what it returns.

use nerode_formats::{Destination, Writer};

use crate::Summary;
use crate::collection::Relation;

/// How to prune, and what to write. By default, an input goes if any other contains it, and nothing
/// is written.
#[derive(Default)]
pub struct Prune {
    pub(super) is_ordered: bool,
    pub(super) wants_all_pairs: bool,
    pub(super) output: Option<Writer>,
    pub(super) pairs: Option<Destination>,
}

impl Prune {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Drops an input only if an earlier one contains it, as suits a list in which the first match
    /// wins.
    #[must_use]
    pub fn ordered(self) -> Self {
        Self {
            is_ordered: true,
            ..self
        }
    }

    /// Finds every pair of which one contains the other, and not just one reason for each input
    /// that goes.
    #[must_use]
    pub fn all_pairs(self) -> Self {
        Self {
            wants_all_pairs: true,
            ..self
        }
    }

    /// Writes the inputs that stay, as they came. In a list of patterns, so do the comments and the
    /// lines that fail.
    #[must_use]
    pub fn with_output(self, output: Writer) -> Self {
        Self {
            output: Some(output),
            ..self
        }
    }

    /// Finds [all pairs](Self::all_pairs), and writes a table of their `name`, `relation` and
    /// `other`, separated by tabs.
    #[must_use]
    pub fn with_pairs(self, pairs: Destination) -> Self {
        Self {
            pairs: Some(pairs),
            ..self.all_pairs()
        }
    }
}

/// What has become of one input.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fate {
    /// Its name.
    pub name: String,
    /// The id that it has in its document, if ids were read.
    pub id: Option<String>,
    /// Its pattern, if it is a rule from a file. For a list of patterns, this is the line as it was
    /// typed.
    pub pattern: Option<String>,
    /// Whether it stays.
    pub is_kept: bool,
    /// How it stands to other inputs, each given by its position. If it is dropped, the reason
    /// comes first.
    pub relations: Vec<(Relation, usize)>,
}

/// The result of pruning.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Pruned {
    /// How the run went. An input with a pair that met a limit counts as processed, and as failed
    /// too.
    pub summary: Summary,
    /// The inputs that were read, in order.
    pub inputs: Vec<Fate>,
}
