//! A suite with its backends found, and the measuring of one of its workloads.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use anyhow::Result;
use itertools::Itertools;
use nerode_automata::Limits;
use nerode_formats::{Input, Scratch};

use super::backends::Backends;
use super::core_pool::CorePool;
use super::instance::{self, InstanceRun};
use super::log::{Log, WorkloadLog};
use super::setting::Experiment;
use crate::process::is_interrupted;
use crate::results::{Bounds, Entrant, FORMAT, Machine, Results, Sweep};
use crate::suite::{Share, Suite, Workload};

/// A suite with its backends found.
pub struct ResolvedSuite<'a> {
    experiment: &'a Experiment,
    suite: &'a Suite,
    pub backends: Backends,
    /// Those of each workload.
    entrants: Vec<Vec<Entrant>>,
    /// What the paths of the files start from.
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
        let data = experiment.data.as_ref().unwrap_or(&suite.folder);
        Ok(Self {
            experiment,
            suite,
            backends,
            entrants,
            data,
        })
    }

    /// Those that have entrants, each with its position in the suite.
    pub fn workloads(&self) -> impl Iterator<Item = (usize, &Workload, &[Entrant])> {
        let all = self.suite.workloads.iter().zip(&self.entrants).enumerate();
        all.map(|(number, (workload, entrants))| (number, workload, &entrants[..]))
            .filter(|entry| !entry.2.is_empty())
    }

    pub fn heading(&self) -> Results {
        heading(self.suite, &self.backends, &self.entrants)
    }

    pub fn digest(&self, number: usize) -> String {
        digest(
            &self.suite.workloads[number],
            &self.entrants[number],
            &self.backends,
            self.data,
        )
    }

    pub fn sweep(&self, number: usize) -> Sweep {
        let workload = &self.suite.workloads[number];
        let by_input = self
            .backends
            .goes_by_input(workload, &self.entrants[number]);
        Sweep {
            digest: self.digest(number),
            ..sweep(workload, by_input)
        }
    }

    /// Measures one workload, or the share of it that is some part of a plan. Nothing is saved.
    pub fn run_part(
        &self,
        number: usize,
        share: Option<(usize, &Share)>,
        progress: Progress,
    ) -> Result<Results> {
        let log = Log::new(self.heading(), None);
        let sizes = self.suite.workloads[number].inputs.len();
        let run = Run {
            resolved: self,
            core_pool: CorePool::new(1, 0)?,
            sizes,
            done: 0.into(),
            progress,
        };
        run.sweep(number, share, log.page(self.sweep(number)))?;
        Ok(Results {
            unfinished: is_interrupted(),
            ..log.into_results()
        })
    }
}

type Progress<'a> = &'a (dyn Fn(usize, usize, &str) + Sync);

/// What the jobs of one run share.
pub struct Run<'a> {
    pub resolved: &'a ResolvedSuite<'a>,
    pub core_pool: CorePool,
    /// Of all workloads together.
    pub sizes: usize,
    pub done: AtomicUsize,
    pub progress: Progress<'a>,
}

impl Run<'_> {
    /// Measures a workload at each size that its page lacks.
    pub fn sweep(
        &self,
        number: usize,
        share: Option<(usize, &Share)>,
        page: WorkloadLog,
    ) -> Result<()> {
        let ResolvedSuite {
            experiment,
            suite,
            backends,
            entrants,
            data,
        } = self.resolved;
        let workload = &suite.workloads[number];
        let scratch = Scratch::new(&std::env::temp_dir())?;
        let mut failures = PathBuf::from(format!("failures/workload-{}", number + 1));
        failures.extend(share.map(|(part, _)| format!("part-{part}")));
        for (size, input) in workload
            .inputs
            .iter()
            .enumerate()
            .take_while(|_| !is_interrupted())
        {
            let recipe = input.recipe.as_ref().filter(|_| workload.inputs.len() > 1);
            let states = recipe
                .map(|recipe| format!(", {} states", recipe.states))
                .unwrap_or_default();
            let progress = |what: &str| {
                let text = format!("{}{states}: {what}", workload.name);
                (self.progress)(
                    self.done.load(Ordering::Relaxed),
                    self.sizes,
                    text.trim_end_matches(": "),
                );
            };
            progress("");
            if page
                .instance(size)
                .is_none_or(|instance| instance.unfinished)
            {
                let mut order = instance::order(workload, input, data, scratch.path());
                order.share = share.map(|(_, share)| share.clone());
                let contest = InstanceRun {
                    experiment,
                    backends,
                    core_pool: &self.core_pool,
                    workload,
                    size,
                    entrants: &entrants[number],
                    folder: data,
                    failures: &failures,
                    order,
                    page,
                    progress: &progress,
                };
                contest.hold()?;
            }
            self.done.fetch_add(1, Ordering::Relaxed);
        }
        Ok(())
    }
}

