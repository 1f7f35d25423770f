//! Suites: experiments as TOML. `docs/benchmarking.md` lists the keys.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, anyhow, ensure};
use itertools::Itertools;
use nerode_automata::Task;
use nerode_bench_data::SUITES;
use nerode_formats::Format;
use serde::{Deserialize, Serialize};

use crate::Recipe;

/// What a workload asks of the backends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Job {
    #[default]
    Minimize,
    Canonize,
    Equivalence,
    Inclusion,
    Dedup,
}

impl Job {
    pub fn task(self) -> Task {
        match self {
            Self::Minimize | Self::Dedup => Task::Minimize,
            Self::Canonize => Task::Canonize,
            Self::Equivalence => Task::Equivalence,
            Self::Inclusion => Task::Inclusion,
        }
    }

    pub fn name(self) -> &'static str {
        if self == Self::Dedup { "dedup" } else { self.task().name() }
    }
}

/// What deduplication keeps of a language, and so whether it needs the minimal DFA.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kept {
    #[default]
    Minimal,
    Original,
}

/// How time should grow with the states: an exponent, or a formula that is only shown.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Theory {
    Exponent(f64),
    Formula(String),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Document {
    name: Option<String>,
    #[serde(default)]
    description: String,
    #[serde(default)]
    peers: Vec<String>,
    #[serde(default)]
    defaults: Entry,
    workload: Vec<Entry>,
}

/// A `[[workload]]` or the `[defaults]`, as written.
#[derive(Clone, Default, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
struct Entry {
    name: Option<String>,
    task: Option<Job>,
    generate: Option<Recipe>,
    states: Option<Vec<usize>>,
    languages: Option<Vec<u64>>,
    files: Option<Vec<PathBuf>>,
    from: Option<String>,
    keep: Option<Kept>,
    backends: Option<Vec<String>>,
    end_to_end: Option<Vec<String>>,
    threads: Option<Vec<usize>>,
    repeats: Option<usize>,
    time_limit: Option<f64>,
    patience: Option<f64>,
    memory_limit: Option<String>,
    max_states: Option<usize>,
    theory: Option<BTreeMap<String, Theory>>,
}

/// An experiment that has been read and checked.
#[derive(Clone, Debug)]
pub struct Suite {
    pub(crate) name: String,
    pub(crate) description: String,
    pub(crate) peers: Vec<String>,
    pub(crate) workloads: Vec<Workload>,
    /// What relative paths start from, unless the run names a folder.
    pub(crate) folder: PathBuf,
}

#[derive(Clone, Debug)]
pub(crate) struct Workload {
    pub name: String,
    pub job: Job,
    /// One for each size of the sweep, or one for all files.
    pub inputs: Vec<Input>,
    /// Without a list, every backend that is made for the task runs.
    pub backends: Option<Vec<String>>,
    pub end_to_end: Vec<String>,
    pub threads: Vec<usize>,
    pub repeats: usize,
    pub time_limit: Duration,
    pub patience: Duration,
    pub memory_limit: u64,
    pub theory: BTreeMap<String, Theory>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Input {
    pub recipe: Option<Recipe>,
    pub files: Vec<PathBuf>,
    pub from: Option<String>,
    pub keep: Kept,
    pub max_states: Option<usize>,
    /// The number of languages, where it is known from elsewhere.
    pub languages: Option<u64>,
}

impl Suite {
    /// The suite in a file, or the built-in one of this name.
    pub fn load(suite: &Path) -> Result<Self> {
        let text = match SUITES.iter().find(|(name, _)| suite == Path::new(name)) {
            Some((_, text)) => (*text).into(),
            None => std::fs::read_to_string(suite).map_err(|error| {
                let names = SUITES.iter().map(|(name, _)| name).join(", ");
                anyhow!("{}: cannot be read: {error}; name a TOML file or one of {names}", suite.display())
            })?,
        };
        Self::parse(&text, suite).with_context(|| suite.display().to_string())
    }

