//! The backends of a run: where each comes from, and which take part in a workload.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use itertools::Itertools;
use nerode_automata::Setting;
use nerode_backends::Registry;

use crate::job::Job;
use crate::program::Program;
use crate::results::{Entrant, Scope};
use crate::suite::{Suite, Workload};

/// Where a backend comes from. One that is built in has none of these.
#[derive(Clone, Debug, Default)]
pub struct Provider {
    pub summary: String,
    pub plugin: Option<PathBuf>,
    /// It is started for each input.
    pub program: Option<Program>,
    /// A peer's program that runs whole workloads, as [`cell`](crate::cell) describes.
    pub server: Option<PathBuf>,
    pub is_absent: bool,
}

impl Provider {
    /// `NAME.so`, `NAME.toml` or `NAME`, in the folder of the peers. The last two may both be there.
    fn peer(name: &str, folder: &Path) -> Result<Self> {
        let [plugin, program, server] = [".so", ".toml", ""].map(|ending| {
            Some(folder.join(format!("{name}{ending}"))).filter(|path| path.is_file())
        });
        if let Some(library) = plugin {
            let mut registry = Registry::default();
            registry.load_plugin(&library)?;
            return Ok(Self {
                summary: registry.get(name)?.summary().into(),
                plugin: Some(library),
                ..Self::default()
            });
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

    fn is_foreign(&self) -> bool {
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
    guests: Vec<String>,
    /// If there are any, only these run.
    only: Vec<String>,
}

impl Backends {
    pub fn new(suite: &Suite, plugins: &[PathBuf], peers: &Path, only: &[String]) -> Result<Self> {
        let (mut registry, mut guests) = (Registry::default(), Vec::new());
        let entry = |backend: &nerode_automata::Backend, plugin| {
            (
                backend.name().to_owned(),
                Provider {
                    summary: backend.summary().into(),
                    plugin,
                    ..Provider::default()
                },
            )
        };
        let mut providers: BTreeMap<_, _> = registry
            .all()
            .iter()
            .map(|backend| entry(backend, None))
            .collect();
        for library in plugins {
            for backend in registry.load_plugin(library)? {
                guests.push(backend.name().to_owned());
                providers.extend([entry(backend, Some(library.clone()))]);
            }
        }
        for program in &suite.programs {
            let provider = Provider {
                summary: program.summary(),
                program: Some(program.clone()),
                ..Provider::default()
            };
            let name = &program.name;
            ensure!(
                providers.insert(name.clone(), provider).is_none(),
                "there is already a backend `{name}`; give the program another name"
            );
        }
        for name in &suite.peers {
            if !providers.contains_key(name) {
                providers.insert(name.clone(), Provider::peer(name, peers)?);
            }
        }
        let backends = Self {
            providers,
            guests,
            only: only.into(),
        };
        only.iter()
            .try_for_each(|name| backends.get(name).map(drop))?;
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

    pub fn of(&self, entrant: &Entrant) -> &Provider {
        &self.providers[&entrant.backend]
    }

    pub fn entrants(&self, suite: &Suite, workload: &Workload) -> Result<Vec<Entrant>> {
        let scope = if workload.job == Job::Dedup {
            Scope::EndToEnd
        } else {
            Scope::Algorithm
        };
        let built_in = Registry::default()
            .field(workload.job.task())
            .into_iter()
            .map(|backend| backend.name().to_owned());
        let programs = suite
            .programs
            .iter()
            .filter(|program| program.takes(workload.job));
        let field = built_in
            .chain(programs.map(|program| program.name.clone()))
            .collect();
        let listed = workload
            .backends
            .as_ref()
            .unwrap_or(&field)
            .iter()
            .chain(&self.guests);
        let listed = listed.map(|name| (name, scope)).chain(
            workload
                .end_to_end
                .iter()
                .map(|name| (name, Scope::EndToEnd)),
        );
        let mut entrants = Vec::new();
        for (name, scope) in listed.unique() {
            let provider = self
                .get(name)
                .with_context(|| format!("workload `{}`", workload.name))?;
            // Another's program knows nothing of threads, and neither does deciding one pair.
            let is_serial = provider.is_foreign()
                || workload.job.task().takes_pairs()
                || workload.job == Job::Emptiness;
            if self.only.is_empty() || self.only.contains(name) {
                provider
                    .program
                    .iter()
                    .try_for_each(Program::check_startable)
                    .with_context(|| format!("program `{name}`"))?;
                let threads = if is_serial {
                    &[1]
                } else {
                    &workload.threads[..]
                };
                entrants.extend(threads.iter().map(|&threads| Entrant {
                    backend: name.clone(),
                    scope,
                    threads,
                }));
            }
        }
        Ok(entrants)
    }

    /// Whether an entrant can be given one input at a time.
    pub fn takes_single_inputs(&self, workload: &Workload, entrant: &Entrant) -> bool {
        let provider = self.of(entrant);
        let can = provider
            .program
            .as_ref()
            .map_or(provider.server.is_none(), |program| {
                program.takes(workload.job)
            });
        can && entrant.scope == Scope::Algorithm
    }

    /// Whether a workload gives its backends one input at a time.
    pub fn goes_by_input(&self, workload: &Workload, entrants: &[Entrant]) -> bool {
        let needs_it = |provider: &Provider| {
            provider.server.is_none()
                && provider
                    .program
                    .as_ref()
                    .is_some_and(|program| program.takes(workload.job))
        };
        workload.job != Job::Dedup
            && (workload.input_time_limit.is_some()
                || matches!(workload.job, Job::Canonize | Job::Emptiness)
                || entrants.iter().any(|entrant| needs_it(self.of(entrant))))
    }
}
