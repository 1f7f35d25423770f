//! What a comparison of two collections is asked for, and what it returns.

use nerode_automata::Word;
use nerode_automata::check::Dialogue;

use crate::Summary;
use crate::collection::Mention;

/// How inputs are paired. By default the files of two folders pair by their paths within those, and
/// rules by their ids. What has no id is aligned as a text diff aligns lines, by equal languages.
#[derive(Clone, Copy, Debug, Default)]
pub struct Diff {
    pub(super) is_by_rows: bool,
}

impl Diff {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// For two columns or keys of the same documents: pairs the patterns that stand in one row or
    /// mapping.
    #[must_use]
    pub fn by_rows(self) -> Self {
        Self { is_by_rows: true }
    }
}

/// How the new language of a pair stands to the old one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ChangeKind {
    /// They have the same words.
    Equal,
    /// It has lost words, and gained none.
    Narrower,
    /// It has gained words, and lost none.
    Wider,
    /// It has both lost and gained, or it is a rule for another buffer.
    Different,
    /// It has no old partner.
    Added,
    /// The old one has no new partner.
    Removed,
    /// One of them could not be read, or comparing them met a limit.
    Failed,
}

impl ChangeKind {
    /// Its name in the output of `diff`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Equal => "equal",
            Self::Narrower => "narrower",
            Self::Wider => "wider",
            Self::Different => "different",
            Self::Added => "added",
            Self::Removed => "removed",
            Self::Failed => "failed",
        }
    }
}

/// What has become of one input.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Change {
    /// The old input, unless this one was added.
    pub old: Option<Mention>,
    /// The new input, unless this one was removed.
    pub new: Option<Mention>,
    /// How they stand to each other.
    pub kind: ChangeKind,
    /// A word that only the old one has.
    pub only_old: Option<Word>,
    /// A word that only the new one has.
    pub only_new: Option<Word>,
    /// Why it has failed.
    pub error: Option<String>,
    /// Where both are machines with outputs, those words step by step.
    pub dialogues: Vec<Dialogue>,
}

impl Change {
    /// A change that counts as failed until its kind is found.
    pub(super) fn between(old: Option<Mention>, new: Option<Mention>) -> Self {
        Self {
            old,
            new,
            kind: ChangeKind::Failed,
            only_old: None,
            only_new: None,
            error: None,
            dialogues: Vec::new(),
        }
    }

    /// The id of the new input, or else that of the old one.
    pub fn id(&self) -> Option<&str> {
        self.new
            .iter()
            .chain(&self.old)
            .find_map(|side| side.id.as_deref())
    }
}

/// The result of comparing two collections.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Diffed {
    /// How reading both went.
    pub summary: Summary,
    /// One for each pair, equal ones too.
    pub changes: Vec<Change>,
}