    fn parse(text: &str, path: &Path) -> Result<Self> {
        let Document { name, description, peers, defaults, workload } = toml::from_str(text)?;
        let resolve = |(entry, number): (Entry, usize)| {
            let name = entry.name.clone().unwrap_or_else(|| format!("workload {number}"));
            entry
                .resolve(name.clone(), defaults.clone())
                .with_context(|| format!("workload {number}, `{name}`"))
        };
        let workloads: Vec<Workload> = workload.into_iter().zip(1..).map(resolve).try_collect()?;
        ensure!(
            workloads.iter().map(|workload| &workload.name).all_unique(),
            "two workloads have the same name"
        );
        let name = name.unwrap_or_else(|| path.file_stem().unwrap_or_default().to_string_lossy().into());
        Ok(Self { name, description, peers, workloads, folder: path.parent().unwrap_or(path).into() })
    }

    /// Keeps the workloads whose names contain one of these texts.
    pub fn select(&mut self, wanted: &[String]) -> Result<()> {
        let names = self.workloads.iter().map(|workload| &workload.name).join("; ");
        self.workloads.retain(|workload| wanted.iter().any(|text| workload.name.contains(text)));
        ensure!(!self.workloads.is_empty(), "no workload has such a name; there are: {names}");
        Ok(())
    }
}

impl Entry {
    fn resolve(self, name: String, defaults: Self) -> Result<Workload> {
        let from = self.from.or(defaults.from);
        from.as_deref().map(str::parse::<Format>).transpose().map_err(|cause| anyhow!(cause))?;
        let sources = match (self.generate, self.files) {
            (None, None) => (defaults.generate, defaults.files),
            own => own,
        };
        let mut inputs = match (sources, self.states.or(defaults.states)) {
            ((Some(recipe), None), states) => {
                let sized =
                    |states| Input { recipe: Some(Recipe { states, ..recipe.clone() }), ..Input::default() };
                states.unwrap_or(vec![recipe.states]).into_iter().sorted().dedup().map(sized).collect()
            }
            ((None, Some(files)), _) if !files.is_empty() => vec![Input { files, from, ..Input::default() }],
            _ => Vec::new(),
        };
        ensure!(!inputs.is_empty(), "needs either `generate` with some `states`, or some `files`");
        let keep = self.keep.or(defaults.keep).unwrap_or_default();
        let max_states = self.max_states.or(defaults.max_states);
        inputs.iter_mut().for_each(|input| (input.keep, input.max_states) = (keep, max_states));
        if let Some(languages) = self.languages.or(defaults.languages) {
            ensure!(languages.len() == inputs.len(), "`languages` needs one number for each size");
            inputs.iter_mut().zip(languages).for_each(|(input, languages)| input.languages = Some(languages));
        }

        let seconds = |key: &str, value: Option<f64>, default: f64| {
            let value = Some(value.unwrap_or(default)).filter(|value| (1e-6..=1e9).contains(value));
            value
                .map(Duration::from_secs_f64)
                .with_context(|| format!("`{key}` must be a positive number of seconds"))
        };
        let memory_limit = self.memory_limit.or(defaults.memory_limit).unwrap_or("8G".into());
        let workload = Workload {
            name,
            job: self.task.or(defaults.task).unwrap_or_default(),
            inputs,
            backends: self.backends.or(defaults.backends),
            end_to_end: self.end_to_end.or(defaults.end_to_end).unwrap_or_default(),
            threads: self.threads.or(defaults.threads).unwrap_or(vec![1]).into_iter().unique().collect(),
            repeats: self.repeats.or(defaults.repeats).unwrap_or(5),
            time_limit: seconds("time-limit", self.time_limit.or(defaults.time_limit), 10.0)?,
            patience: seconds("patience", self.patience.or(defaults.patience), 1e9)?,
            memory_limit: (parse_size::Config::new().with_binary().parse_size(&memory_limit))
                .with_context(|| format!("`memory-limit` is a size such as \"2G\", not {memory_limit:?}"))?,
            theory: self.theory.or(defaults.theory).unwrap_or_default(),
        };
        let threads_fit =
            !workload.threads.is_empty() && workload.threads.iter().all(|count| (1..=4096).contains(count));
        ensure!(
            workload.repeats > 0 && threads_fit,
            "`repeats` must be at least 1, and `threads` from 1 to 4096"
        );
        Ok(workload)
    }
}
