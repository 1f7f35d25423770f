//! What an experiment measured. It is saved as `results.json`, and later releases only add fields.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use nerode_batch::Recipe;
use nerode_formats::Problem;
use serde::{Deserialize, Serialize};

use crate::error::{Error, classify};
use crate::job::Job;
use crate::outcome::Status;
use crate::suite::Theory;

/// The version of the layout of `results.json`. A file with a higher one is refused.
pub(crate) const FORMAT: u32 = 1;

/// The outcome of a suite.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Results {
    pub(crate) format: u32,
    pub(crate) suite: String,
    pub(crate) description: String,
    pub(crate) started: String,
    pub(crate) machine: Machine,
    /// For a run in parts, every machine that measured a part. `machine` is then one of them.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) machines: Vec<Machine>,
    /// The most jobs that ran at once on one machine. Releases before 0.3 did not save it, and ran
    /// one.
    pub(crate) jobs: usize,
    /// The version of Nerode, and of each plugin and peer.
    pub(crate) versions: BTreeMap<String, String>,
    /// A one-line description of each backend.
    pub(crate) backends: BTreeMap<String, String>,
    pub(crate) peers: Vec<String>,
    pub(crate) absent_peers: Vec<String>,
    pub(crate) workloads: Vec<Sweep>,
    /// The run was interrupted, and can be resumed.
    pub(crate) unfinished: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Machine {
    pub host: String,
    pub processor: String,
    pub cores: usize,
    pub memory_bytes: u64,
    pub system: String,
}

impl Machine {
    pub fn this() -> Self {
        let mut system = sysinfo::System::new();
        system.refresh_cpu_list(sysinfo::CpuRefreshKind::nothing());
        system.refresh_memory();
        let name = sysinfo::System::long_os_version().unwrap_or(std::env::consts::OS.into());
        Self {
            host: sysinfo::System::host_name().unwrap_or_default(),
            processor: system
                .cpus()
                .first()
                .map_or("unknown processor", |cpu| cpu.brand().trim())
                .into(),
            cores: std::thread::available_parallelism().map_or(1, usize::from),
            memory_bytes: system.total_memory(),
            system: format!("{name}, {}", std::env::consts::ARCH),
        }
    }
}

/// One workload at each of its sizes.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Sweep {
    pub name: String,
    pub description: String,
    pub task: Job,
    pub limits: Option<Bounds>,
    /// A digest of all that decides what is measured. A run is resumed only where it is the same.
    pub digest: String,
    pub theory: BTreeMap<String, Theory>,
    pub instances: Vec<Instance>,
}

/// The limits of a workload.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Bounds {
    /// For a run over all inputs.
    pub seconds: f64,
    /// For one input, if they are run one by one.
    pub input_seconds: Option<f64>,
    pub check_seconds: Option<f64>,
    pub memory_bytes: u64,
    pub max_states: usize,
    pub repeats: usize,
}

/// One workload at one size.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Instance {
    /// How the input was generated, with its size and its seed.
    pub recipe: Option<Recipe>,
    pub files: Vec<String>,
    pub input: Shape,
    /// What could not be read or checked.
    pub problem: Option<String>,
    /// The name of each automaton or pair, unless they are very many.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub names: Vec<String>,
    /// For a run in parts, the position in [`Results::machines`] of the machine that measured this
    /// instance, if one machine measured all of it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub machine: Option<usize>,
    /// For a run in parts, the position of the machine that measured each of `names`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub machines: Vec<usize>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub left_out: Vec<LeftOut>,
    /// The names of the inputs that were not measured because the run was interrupted.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub not_run: Vec<String>,
    pub cells: Vec<Cell>,
    /// Some inputs have not been measured yet, and a resumed run goes on with them.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub unfinished: bool,
}

/// An input that no backend was given, since it could not be read or prepared.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct LeftOut {
    pub name: String,
    pub cause: String,
}

impl From<&Problem> for LeftOut {
    fn from(problem: &Problem) -> Self {
        let cause = match problem.line {
            Some(line) => format!("line {line}: {}", problem.cause),
            None => problem.cause.clone(),
        };
        Self {
            name: problem.name.clone(),
            cause,
        }
    }
}

impl LeftOut {
    /// A line that counts the inputs that were left out and names the first, if there are any.
    pub fn summary(all: &[Self]) -> Option<String> {
        let Self { name, cause } = all.first()?;
        Some(format!(
            "{} left out; the first: {name}: {cause}",
            all.len()
        ))
    }
}

/// How large the input of an instance is, and how long it takes to load.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Shape {
    pub automata: u64,
    /// The states of all automata together, as the backends get them.
    pub states: u64,
    /// The number of files in the input's folders that are hidden, or are no automata.
    pub passed_over: u64,
    /// The time to read the bytes of the input from the page cache, on one thread. It is the floor
    /// for a run from end to end.
    pub read_seconds: f64,
    /// The time to read them and to turn them into automata.
    pub decode_seconds: f64,
}

