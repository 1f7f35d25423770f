//! What the tests of the binary share.

pub mod shell;

pub use nerode_testing::{automaton, canonical};
