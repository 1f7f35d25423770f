//! Running a suite: for each workload and size, the right answers first, and then the repeats of
//! all cells in turn, so that a noisy moment falls on all alike.

mod process;
mod trial;

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, Result};
use itertools::Itertools;
use nerode_backends::Registry;
use nerode_formats::Scratch;

use self::process::{Ending, Process};
use self::trial::Trial;
use crate::cell::{Order, Reply};
use crate::results::{Cell, Entrant, FORMAT, Instance, Machine, Results, Scope, Status, Sweep};
use crate::suite::{Input, Job, Suite, Workload};

/// What a suite is run with.
#[derive(Clone, Debug, Default)]
pub struct Experiment {
    /// A program and its arguments that call [`serve`](crate::serve).
    pub child: Vec<PathBuf>,
    /// Libraries whose backends join every workload.
    pub plugins: Vec<PathBuf>,
    /// The folder of the peers: a plugin `NAME.so` or a program `NAME` for each.
    pub peers: PathBuf,
    /// What the suite's relative paths start from, if not from the suite itself.
    pub data: Option<PathBuf>,
    /// If there are any, only these backends run.
    pub only: Vec<String>,
    /// The folder of the report, where the inputs of wrong answers go.
    pub output: PathBuf,
}

/// Where a backend comes from.
#[derive(Clone, Debug)]
enum Provider {
    BuiltIn,
    Plugin(PathBuf),
    Program(PathBuf),
    Absent,
}

struct Run<'a> {
    experiment: &'a Experiment,
    suite: &'a Suite,
    /// The built-in backends, and those that join every workload.
    guests: Vec<String>,
    providers: HashMap<String, Provider>,
    scratch: Scratch,
    results: Results,
}

impl Experiment {
    /// Measures a suite. `progress` is told the sizes done, their total and what is running.
    pub fn run(&self, suite: &Suite, mut progress: impl FnMut(usize, usize, &str)) -> Result<Results> {
        let mut run = Run::new(self, suite)?;
        let fields: Vec<Vec<Entrant>> =
            suite.workloads.iter().map(|workload| run.entrants(workload)).try_collect()?;
        let (mut done, total) = (0, suite.workloads.iter().map(|workload| workload.inputs.len()).sum());
        for (number, (workload, entrants)) in suite.workloads.iter().zip(fields).enumerate() {
            let mut instances: Vec<Instance> = Vec::new();
            for input in workload.inputs.iter().filter(|_| !entrants.is_empty()) {
                let size = input.recipe.as_ref().filter(|_| workload.inputs.len() > 1);
                let size = size.map(|recipe| format!(", {} states", recipe.states)).unwrap_or_default();
                progress(done, total, &format!("{}{size}", workload.name));
                instances.push(run.instance(number, input, &entrants, instances.last())?);
                done += 1;
            }
            let (name, theory) = (workload.name.clone(), workload.theory.clone());
            run.results.workloads.extend((!instances.is_empty()).then_some(Sweep {
                name,
                task: workload.job,
                theory,
                instances,
            }));
        }
        Ok(run.results)
    }
}

impl<'a> Run<'a> {
    fn new(experiment: &'a Experiment, suite: &'a Suite) -> Result<Self> {
        let mut registry = Registry::default();
        let mut providers: HashMap<_, _> =
            registry.all().iter().map(|backend| (backend.name().to_owned(), Provider::BuiltIn)).collect();
        let mut guests = Vec::new();
        for library in &experiment.plugins {
            for backend in registry.load_plugin(library)? {
                guests.push(backend.name().to_owned());
                providers.insert(backend.name().into(), Provider::Plugin(library.clone()));
            }
        }
        for name in &suite.peers {
            let found = [format!("{name}.so"), name.clone()]
                .map(|file| Some(experiment.peers.join(file)).filter(|path| path.is_file()));
            providers.entry(name.clone()).or_insert(match found {
                [Some(library), _] => Provider::Plugin(library),
                [_, Some(program)] => Provider::Program(program),
                _ => Provider::Absent,
            });
        }
        let build = if cfg!(debug_assertions) { ", a debug build whose times mean little" } else { "" };
        let results = Results {
            format: FORMAT,
            suite: suite.name.clone(),
            description: suite.description.clone(),
            started: jiff::Timestamp::now().strftime("%Y-%m-%d %H:%M UTC").to_string(),
            machine: Machine::this(),
            versions: [("nerode".into(), format!("nerode {}{build}", env!("CARGO_PKG_VERSION")))].into(),
            peers: suite.peers.clone(),
            absent_peers: suite
                .peers
                .iter()
                .filter(|&name| matches!(providers[name], Provider::Absent))
                .cloned()
                .collect(),
            workloads: Vec::new(),
        };
        let run = Self {
            experiment,
            suite,
            guests,
            providers,
            scratch: Scratch::new(&std::env::temp_dir())?,
            results,
        };
        experiment.only.iter().try_for_each(|name| run.provider(name).map(drop))?;
        Ok(run)
    }

    fn provider(&self, name: &str) -> Result<&Provider> {
        self.providers.get(name).with_context(|| {
            format!(
                "there is no backend `{name}`; load it with --plugin, or choose from {}",
                self.providers.keys().sorted().join(", ")
            )
        })
    }

