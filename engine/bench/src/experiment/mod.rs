//! Running a suite: each workload at each of its sizes, with the results saved as they come.
//!
//! From the whole to the parts:
//!
//! - [`setting`] has the options of a run, and [`resolved`] finds a suite's [`backends`].
//! - [`suite_run`] gives the workloads to jobs, each on cores from the [`core_pool`], and collects
//!   their results in the [`log`].
//! - [`instance`] measures one workload at one size. Its cells go [`by_input`], or in
//!   [`whole_runs`].
//! - [`plan`] cuts a suite into parts for many machines, and [`gather`] joins their results.

mod backends;
mod by_input;
mod case;
mod checking;
mod context;
mod core_pool;
mod cores;
mod gather;
mod instance;
mod log;
mod one_input;
mod plan;
mod resolved;
mod rows;
mod runner;
mod setting;
mod suite_run;
mod whole_runs;

pub use self::plan::Plan;
pub use self::setting::Experiment;
use crate::error::{Error, classify};
use crate::results::Results;
use crate::suite::Suite;

impl Experiment {
    /// Measures a suite. `progress` is told the sizes done, their total and what is running.
    pub fn run(
        &self,
        suite: &Suite,
        progress: impl Fn(usize, usize, &str) + Sync,
    ) -> Result<Results, Error> {
        classify(Error::Run, suite_run::measure_suite(self, suite, &progress))
    }
}