/// The results before anything is measured.
fn heading(suite: &Suite, backends: &Backends, fields: &[Vec<Entrant>]) -> Results {
    let build = if cfg!(debug_assertions) {
        ", a debug build whose times mean little"
    } else {
        ""
    };
    let line = |entrant: &Entrant| {
        (
            entrant.backend.clone(),
            backends.of(entrant).summary.clone(),
        )
    };
    let taking_part = || {
        fields
            .iter()
            .flatten()
            .filter(|entrant| !backends.of(entrant).summary.is_empty())
    };
    let foreign = taking_part().filter(|entrant| {
        backends.of(entrant).plugin.is_some() || backends.of(entrant).program.is_some()
    });
    let own = (
        "nerode".into(),
        format!("nerode {}{build}", env!("CARGO_PKG_VERSION")),
    );
    Results {
        format: FORMAT,
        suite: suite.name.clone(),
        description: suite.description.clone(),
        started: jiff::Timestamp::now()
            .strftime("%Y-%m-%d %H:%M UTC")
            .to_string(),
        machine: Machine::this(),
        jobs: 1,
        versions: foreign.map(line).chain([own]).collect(),
        backends: taking_part().map(line).collect(),
        peers: suite.peers.clone(),
        absent_peers: suite
            .peers
            .iter()
            .filter(|&name| backends.providers[name].is_absent)
            .cloned()
            .collect(),
        ..Results::default()
    }
}

/// It changes with the workload, its files and those of its backends.
fn digest(workload: &Workload, entrants: &[Entrant], backends: &Backends, folder: &Path) -> String {
    let providers = entrants
        .iter()
        .map(|entrant| backends.of(entrant))
        .collect_vec();
    let roots = workload
        .inputs
        .iter()
        .flat_map(|input| &input.files)
        .map(|file| folder.join(file));
    let inputs = nerode_formats::list(roots.collect_vec())
        .into_iter()
        .filter_map(|input| match input {
            Input::File { path, .. } => Some(path),
            _ => None,
        });
    let mut hasher = blake3::Hasher::new();
    hasher.update(format!("{workload:?}{entrants:?}{providers:?}").as_bytes());
    for path in inputs.chain(providers.iter().flat_map(|provider| provider.files())) {
        let file = path.metadata().ok().filter(|file| file.is_file());
        hasher.update(
            format!(
                "{path:?}{:?}",
                file.map(|file| (file.len(), file.modified().ok()))
            )
            .as_bytes(),
        );
    }
    hasher.finalize().to_string()
}

fn sweep(workload: &Workload, by_input: bool) -> Sweep {
    let one_input = by_input.then_some(workload.time_limit);
    let seconds = |limit: Option<Duration>| limit.or(one_input).map(|limit| limit.as_secs_f64());
    let limits = Bounds {
        seconds: workload.time_limit.as_secs_f64(),
        input_seconds: seconds(workload.input_time_limit),
        check_seconds: seconds(workload.check_time_limit),
        memory_bytes: workload.memory_limit,
        max_states: workload.inputs[0]
            .max_states
            .unwrap_or(Limits::default().max_states),
        repeats: workload.repeats,
    };
    Sweep {
        name: workload.name.clone(),
        description: workload.description.clone(),
        task: workload.job,
        limits: Some(limits),
        theory: workload.theory.clone(),
        ..Sweep::default()
    }
}
