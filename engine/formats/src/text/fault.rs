//! Why a parser stopped, and where.

use std::sync::Arc;

use nerode_automata::Refusal;
use nerode_patterns::PatternError;

use crate::item::Obstacle;
use crate::{Identity, Item, Origin, Problem};

/// Why a parser stopped.
#[derive(Debug)]
pub struct Fault {
    /// Counted from 0, from the start of the text that the parser was given.
    pub line: Option<usize>,
    pub cause: String,
    kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Stopped(Obstacle),
    NoAutomaton,
}

impl Fault {
    /// The file is of some other kind altogether. In a folder it is passed over.
    pub fn no_automaton(cause: &str) -> Self {
        Self {
            line: None,
            cause: cause.into(),
            kind: Kind::NoAutomaton,
        }
    }

    pub fn into_problem(self, identity: &Identity) -> Problem {
        let obstacle = match self.kind {
            Kind::Stopped(obstacle) => obstacle,
            Kind::NoAutomaton => Obstacle::Input,
        };
        Problem {
            obstacle,
            ..identity.problem(self.cause)
        }
    }

    /// A limit has been reached, and trying again with more memory for one worker would not help.
    pub fn over_limit(cause: String) -> Self {
        Self {
            line: None,
            cause,
            kind: Kind::Stopped(Obstacle::OtherLimit),
        }
    }

    /// Places the fault on a line, unless it already has one.
    pub fn on_line(self, line: usize) -> Self {
        Self {
            line: self.line.or(Some(line)),
            ..self
        }
    }

    pub fn is_over_limit(&self) -> bool {
        matches!(
            self.kind,
            Kind::Stopped(Obstacle::Memory | Obstacle::OtherLimit)
        )
    }

    pub fn is_no_automaton(&self) -> bool {
        self.kind == Kind::NoAutomaton
    }

    /// The item for a fault of a whole file. In a folder, a file that is no automaton is only
    /// passed over.
    pub fn into_item(self, name: &Arc<str>, in_folder: bool) -> Item {
        let is_passed_over = in_folder && self.is_no_automaton();
        let origin = Origin {
            source: name.clone(),
            index: 0,
            line: self.line.map(|line| line as u64 + 1),
        };
        let problem = self.into_problem(&origin.into());
        if is_passed_over {
            Item::PassedOver(problem)
        } else {
            Item::Failed(problem)
        }
    }
}

impl From<String> for Fault {
    fn from(cause: String) -> Self {
        Self {
            line: None,
            cause,
            kind: Kind::Stopped(Obstacle::Input),
        }
    }
}

impl From<&str> for Fault {
    fn from(cause: &str) -> Self {
        cause.to_owned().into()
    }
}

impl From<Refusal> for Fault {
    fn from(refusal: Refusal) -> Self {
        Self {
            line: None,
            cause: refusal.to_string(),
            kind: Kind::Stopped(Obstacle::of(&refusal)),
        }
    }
}

impl From<PatternError> for Fault {
    fn from(error: PatternError) -> Self {
        if let PatternError::Limit(refusal) = error {
            refusal.into()
        } else {
            error.to_string().into()
        }
    }
}

/// Returns a [`Fault`] with the formatted cause.
macro_rules! bail {
    ($($cause:tt)*) => { return Err($crate::text::Fault::from(format!($($cause)*))) };
}
pub(crate) use bail;

pub trait AtLine<T> {
    /// Gives an error this line, unless it has one.
    fn at_line(self, line: usize) -> Result<T, Fault>;
}

impl<T, E: Into<Fault>> AtLine<T> for Result<T, E> {
    #[inline]
    fn at_line(self, line: usize) -> Result<T, Fault> {
        self.map_err(|error| error.into().on_line(line))
    }
}

/// The line, counted from 0, that an offset is on.
pub fn line_of(text: impl AsRef<[u8]>, offset: usize) -> usize {
    memchr::memchr_iter(b'\n', &text.as_ref()[..offset]).count()
}
