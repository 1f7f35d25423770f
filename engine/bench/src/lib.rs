//! Generators, experiment suites, measurement and reports.
//!
//! This crate is a part of Nerode. Programs should depend on `nerode`, which re-exports what is stable.

mod generate;

pub use generate::{Family, Generator, Recipe};
