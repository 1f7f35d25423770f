//! Writing expressions: that of an automaton, and a pattern in another dialect than its own.

mod automaton;
mod classes;
mod eliminate;
mod list;
mod terms;
mod tree;

pub use self::automaton::expression;
pub use self::list::{Listed, UNICODE_MARK};
