//! The backends of a run: where each comes from, and which take part in a workload.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use itertools::Itertools;
use nerode_automata::{Backend, Setting};
use nerode_backends::Registry;

use crate::job::Job;
use crate::program::Program;
use crate::results::{Entrant, Scope};
use crate::suite::{Suite, Workload};

/// Where a backend comes from. One that is built in has only a summary.
///
/// The `Debug` text of this type goes into the digest by which a run is resumed.
#[derive(Clone, Debug, Default)]
pub struct Provider {
    pub summary: String,
    pub plugin: Option<PathBuf>,
    /// A program that is started for each input.
    pub program: Option<Program>,
    /// A peer's program that runs whole workloads, as [`cell`](crate::cell) describes.
    pub server: Option<PathBuf>,
    pub is_absent: bool,
}

impl Provider {
    /// A backend that runs inside Nerode: a built-in one, or one of this plugin.
    fn in_process(backend: &Backend, plugin: Option<&Path>) -> Self {
        Self {
            summary: backend.summary().into(),
            plugin: plugin.map(Into::into),
            ..Self::default()
        }
    }

    /// `NAME.so`, `NAME.toml` or `NAME`, in the folder of the peers. The last two may both be
    /// there.
    fn peer(name: &str, folder: &Path) -> Result<Self> {
        let [plugin, program, server] = [".so", ".toml", ""].map(|ending| {
            Some(folder.join(format!("{name}{ending}"))).filter(|path| path.is_file())
        });
        if let Some(library) = plugin {
            let mut registry = Registry::default();
            registry.load_plugin(&library)?;
            return Ok(Self::in_process(registry.get(name)?, Some(&library)));
        }

        let program = program.as_deref().map(Program::load).transpose()?;
        Ok(Self {
            summary: program.as_ref().map(Program::summary).unwrap_or_default(),
            is_absent: program.is_none() && server.is_none(),
            plugin: None,
            program,
            server,
        })
    }

    /// Whether it runs outside Nerode, or would if it were installed.
    fn is_external(&self) -> bool {
        self.program.is_some() || self.server.is_some() || self.is_absent
    }

    /// The paths that may hold its code.
    pub fn files(&self) -> impl Iterator<Item = PathBuf> {
        let arguments = self
            .program
            .iter()
            .flat_map(|program| program.command.iter().map(|word| program.folder.join(word)));
        arguments
            .chain(self.plugin.clone())
            .chain(self.server.clone())
    }
}

pub struct Backends {
    pub providers: BTreeMap<String, Provider>,
    /// The backends of the plugins on the command line, which join every workload.
    plugin_backends: Vec<String>,
    /// If there are any, only these run.
    only: Vec<String>,
}

impl Backends {
    pub fn new(suite: &Suite, plugins: &[PathBuf], peers: &Path, only: &[String]) -> Result<Self> {
        let mut registry = Registry::default();
        let mut providers = BTreeMap::new();
        for backend in registry.all() {
            providers.insert(
                backend.name().to_owned(),
                Provider::in_process(backend, None),
            );
        }

        let mut plugin_backends = Vec::new();
        for library in plugins {
            for backend in registry.load_plugin(library)? {
                let name = backend.name().to_owned();
                providers.insert(name.clone(), Provider::in_process(backend, Some(library)));
                plugin_backends.push(name);
            }
        }

        for program in &suite.programs {
            let name = &program.name;
            ensure!(
                !providers.contains_key(name),
                "there is already a backend `{name}`; give the program another name"
            );
            let provider = Provider {
                summary: program.summary(),
                program: Some(program.clone()),
                ..Provider::default()
            };
            providers.insert(name.clone(), provider);
        }

        for name in &suite.peers {
            if !providers.contains_key(name) {
                providers.insert(name.clone(), Provider::peer(name, peers)?);
            }
        }

        let backends = Self {
            providers,
            plugin_backends,
            only: only.into(),
        };
        for name in only {
            backends.get(name)?;
        }
        Ok(backends)
    }

    fn get(&self, name: &str) -> Result<&Provider> {
        self.providers.get(name).with_context(|| {
            format!(
                "there is no backend `{name}`; load it with {}, or choose from {}",
                Setting::Plugins,
                self.providers.keys().join(", ")
            )
        })
    }

    pub fn provider(&self, entrant: &Entrant) -> &Provider {
        &self.providers[&entrant.backend]
    }

    /// The entrants of a workload: each of its backends, in each scope and with each number of
    /// threads.
    pub fn entrants(&self, suite: &Suite, workload: &Workload) -> Result<Vec<Entrant>> {
        let mut entrants = Vec::new();
        for (name, scope) in self.listed(suite, workload) {
            let provider = self
                .get(&name)
                .with_context(|| format!("workload `{}`", workload.name))?;
            if !self.only.is_empty() && !self.only.contains(&name) {
                continue;
            }
            if let Some(program) = &provider.program {
                program
                    .check_startable()
                    .with_context(|| format!("program `{name}`"))?;
            }

            // An external program is not told about threads, and a question is decided on one.
            let is_serial = provider.is_external()
                || workload.job.task().takes_pairs()
                || workload.job == Job::Emptiness;
            let thread_counts = if is_serial {
                &[1]
            } else {
                &workload.threads[..]
            };
            for &threads in thread_counts {
                entrants.push(Entrant {
                    backend: name.clone(),
                    scope,
                    threads,
                });
            }
        }
        Ok(entrants)
    }

    /// The backends that a workload asks for, each with its scope, without repetitions.
    fn listed(&self, suite: &Suite, workload: &Workload) -> Vec<(String, Scope)> {
        let mut names = match &workload.backends {
            Some(names) => names.clone(),
            None => made_for(workload.job, suite),
        };
        names.extend_from_slice(&self.plugin_backends);

        let scope = match workload.job {
            Job::Dedup => Scope::EndToEnd,
            _ => Scope::Algorithm,
        };
        let end_to_end = workload
            .end_to_end
            .iter()
            .map(|name| (name.clone(), Scope::EndToEnd));
        names
            .into_iter()
            .map(|name| (name, scope))
            .chain(end_to_end)
            .unique()
            .collect()
    }

    /// Whether an entrant can be given one input at a time.
    pub fn takes_single_inputs(&self, workload: &Workload, entrant: &Entrant) -> bool {
        let provider = self.provider(entrant);
        let is_able = match &provider.program {
            Some(program) => program.takes(workload.job),
            None => provider.server.is_none(),
        };
        is_able && entrant.scope == Scope::Algorithm
    }

    /// Whether a workload gives its backends one input at a time.
    pub fn goes_by_input(&self, workload: &Workload, entrants: &[Entrant]) -> bool {
        // A program without a server cannot take part in whole runs.
        let needs_single_inputs = |entrant: &Entrant| match self.provider(entrant) {
            Provider {
                program: Some(program),
                server: None,
                ..
            } => program.takes(workload.job),
            _ => false,
        };
        match workload.job {
            Job::Dedup => false,
            Job::Canonize | Job::Emptiness => true,
            Job::Minimize | Job::Equivalence | Job::Inclusion => {
                workload.input_time_limit.is_some() || entrants.iter().any(needs_single_inputs)
            }
        }
    }
}

/// The names of the built-in backends that are made for a task, and of the suite's programs that
/// take it.
fn made_for(job: Job, suite: &Suite) -> Vec<String> {
    let mut names = Vec::new();
    for backend in Registry::default().field(job.task()) {
        names.push(backend.name().to_owned());
    }
    for program in suite.programs.iter().filter(|program| program.takes(job)) {
        names.push(program.name.clone());
    }
    names
}
