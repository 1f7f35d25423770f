//! Why a pattern has no automaton.

use nerode_automata::Refusal;

/// Why a pattern has no automaton.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PatternError {
    /// Its dialect does not allow it.
    #[error("{0}")]
    Invalid(String),
    /// It uses something that is not regular, or that Nerode does not read.
    #[error("{0}")]
    Unsupported(String),
    /// Its automaton would pass a limit.
    #[error(transparent)]
    Limit(#[from] Refusal),
}

pub type Result<T> = std::result::Result<T, PatternError>;

impl PatternError {
    /// The same error, with the character at which it was found, counted from 1.
    pub(crate) fn at_character(self, position: usize) -> Self {
        self.followed_by(&format!(" (at character {})", position.max(1)))
    }

    /// Like [`at_character`](Self::at_character), for the character that starts at a byte of a
    /// text.
    pub(crate) fn at_byte(self, text: &str, offset: usize) -> Self {
        let before = &text[..text.floor_char_boundary(offset)];
        self.at_character(before.chars().count() + 1)
    }

    /// The same error with more text after its cause. A limit keeps its own message.
    pub(crate) fn followed_by(self, more: &str) -> Self {
        match self {
            Self::Invalid(cause) => Self::Invalid(cause + more),
            Self::Unsupported(cause) => Self::Unsupported(cause + more),
            Self::Limit(_) => self,
        }
    }
}

/// The error [`PatternError::Invalid`], with the formatted cause.
macro_rules! invalid {
    ($($cause:tt)*) => { $crate::error::PatternError::Invalid(format!($($cause)*)) };
}
pub(crate) use invalid;

/// The error [`PatternError::Unsupported`], with the formatted cause.
macro_rules! unsupported {
    ($($cause:tt)*) => { $crate::error::PatternError::Unsupported(format!($($cause)*)) };
}
pub(crate) use unsupported;

pub fn back_reference() -> PatternError {
    unsupported!("back-references are not regular, and are not supported")
}

pub fn recursion() -> PatternError {
    unsupported!("recursion is not regular, and is not supported")
}

pub fn conditional() -> PatternError {
    unsupported!("conditional groups are not supported")
}

/// Returns the refusal to write what a syntax cannot express, with the formatted cause.
macro_rules! unwritable {
    ($($cause:tt)*) => {
        return Err(nerode_automata::Refusal::Unsupported(format!($($cause)*)))
    };
}
pub(crate) use unwritable;
