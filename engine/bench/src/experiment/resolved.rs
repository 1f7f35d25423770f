//! A suite with its backends found, and what its results say before anything is measured.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::Result;
use itertools::Itertools;
use nerode_automata::Limits;
use nerode_formats::Input;

use super::backends::Backends;
use super::setting::Experiment;
use crate::results::{Bounds, Entrant, FORMAT, Machine, Results, Sweep};
use crate::suite::{Suite, Workload};

/// A suite with its backends found. A workload's `number` is its position in the suite.
pub struct ResolvedSuite<'a> {
    pub experiment: &'a Experiment,
    pub suite: &'a Suite,
    pub backends: Backends,
    /// The entrants of each workload.
    entrants: Vec<Vec<Entrant>>,
    /// The folder that the paths of the input files start from.
    pub data: &'a Path,
}

impl<'a> ResolvedSuite<'a> {
    pub fn new(experiment: &'a Experiment, suite: &'a Suite) -> Result<Self> {
        let backends = Backends::new(
            suite,
            &experiment.plugins,
            &experiment.peers,
            &experiment.only,
        )?;
        let entrants = suite
            .workloads
            .iter()
            .map(|workload| backends.entrants(suite, workload))
            .try_collect()?;
        Ok(Self {
            experiment,
            suite,
            backends,
            entrants,
            data: experiment.data_folder(suite),
        })
    }

    /// The workloads that have entrants, each with its number.
    pub fn workloads(&self) -> impl Iterator<Item = (usize, &Workload)> {
        let all = self.suite.workloads.iter().enumerate();
        all.filter(|&(number, _)| !self.entrants[number].is_empty())
    }

    pub fn entrants(&self, number: usize) -> &[Entrant] {
        &self.entrants[number]
    }

    /// The results before anything is measured: the suite, the machine and the backends.
    pub fn empty_results(&self) -> Results {
        let mut summaries = BTreeMap::new();
        let mut versions = BTreeMap::new();
        for entrant in self.entrants.iter().flatten() {
            let provider = self.backends.provider(entrant);
            if provider.summary.is_empty() {
                continue;
            }
            summaries.insert(entrant.backend.clone(), provider.summary.clone());
            if provider.plugin.is_some() || provider.program.is_some() {
                versions.insert(entrant.backend.clone(), provider.summary.clone());
            }
        }
        versions.insert("nerode".into(), own_version());

        let suite = self.suite;
        let is_absent = |name: &&String| self.backends.providers[*name].is_absent;
        let started = jiff::Timestamp::now().strftime("%Y-%m-%d %H:%M UTC");
        Results {
            format: FORMAT,
            suite: suite.name.clone(),
            description: suite.description.clone(),
            started: started.to_string(),
            machine: Machine::this(),
            jobs: 1,
            versions,
            backends: summaries,
            peers: suite.peers.clone(),
            absent_peers: suite.peers.iter().filter(is_absent).cloned().collect(),
            ..Results::default()
        }
    }

    /// The results of a workload before any size is measured.
    pub fn empty_sweep(&self, number: usize) -> Sweep {
        let workload = &self.suite.workloads[number];
        let goes_by_input = self.backends.goes_by_input(workload, self.entrants(number));
        Sweep {
            name: workload.name.clone(),
            description: workload.description.clone(),
            task: workload.job,
            limits: Some(bounds(workload, goes_by_input)),
            digest: self.digest(number),
            theory: workload.theory.clone(),
            instances: Vec::new(),
        }
    }

    /// A digest that changes with a workload's keys and backends, and with the length or the
    /// modification time of any file of theirs.
    pub fn digest(&self, number: usize) -> String {
        let workload = &self.suite.workloads[number];
        let entrants = self.entrants(number);
        let providers = entrants
            .iter()
            .map(|entrant| self.backends.provider(entrant))
            .collect_vec();

        let mut hasher = blake3::Hasher::new();
        hasher.update(format!("{workload:?}{entrants:?}{providers:?}").as_bytes());
        let backend_files = providers.iter().flat_map(|provider| provider.files());
        for path in self.input_files(workload).chain(backend_files) {
            let metadata = path.metadata().ok().filter(|file| file.is_file());
            let stamp = metadata.map(|file| (file.len(), file.modified().ok()));
            hasher.update(format!("{path:?}{stamp:?}").as_bytes());
        }
        hasher.finalize().to_string()
    }

    /// The files of a workload, with those inside its folders.
    fn input_files(&self, workload: &Workload) -> impl Iterator<Item = PathBuf> {
        let named = workload.inputs.iter().flat_map(|input| &input.files);
        let roots = named.map(|file| self.data.join(file)).collect_vec();
        nerode_formats::list(roots)
            .into_iter()
            .filter_map(|input| match input {
                Input::File { path, .. } => Some(path),
                _ => None,
            })
    }
}

fn own_version() -> String {
    let build = if cfg!(debug_assertions) {
        ", a debug build whose times mean little"
    } else {
        ""
    };
    format!("nerode {}{build}", env!("CARGO_PKG_VERSION"))
}

fn bounds(workload: &Workload, goes_by_input: bool) -> Bounds {
    // Input by input, `time-limit` stands in for the limits on one input that the suite lacks.
    let fallback = goes_by_input.then_some(workload.time_limit);
    let seconds = |limit: Option<Duration>| limit.or(fallback).map(|limit| limit.as_secs_f64());
    Bounds {
        seconds: workload.time_limit.as_secs_f64(),
        input_seconds: seconds(workload.input_time_limit),
        check_seconds: seconds(workload.check_time_limit),
        memory_bytes: workload.memory_limit,
        max_states: workload.inputs[0]
            .max_states
            .unwrap_or(Limits::default().max_states),
        repeats: workload.repeats,
    }
}
