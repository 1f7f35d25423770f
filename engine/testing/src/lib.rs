//! What the integration tests of several crates share. This crate is never published.

pub mod engines;
mod examples;
mod files;
pub mod plain;
pub mod tools;

pub use examples::{
    Stubborn, at_least, automaton, backends, canonical, either_from_end, texts, word, words,
};
pub use files::{
    named_records, numbered_source, parse, read, read_pattern, root, script_output, written,
};
