//! What a suite is run with.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use nerode_formats::{ReadOptions, Source};
use serde::{Deserialize, Serialize};

use crate::results::Results;
use crate::suite::Suite;

/// What a suite is run with.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Experiment {
    /// The program that starts `nerode`, and any first arguments. Each child process is started
    /// with it. A plan does not save it, since it may differ between machines.
    #[serde(skip)]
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
    #[serde(skip)]
    pub resume: bool,
    /// How many inputs or workloads are measured at once, each on cores of its own.
    #[serde(skip)]
    pub jobs: usize,
}

impl Experiment {
    /// One job at a time, with the `nerode` on the path, the built-in backends, and this folder for
    /// the report.
    pub fn new(output: impl Into<PathBuf>) -> Self {
        Self {
            executable: vec!["nerode".into()],
            plugins: Vec::new(),
            peers: "target/peers".into(),
            data: None,
            only: Vec::new(),
            output: output.into(),
            resume: false,
            jobs: 1,
        }
    }

    /// The folder that a suite's relative paths start from.
    pub(super) fn data_folder<'a>(&'a self, suite: &'a Suite) -> &'a Path {
        self.data.as_ref().unwrap_or(&suite.folder)
    }

    /// Makes the folder of the report, so that a folder which cannot be written shows before the
    /// measuring.
    ///
    /// It refuses to write the report over an input. An earlier report may be overwritten, even if
    /// it lies among the inputs.
    pub(super) fn prepare_output(&self, suite: &Suite) -> Result<()> {
        std::fs::create_dir_all(&self.output)
            .with_context(|| format!("cannot write {}", self.output.display()))?;
        let files = crate::report::FILES.map(|name| self.output.join(name));
        let [saved_results, ..] = &files;
        if !files.iter().any(|file| file.exists()) || Results::load(saved_results).is_ok() {
            return Ok(());
        }

        let data = self.data_folder(suite);
        let inputs = suite
            .workloads
            .iter()
            .flat_map(|workload| &workload.inputs)
            .flat_map(|input| &input.files)
            .map(|file| data.join(file));
        let is_input = Source::open(inputs, &ReadOptions::default()).reads();
        if let Some(file) = files.iter().find(|file| is_input(file)) {
            bail!(
                "{} is an input, and would be lost; write the report to another folder",
                file.display()
            );
        }
        Ok(())
    }
}
