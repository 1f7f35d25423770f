//! Experiment suites, measurement and reports.
//!
//! A [`Suite`] is run by an [`Experiment`], which starts a child process for each backend. That gives
//! [`Results`], and every [`report`] is drawn from those alone.
//!
//! This crate is a part of Nerode. Programs should depend on `nerode`, which re-exports what is stable.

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
mod worker;

pub use cell::serve as serve_cell;
pub use error::Error;
pub use experiment::{Experiment, Plan};
pub use process::interrupt;
pub use results::Results;
pub use suite::Suite;
pub use worker::{isolated, serve as serve_worker};
