//! What reading yields.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use nerode_automata::{Automaton, Limits, Refusal, TinyBatch};

use crate::Line;
use crate::names::printed;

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
        Self { source, index, line: None }
    }

    /// The origin of the automaton so many places later.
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

/// An automaton with its name.
#[derive(Clone, Debug)]
pub struct Record {
    /// The automaton.
    pub automaton: Automaton,
    /// Its name and where it came from.
    #[doc(hidden)]
    pub identity: Identity,
    pub(crate) state_names: Option<Vec<String>>,
}

/// What an automaton is called.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Identity {
    /// The name to store with it. A generated automaton has none.
    pub name: Option<String>,
    /// Where it was read.
    pub origin: Origin,
    /// The line that it was typed as, if it is a pattern.
    pub typed: Option<Line>,
}

impl Identity {
    /// Its name, or else its place in the input.
    pub fn name(&self) -> Cow<'_, str> {
        self.name.as_deref().map_or_else(|| self.origin.to_string().into(), Cow::Borrowed)
    }

    /// A problem with this automaton.
    pub fn problem(&self, cause: impl ToString) -> Problem {
        let mut problem = Problem::new(self.name(), cause);
        // A name such as `file:12` has its line in it.
        problem.line = self.origin.line.filter(|line| !problem.name.ends_with(&format!(":{line}")));
        problem.typed = self.typed.clone();
        problem
    }
}

impl From<Origin> for Identity {
    fn from(origin: Origin) -> Self {
        Self { origin, ..Self::default() }
    }
}

impl Record {
    /// An automaton with a name.
    pub fn new(name: impl Into<String>, automaton: impl Into<Automaton>) -> Self {
        Self::identified(Identity { name: Some(name.into()), ..Identity::default() }, automaton.into())
    }

    /// An automaton whose states have no names.
    #[doc(hidden)]
    pub fn identified(identity: Identity, automaton: Automaton) -> Self {
        Self { automaton, identity, state_names: None }
    }

    /// Its name: the one stored with it, or else its path, with `#2` for a file's second automaton.
    pub fn name(&self) -> Cow<'_, str> {
        self.identity.name()
    }

    /// The name of each state, if the format has such and reading was asked to keep them.
    pub fn state_names(&self) -> Option<&[String]> {
        self.state_names.as_deref()
    }
}

/// Something wrong with one part of the input.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub struct Problem {
    /// The automaton or the file.
    pub name: String,
    /// The line of the file, counted from 1.
    pub line: Option<u64>,
    /// What is wrong.
    pub cause: String,
    /// How many automata are lost by it: 1, unless it is about blocks of a corpus.
    pub automata: u64,
    pub(crate) wants_memory: bool,
    pub(crate) typed: Option<Line>,
}

impl Problem {
    /// A problem with one automaton or file.
    #[doc(hidden)]
    pub fn new(name: impl Into<String>, cause: impl ToString) -> Self {
        Self {
            name: name.into(),
            line: None,
            cause: cause.to_string(),
            automata: 1,
            wants_memory: false,
            typed: None,
        }
    }

    /// The problem of something that needs more memory than there is, and is tried again with more.
    #[doc(hidden)]
    pub fn too_large(name: &str, limits: &Limits) -> Self {
        Self { wants_memory: true, ..Self::new(name, Refusal::Memory(limits.max_bytes)) }
    }

    /// The line that it is about, if that is one of a list of patterns.
    #[doc(hidden)]
    pub fn typed(&self) -> Option<&Line> {
        self.typed.as_ref()
    }

    /// Its line, if that is known, and its cause.
    #[doc(hidden)]
    pub fn detail(&self) -> String {
        self.line.map_or_else(|| self.cause.clone(), |line| format!("line {line}: {}", self.cause))
    }

    /// Whether reading it again with more memory could succeed.
    #[doc(hidden)]
    pub fn wants_memory(&self) -> bool {
        self.wants_memory
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", printed(&self.name), self.detail())
    }
}

/// One result of reading, in input order.
#[derive(Clone, Debug)]
pub enum Item {
    /// An automaton.
    Record(Record),
    /// Nameless tiny DFAs, with the origin of the first.
    Tiny(Origin, TinyBatch),
    /// Something that could not be read.
    Failed(Problem),
    /// Something that was read, but perhaps not as its author meant.
    Warning(Problem),
    /// A comment or a blank line in a list of patterns.
    Remark(Line),
    /// A file in a folder that is hidden, or is no automaton, and why.
    PassedOver(Problem),
}

/// The automata of a batch as records.
pub fn tiny_records<'a>(origin: &'a Origin, batch: &'a TinyBatch) -> impl Iterator<Item = Record> + 'a {
    batch.dfas().enumerate().map(|(index, dfa)| Record::identified(origin.later(index).into(), dfa.into()))
}

/// A part of the input that a worker can turn into automata by itself.
pub trait Piece: Send + Sync {
    /// About how many bytes of input it is. Small pieces are handed out together.
    fn size(&self) -> usize;

    /// How far it takes the progress bar, in the units of its source's total.
    fn progress(&self) -> u64 {
        self.size() as u64
    }

    /// What to call it if decoding it takes long.
    fn name(&self) -> Option<Cow<'_, str>> {
        None
    }

    /// Its number, if it is one line of a list.
    fn line(&self) -> Option<u64> {
        None
    }

    /// Decodes it.
    fn load(&self, limits: &Limits) -> Vec<Item>;
}

/// An item that needs no decoding.
impl Piece for Item {
    fn size(&self) -> usize {
        if let Self::Record(record) = self { record.automaton.footprint() } else { 64 }
    }

    fn progress(&self) -> u64 {
        0
    }

    fn load(&self, _: &Limits) -> Vec<Item> {
        vec![self.clone()]
    }
}