/// What the time of a cell includes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Scope {
    /// The algorithm alone, on automata in memory.
    #[default]
    Algorithm,
    /// From files to answers, in a new process each time.
    EndToEnd,
}

impl Scope {
    pub fn name(self) -> &'static str {
        match self {
            Self::Algorithm => "algorithm",
            Self::EndToEnd => "end-to-end",
        }
    }
}

/// A backend, and how it is run.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Entrant {
    pub backend: String,
    pub scope: Scope,
    pub threads: usize,
}

/// One backend on one size of one workload.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Cell {
    #[serde(flatten)]
    pub entrant: Entrant,
    pub status: Status,
    pub detail: Option<String>,
    /// The shrunk input of a wrong answer, relative to the report.
    pub counterexample: Option<String>,
    /// One for each repeat. There are none unless the status is right.
    pub seconds: Vec<f64>,
    /// The cell's time, if it went input by input. Results of release 0.2 lack it, and their time
    /// is the median of `seconds`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sum_of_medians: Option<f64>,
    #[serde(flatten)]
    pub typical: Sample,
}

/// What one repeat reports beside its time. A cell keeps that of its median repeat.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Sample {
    pub solved: u64,
    /// The number of inputs that the backend did not solve. If there are any, the cell's time
    /// covers only the others, and the report gives no ratio for it.
    pub skipped: u64,
    pub peak_bytes: Option<u64>,
    /// For a peer in another language, where its time went.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub parts: BTreeMap<String, f64>,
    /// For a corpus, the seconds of each input that was solved, sorted.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub each: Vec<f32>,
    /// One for each of the instance's names, or none.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub inputs: Vec<Attempt>,
}

impl Sample {
    /// Adds to the time of each input the time that it took in another run.
    pub fn add_times(&mut self, other: &Self) {
        for (own, other) in self.inputs.iter_mut().zip(&other.inputs) {
            for seconds in &mut own.seconds {
                // An input that exceeded a limit in the other run has no time there, so its time in
                // this run counts twice.
                *seconds += other.seconds.first().copied().unwrap_or(*seconds);
            }
        }
    }

    /// Turns times that were summed over `runs` runs into means, and fills `each` with them.
    pub fn divide_times(&mut self, runs: u32) {
        for attempt in &mut self.inputs {
            for seconds in &mut attempt.seconds {
                *seconds /= runs as f32;
            }
        }

        if self.inputs.len() > 1 {
            let times = self.inputs.iter().flat_map(|attempt| &attempt.seconds);
            self.each = times.copied().collect();
            self.each.sort_by(f32::total_cmp);
        }
    }
}

/// One backend on one input.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Attempt {
    pub outcome: Status,
    /// The time of each run that gave an answer, unless that was wrong.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub seconds: Vec<f32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub detail: Option<String>,
}

impl Attempt {
    pub fn median(&self) -> Option<f64> {
        median(self.seconds.iter().copied().map(f64::from))
    }
}

pub fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut sorted: Vec<f64> = values.into_iter().collect();
    sorted.sort_by(f64::total_cmp);

    let lower = sorted.len().checked_sub(1)? / 2;
    let upper = sorted.len() / 2;
    Some((sorted[lower] + sorted[upper]) / 2.0)
}

impl Results {
    /// Reads a saved run: a `results.json`, or the folder that has one.
    pub fn load(path: &Path) -> Result<Self, Error> {
        let path = if path.is_dir() {
            path.join("results.json")
        } else {
            path.into()
        };
        let results = Self::read(&path).with_context(|| path.display().to_string());
        classify(Error::Results, results)
    }

    fn read(file: &Path) -> Result<Self> {
        let results: Self = serde_json::from_slice(&std::fs::read(file)?)?;
        ensure!(results.format != 0, "is not the result of `nerode bench`");
        ensure!(
            results.format <= FORMAT,
            "is of a later release; upgrade nerode"
        );
        Ok(results)
    }

    fn instances(&self) -> impl Iterator<Item = &Instance> {
        self.workloads.iter().flat_map(|sweep| &sweep.instances)
    }

    /// The machine that [`Instance::machine`] or an entry of [`Instance::machines`] refers to.
    /// There is none for an instance that several machines measured.
    pub(crate) fn machine_at(&self, position: Option<usize>) -> Option<&Machine> {
        if self.machines.is_empty() {
            Some(&self.machine)
        } else {
            self.machines.get(position?)
        }
    }

    /// Whether the run was interrupted.
    pub fn is_unfinished(&self) -> bool {
        self.unfinished
    }

    /// Whether some backend was wrong, returned nonsense or crashed.
    pub fn has_faults(&self) -> bool {
        self.instances()
            .flat_map(|instance| &instance.cells)
            .any(|cell| cell.status.is_fault())
    }

    /// Whether some input was there, and could not be used.
    pub fn has_problems(&self) -> bool {
        self.instances().any(|instance| instance.problem.is_some())
    }
}
