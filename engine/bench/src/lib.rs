//! Experiment suites, measurement and reports.
//!
//! A [`Suite`] is run by an [`Experiment`], which starts a child process for each backend. That
//! gives [`Results`], and every [`report`] is drawn from those alone.
//!
//! The terms are those of `docs/benchmarking.md`. The modules, from input to output:
//!
//! - `suite` and `program` read and check the TOML files.
//! - `experiment` is the parent process, which decides what runs and collects the results.
//! - `cell` is the child process for whole runs, and `worker` the one that gets one input at a
//!   time. `process` starts both, and holds them to their limits.
//! - `results` is what is saved, and `report` draws it.
//!
//! This crate is a part of Nerode. Programs should depend on `nerode`, which re-exports what is
//! stable.

mod cell;
mod error;
mod experiment;
mod job;
mod names;
mod outcome;
mod process;
mod program;
pub mod report;
mod results;
mod suite;
mod threads;
mod worker;

pub use cell::serve as serve_cell;
pub use error::Error;
pub use experiment::{Experiment, Plan};
pub use process::interrupt;
pub use results::Results;
pub use suite::Suite;
pub use worker::{isolated, serve as serve_worker};
