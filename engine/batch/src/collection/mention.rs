//! How a result names an input.

use nerode_formats::names::{labelled, on_one_line, shortened};
use nerode_formats::{Identity, Problem};

/// A rule or an automaton that a result is about.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mention {
    /// Its name, which also selects it as an operand of a command.
    pub name: String,
    /// The id that it has in its document, if ids were read.
    pub id: Option<String>,
    /// Its pattern, if it is one of a file. A pattern with flags has the form `/PATTERN/FLAGS`.
    pub pattern: Option<String>,
    /// Its file, and the line there if that is text.
    pub place: (String, Option<u64>),
}

impl Mention {
    /// Its name as it is printed for people, with its id.
    #[doc(hidden)]
    pub fn label(&self) -> String {
        labelled(&self.name, self.id.as_deref())
    }

    /// Its pattern on one line. One of several lines loses their indentation.
    #[doc(hidden)]
    pub fn whole_pattern(&self) -> Option<String> {
        self.pattern.as_deref().map(on_one_line)
    }

    /// The same, cut off if it is long.
    #[doc(hidden)]
    pub fn short_pattern(&self) -> Option<String> {
        self.pattern.as_deref().map(shortened)
    }

    pub(crate) fn of(identity: &Identity) -> Self {
        Self {
            name: identity.name().into(),
            id: identity.id.as_deref().map(String::from),
            pattern: identity.pattern(),
            place: (identity.origin.source.to_string(), identity.origin.line),
        }
    }

    pub(crate) fn of_problem(problem: &Problem) -> Self {
        match problem.subject() {
            Some(identity) => Self::of(identity),
            None => Self {
                name: problem.name.clone(),
                id: problem.id.clone(),
                pattern: None,
                place: (problem.file().into(), problem.line),
            },
        }
    }
}
