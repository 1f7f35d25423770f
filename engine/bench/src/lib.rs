//! Generators, experiment suites, measurement and reports.
//!
//! A [`Suite`] is run by an [`Experiment`], which starts a child process for each cell. That gives
//! [`Results`], and every [`report`] is drawn from those alone.
//!
//! This crate is a part of Nerode. Programs should depend on `nerode`, which re-exports what is stable.

mod cell;
mod experiment;
mod generate;
pub mod report;
mod results;
mod suite;

pub use cell::serve;
pub use experiment::Experiment;
pub use generate::{Family, Generator, Recipe};
pub use results::Results;
pub use suite::Suite;
