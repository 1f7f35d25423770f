//! What the tests of the binary share.

pub mod plugins;
pub mod shell;

pub use nerode_testing::{automaton, canonical};