    fn entrants(&self, workload: &Workload) -> Result<Vec<Entrant>> {
        let scope = if workload.job == Job::Dedup { Scope::EndToEnd } else { Scope::Algorithm };
        let field = Registry::default().field(workload.job.task());
        let field = field.iter().map(|backend| backend.name().to_owned()).collect();
        let listed = workload.backends.as_ref().unwrap_or(&field).iter().chain(&self.guests);
        let listed = listed
            .map(|name| (name, scope))
            .chain(workload.end_to_end.iter().map(|name| (name, Scope::EndToEnd)));
        let mut entrants = Vec::new();
        for (name, scope) in listed.unique() {
            let provider = self.provider(name).with_context(|| format!("workload `{}`", workload.name))?;
            // A peer's own program knows nothing of threads, and neither does deciding one pair.
            let is_serial = matches!(provider, Provider::Program(_) | Provider::Absent)
                || workload.job.task().takes_pairs();
            if self.experiment.only.is_empty() || self.experiment.only.contains(name) {
                let threads = if is_serial { &[1] } else { &workload.threads[..] };
                entrants.extend(threads.iter().map(|&threads| Entrant {
                    backend: name.clone(),
                    scope,
                    threads,
                }));
            }
        }
        Ok(entrants)
    }

    fn instance(
        &mut self,
        number: usize,
        input: &Input,
        entrants: &[Entrant],
        smaller: Option<&Instance>,
    ) -> Result<Instance> {
        let (experiment, workload) = (self.experiment, &self.suite.workloads[number]);
        let folder = experiment.data.as_ref().unwrap_or(&self.suite.folder);
        let files = input.files.iter().map(|file| folder.join(file)).collect_vec();
        let missing = files.iter().zip(&input.files).find(|(path, _)| !path.exists());
        let missing =
            missing.map(|(_, file)| format!("{} is not there; name its folder with --data", file.display()));

        // The cells that are settled before anything runs.
        let settled = |(index, entrant): (usize, &Entrant)| {
            let (status, detail) = match smaller.and_then(|smaller| smaller.cells.get(index)) {
                _ if missing.is_some() => (Status::Absent, missing.clone()),
                _ if matches!(self.providers[&entrant.backend], Provider::Absent) => {
                    (Status::Absent, Some("not installed".into()))
                }
                Some(cell) if cell.status != Status::Right => (Status::NotRun, None),
                _ => return None,
            };
            Some(Cell { entrant: entrant.clone(), status, detail, ..Cell::default() })
        };
        let cells = entrants.iter().enumerate().map(settled).collect_vec();
        let names = input.files.iter().map(|file| file.display().to_string()).collect();
        let mut instance = Instance { recipe: input.recipe.clone(), files: names, ..Instance::default() };
        if cells.iter().all(Option::is_some) {
            return Ok(Instance { cells: cells.into_iter().flatten().collect(), ..instance });
        }

        let mut order = Order {
            task: workload.job,
            input: Input { files, ..input.clone() },
            entrant: None,
            plugin: None,
            scratch: self.scratch.path().into(),
            failures: experiment.output.join("failures").join(format!("workload-{}", number + 1)),
            memory_limit: workload.memory_limit,
            automata: 0,
        };
        let answers = match self.prepare(&order)? {
            Ok(Reply::Prepared { shape, answers, problem }) => {
                (order.automata, instance.input, instance.problem) = (shape.automata, shape, problem);
                answers
            }
            Ok(Reply::Failed { cause }) | Err(Ending(_, cause)) => {
                return Ok(Instance { problem: Some(cause), ..instance });
            }
            Ok(other) => anyhow::bail!("the child process replied {other:?}"),
        };

        let start = |entrant: &Entrant| {
            let (plugin, program) = match &self.providers[&entrant.backend] {
                Provider::Plugin(library) => (Some(library.clone()), experiment.child.clone()),
                Provider::Program(program) => (None, vec![program.clone()]),
                _ => (None, experiment.child.clone()),
            };
            Trial::new(workload, entrant, Order { plugin, ..order.clone() }, move || command(&program))
        };
        let mut trials = entrants
            .iter()
            .zip(&cells)
            .filter(|(_, cell)| cell.is_none())
            .map(|(entrant, _)| start(entrant))
            .collect_vec();
        for _ in 0..workload.repeats {
            trials.iter_mut().for_each(|trial| trial.repeat(&answers));
        }
        self.results
            .versions
            .extend(trials.iter().filter_map(|trial| Some((trial.backend().into(), trial.version.clone()?))));
        let mut measured = trials.into_iter().map(Trial::finish);
        Ok(Instance {
            cells: cells.into_iter().filter_map(|cell| cell.or_else(|| measured.next())).collect(),
            ..instance
        })
    }

    /// The limits of the suite are for the backends, and not for finding the right answers.
    fn prepare(&self, order: &Order) -> Result<Result<Reply, Ending>> {
        let order = Order {
            memory_limit: self.results.machine.memory_bytes.max(order.memory_limit),
            ..order.clone()
        };
        let mut process = Process::start(command(&self.experiment.child), &order)
            .context("cannot start a child process")?;
        Ok(process.receive(Duration::MAX))
    }
}

fn command(words: &[PathBuf]) -> Command {
    let mut command = Command::new(words.first().map_or(Path::new(""), PathBuf::as_path));
    command.args(words.iter().skip(1));
    command
}
