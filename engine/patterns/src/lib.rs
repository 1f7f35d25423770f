//! Regular expressions, each with the meaning that its own engine gives it. No I/O.
//!
//! ```text
//! Pattern -> a parser, with the table of its dialect -> Tree -> anchored Tree
//!         -> an NFA, or a language that is not expanded
//! ```
//!
//! This crate is a part of Nerode. Programs should depend on `nerode`, which re-exports what is
//! stable.

mod ambiguity;
mod compile;
mod dialect;
mod dialects;
mod error;
mod flags;
mod pattern;
mod perl;
mod tree;
mod unicode;
mod write;

pub use ambiguity::{has_slashes, names_characters};
pub use dialect::{Dialect, Notation, RegexSyntax};
pub use error::PatternError;
pub use pattern::Pattern;
pub use tree::Anchoring;
pub use write::{Listed, UNICODE_MARK, expression};
