//! What a suite is run with.

use std::path::PathBuf;

/// What a suite is run with.
#[derive(Clone, Debug, Default)]
pub struct Experiment {
    /// The words that start `nerode`. Its hidden commands `bench-cell` and `bench-worker` are the child processes.
    pub executable: Vec<PathBuf>,
    /// Libraries whose backends join every workload.
    pub plugins: Vec<PathBuf>,
    /// The folder of the peers.
    pub peers: PathBuf,
    /// What the suite's relative paths start from, if not from the suite itself.
    pub data: Option<PathBuf>,
    /// If there are any, only these backends run.
    pub only: Vec<String>,
    /// The folder of the report, where the results so far and the inputs of wrong answers go.
    pub output: PathBuf,
    /// Whether to keep what an earlier run in that folder has measured.
    pub resume: bool,
}
