//! What linting is asked for, and what it returns.

use nerode_automata::Word;
use nerode_formats::Problem;

use crate::Summary;
use crate::collection::Mention;

/// What to look for. By default the order of the inputs does not count, and overlaps are left out.
#[derive(Clone, Copy, Debug, Default)]
pub struct Lint {
    pub(super) is_ordered: bool,
    pub(super) wants_overlaps: bool,
}

impl Lint {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Lets only earlier inputs count, as where the first match wins. Several of them may cover one
    /// together.
    #[must_use]
    pub fn ordered(self) -> Self {
        Self {
            is_ordered: true,
            ..self
        }
    }

    /// Adds a finding for every two inputs that share a word. That takes a test for each pair.
    #[must_use]
    pub fn with_overlaps(self) -> Self {
        Self {
            wants_overlaps: true,
            ..self
        }
    }
}

/// What is the matter with an input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DefectKind {
    /// It matches nothing.
    Never,
    /// It matches every text. It is then compared with no other input.
    Always,
    /// It has the language of an earlier input.
    Duplicate,
    /// Another input matches all that it does, and more.
    Within,
    /// Several earlier inputs between them match all that it does.
    Covered,
    /// It shares a word with an earlier input.
    Overlap,
    /// Finding out met a limit.
    Unknown,
    /// It could not be read.
    Unreadable,
}

impl DefectKind {
    /// Its name in the output of `lint`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Never => "never",
            Self::Always => "always",
            Self::Duplicate => "duplicate",
            Self::Within => "within",
            Self::Covered => "covered",
            Self::Overlap => "overlap",
            Self::Unknown => "unknown",
            Self::Unreadable => "unreadable",
        }
    }
}

/// One finding.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Defect {
    /// The input that it is about.
    pub subject: Mention,
    /// What is the matter.
    pub kind: DefectKind,
    /// The other inputs that have a part in it, in their order.
    pub others: Vec<Mention>,
    /// A word that the input matches, and one of the others too.
    pub witness: Option<Word>,
    /// Why it is unknown or unreadable.
    pub cause: Option<String>,
}

impl Defect {
    pub(super) fn unreadable(problem: &Problem) -> Self {
        let kind = if problem.is_over_limit() {
            DefectKind::Unknown
        } else {
            DefectKind::Unreadable
        };
        Self {
            subject: Mention::of_problem(problem),
            kind,
            others: Vec::new(),
            witness: None,
            cause: Some(problem.cause.clone()),
        }
    }
}

/// The result of linting.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Linted {
    /// How reading went.
    pub summary: Summary,
    /// The findings, in the order of their inputs.
    pub defects: Vec<Defect>,
}
