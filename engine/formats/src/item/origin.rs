//! The place of an automaton in the input.

use std::fmt;
use std::sync::Arc;

/// Where an automaton stands in the input.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Origin {
    /// The path as it was reached from the argument, or `-`.
    pub source: Arc<str>,
    /// How many automata come before it there.
    pub index: u64,
    /// The line on which it starts, in a text.
    pub line: Option<u64>,
}

impl Origin {
    /// The automaton at an index of a source that has no lines.
    pub fn new(source: Arc<str>, index: u64) -> Self {
        Self {
            source,
            index,
            line: None,
        }
    }

    /// The origin of the automaton `count` places later.
    #[must_use]
    pub fn later(&self, count: usize) -> Self {
        Self::new(self.source.clone(), self.index + count as u64)
    }
}

/// `path` for the first automaton of a file, `path#2` for the second.
impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.index {
            0 => f.write_str(&self.source),
            index => write!(f, "{}#{}", self.source, index + 1),
        }
    }
}
