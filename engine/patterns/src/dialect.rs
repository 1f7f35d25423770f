//! The syntaxes that a pattern can be in.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use itertools::Itertools;

use crate::dialects::{go, java, javascript, pcre, python, ruby, rust};
use crate::flags::FlagTable;

/// An engine for regular expressions. A pattern in its dialect matches what it matches, and is
/// refused if it refuses it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum Dialect {
    /// PCRE2 10.42. It searches bytes, unless it has the flag `u`.
    Pcre,
    /// The `regex` crate.
    Rust,
    /// The module `re` of Python 3.11.
    Python,
    /// `RegExp` of Node.js 20.
    JavaScript,
    /// The package `regexp` of Go 1.19, which has the syntax of RE2.
    Go,
    /// `java.util.regex` of Java 17.
    Java,
    /// `Regexp` of Ruby 3.1.
    Ruby,
}

impl Dialect {
    /// Each with its name on the command line and in Python.
    #[doc(hidden)]
    pub const NAMED: [(&str, Self); 7] = [
        ("pcre", Self::Pcre),
        ("rust", Self::Rust),
        ("python", Self::Python),
        ("javascript", Self::JavaScript),
        ("go", Self::Go),
        ("java", Self::Java),
        ("ruby", Self::Ruby),
    ];
}

/// Its name, as `--dialect` takes it.
impl fmt::Display for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // The table is in the order of the variants.
        let (name, _) = Self::NAMED[*self as usize];
        f.write_str(name)
    }
}

impl FromStr for Dialect {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        for (known, dialect) in Self::NAMED {
            if known.eq_ignore_ascii_case(name) {
                return Ok(dialect);
            }
        }
        let names = Self::NAMED.iter().map(|(known, _)| known).join(", ");
        Err(format!(
            "unknown dialect `{name}`; the dialects are {names}"
        ))
    }
}

/// A syntax of regular expressions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum RegexSyntax {
    /// That of the `regex` crate.
    #[default]
    Rust,
    /// `+` for union, `ε` or `λ`, `∅`, and symbols that may be whole words.
    Textbook,
    /// That of dk.brics.automaton and Lucene, with `&` for intersection and `~` for complement.
    Brics,
}

/// How the text of a pattern is read: as an engine does, or in a way of Nerode's own.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Notation {
    /// Just as this engine does.
    Engine(Dialect),
    /// A rule whose engine is not named: as PCRE2 does, and leniently.
    Rule,
    /// A line of a `.re` file: like a rule, but over characters and with the sets of an argument.
    Line,
    /// An argument `re:PATTERN`: as the `regex` crate does, with look-around.
    Argument,
    /// As dk.brics.automaton does.
    Brics,
    /// As in a textbook, with the names that are one symbol wherever they stand.
    Textbook(Arc<[String]>),
    /// As JFLAP does.
    Jflap,
}

impl Notation {
    pub(crate) fn flags(&self) -> &'static FlagTable {
        match self {
            Self::Engine(Dialect::Pcre) | Self::Rule | Self::Line => pcre::FLAGS,
            Self::Engine(Dialect::Rust) | Self::Argument => rust::FLAGS,
            Self::Engine(Dialect::Python) => python::FLAGS,
            Self::Engine(Dialect::JavaScript) => javascript::FLAGS,
            Self::Engine(Dialect::Go) => go::FLAGS,
            Self::Engine(Dialect::Java) => java::FLAGS,
            Self::Engine(Dialect::Ruby) => ruby::FLAGS,
            Self::Brics | Self::Textbook(_) | Self::Jflap => &[],
        }
    }

    /// Whether no engine is named, so that the pattern may have been written for any.
    pub fn is_guess(&self) -> bool {
        matches!(self, Self::Rule | Self::Line | Self::Argument)
    }
}
