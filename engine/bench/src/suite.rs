//! Suites: experiments as TOML. `docs/benchmarking.md` lists the keys.

use std::collections::BTreeMap;
use std::ops::{Range, RangeInclusive};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, anyhow, ensure};
use itertools::Itertools;
use nerode_batch::Recipe;
use nerode_bench_data::SUITES;
use nerode_formats::Format;
use serde::{Deserialize, Serialize};

use crate::error::{Error, classify};
use crate::job::Job;
use crate::program::Program;

// The defaults of a workload's keys.
const DEFAULT_REPEATS: usize = 5;
const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(10);
const DEFAULT_MEMORY_LIMIT: &str = "8G";

/// The most threads that a cell may ask for.
const MAX_THREADS: usize = 4096;
/// The values that a key in seconds may have. Each converts to a `Duration` that is not zero.
const VALID_SECONDS: RangeInclusive<f64> = 1e-6..=1e9;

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

/// A suite's file, as written.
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
    #[serde(default)]
    program: Vec<Program>,
    workload: Vec<Entry>,
}

/// A `[[workload]]` or the `[defaults]`, as written.
#[derive(Clone, Default, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
struct Entry {
    name: Option<String>,
    description: Option<String>,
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
    input_time_limit: Option<f64>,
    check_time_limit: Option<f64>,
    patience: Option<f64>,
    memory_limit: Option<String>,
    max_states: Option<usize>,
    theory: Option<BTreeMap<String, Theory>>,
}

/// An experiment that has been read and checked.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Suite {
    pub(crate) name: String,
    pub(crate) description: String,
    pub(crate) peers: Vec<String>,
    pub(crate) programs: Vec<Program>,
    pub(crate) workloads: Vec<Workload>,
    /// The names of the workloads that [`Suite::select`] has left out.
    pub(crate) unselected: Vec<String>,
    /// What relative paths start from, unless the run names a folder.
    pub(crate) folder: PathBuf,
}

/// A task and its inputs, with the defaults filled in.
///
/// The `Debug` text of this type and of all that it contains goes into the digest by which a run is
/// resumed, so renaming one of them makes saved runs start again.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Workload {
    pub name: String,
    pub description: String,
    pub job: Job,
    /// One for each size of the sweep, or one for all files.
    pub inputs: Vec<Input>,
    /// Without a list, every backend that is made for the task runs.
    pub backends: Option<Vec<String>>,
    pub end_to_end: Vec<String>,
    pub threads: Vec<usize>,
    pub repeats: usize,
    pub time_limit: Duration,
    pub input_time_limit: Option<Duration>,
    /// For finding or checking the answer to one input.
    pub check_time_limit: Option<Duration>,
    /// A cell, or an input of it, that has run for this long is not repeated.
    pub patience: Duration,
    pub memory_limit: u64,
    pub theory: BTreeMap<String, Theory>,
}

/// Where the automata of one size of a workload come from: a recipe, or files.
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

/// The inputs of a workload that one part of a plan measures.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Share {
    Files(Vec<nerode_formats::Input>),
    /// By their positions among the automata or pairs.
    Cases(Range<usize>),
}

impl Workload {
    /// The most threads that one of its cells asks for.
    pub fn max_threads(&self) -> usize {
        self.threads.iter().copied().max().unwrap_or(1)
    }

    fn runs(&self, program: &Program) -> bool {
        match &self.backends {
            Some(names) => names.contains(&program.name),
            None => program.takes(self.job),
        }
    }
}

impl Suite {
    /// The suite in a file, or the built-in one of this name.
    pub fn load(suite: &Path) -> Result<Self, Error> {
        classify(Error::Suite, Self::read(suite))
    }

    fn read(suite: &Path) -> Result<Self> {
        let built_in = SUITES.iter().find(|(name, _)| suite == Path::new(name));
        let text = match built_in {
            Some((_, text)) => (*text).into(),
            None => read_text(suite)?,
        };
        Self::parse(&text, suite).with_context(|| suite.display().to_string())
    }

    fn parse(text: &str, path: &Path) -> Result<Self> {
        let document: Document = toml::from_str(text)?;

        let mut programs = Vec::new();
        for program in document.program {
            let context = format!("program `{}`", program.name);
            programs.push(program.checked(path).context(context)?);
        }

        let mut workloads = Vec::new();
        for (entry, number) in document.workload.into_iter().zip(1usize..) {
            let name = entry
                .name
                .clone()
                .unwrap_or_else(|| format!("workload {number}"));
            let context = format!("workload {number}, `{name}`");
            let entry = entry.with_defaults(document.defaults.clone());
            workloads.push(entry.into_workload(name).context(context)?);
        }

        ensure!(
            workloads.iter().map(|workload| &workload.name).all_unique(),
            "two workloads have the same name"
        );
        for program in &programs {
            ensure!(
                workloads.iter().any(|workload| workload.runs(program)),
                "program `{}`: no workload runs it; give one its `task`, and name the program if \
                 it lists `backends`",
                program.name
            );
        }

        let file_stem = path.file_stem().unwrap_or_default().to_string_lossy();
        Ok(Self {
            name: document.name.unwrap_or_else(|| file_stem.into()),
            description: document.description,
            peers: document.peers,
            programs,
            workloads,
            unselected: Vec::new(),
            folder: path.parent().unwrap_or(path).into(),
        })
    }

    /// Keeps the workloads whose names contain one of these texts.
    pub fn select(&mut self, wanted: &[String]) -> Result<(), Error> {
        let names = self
            .workloads
            .iter()
            .map(|workload| &workload.name)
            .join("; ");

        let is_unwanted =
            |workload: &mut Workload| !wanted.iter().any(|text| workload.name.contains(text));
        for workload in self.workloads.extract_if(.., is_unwanted) {
            self.unselected.push(workload.name);
        }

        if self.workloads.is_empty() {
            return Err(Error::Suite(format!(
                "no workload has such a name; there are: {names}"
            )));
        }
        Ok(())
    }

    /// Whether it has a workload of this name, selected or not.
    pub(crate) fn has_workload(&self, name: &str) -> bool {
        self.workloads
            .iter()
            .map(|workload| &workload.name)
            .chain(&self.unselected)
            .any(|known| known == name)
    }
}

fn read_text(suite: &Path) -> Result<String> {
    let bytes = std::fs::read(suite).map_err(|error| {
        let names = SUITES.iter().map(|(name, _)| name).join(", ");
        anyhow!(
            "{}: cannot be read: {error}; name a TOML file or one of {names}",
            suite.display()
        )
    })?;
    Ok(nerode_formats::decode_whole(&bytes))
}

impl Entry {
    /// Takes the keys that this entry lacks from `[defaults]`, except its name.
    fn with_defaults(self, defaults: Self) -> Self {
        // `generate` and `files` exclude each other, so an entry with either inherits neither.
        let (generate, files) = match (self.generate, self.files) {
            (None, None) => (defaults.generate, defaults.files),
            own => own,
        };
        Self {
            name: self.name,
            description: self.description.or(defaults.description),
            task: self.task.or(defaults.task),
            generate,
            states: self.states.or(defaults.states),
            languages: self.languages.or(defaults.languages),
            files,
            from: self.from.or(defaults.from),
            keep: self.keep.or(defaults.keep),
            backends: self.backends.or(defaults.backends),
            end_to_end: self.end_to_end.or(defaults.end_to_end),
            threads: self.threads.or(defaults.threads),
            repeats: self.repeats.or(defaults.repeats),
            time_limit: self.time_limit.or(defaults.time_limit),
            input_time_limit: self.input_time_limit.or(defaults.input_time_limit),
            check_time_limit: self.check_time_limit.or(defaults.check_time_limit),
            patience: self.patience.or(defaults.patience),
            memory_limit: self.memory_limit.or(defaults.memory_limit),
            max_states: self.max_states.or(defaults.max_states),
            theory: self.theory.or(defaults.theory),
        }
    }

    fn into_workload(self, name: String) -> Result<Workload> {
        let inputs = self.inputs()?;
        let input_time_limit = duration("input-time-limit", self.input_time_limit)?;
        let check_time_limit = duration("check-time-limit", self.check_time_limit)?;
        let time_limit = duration("time-limit", self.time_limit)?;
        let patience = duration("patience", self.patience)?;
        let memory_limit = self.memory_limit_in_bytes()?;

        let repeats = self.repeats.unwrap_or(DEFAULT_REPEATS);
        let threads = self.threads.unwrap_or(vec![1]);
        let is_valid = |count| (1..=MAX_THREADS).contains(count);
        ensure!(
            repeats > 0 && !threads.is_empty() && threads.iter().all(is_valid),
            "`repeats` must be at least 1, and `threads` from 1 to {MAX_THREADS}"
        );

        Ok(Workload {
            name,
            description: self.description.unwrap_or_default(),
            job: self.task.unwrap_or_default(),
            inputs,
            backends: self.backends,
            end_to_end: self.end_to_end.unwrap_or_default(),
            threads: threads.into_iter().unique().collect(),
            repeats,
            time_limit: time_limit.unwrap_or(DEFAULT_TIME_LIMIT),
            input_time_limit,
            check_time_limit: check_time_limit.or(input_time_limit),
            patience: patience.unwrap_or(Duration::MAX),
            memory_limit,
            theory: self.theory.unwrap_or_default(),
        })
    }

    /// An input for each size to generate, from the smallest, or one input for all the files.
    fn inputs(&self) -> Result<Vec<Input>> {
        if let Some(name) = &self.from {
            name.parse::<Format>().map_err(|cause| anyhow!(cause))?;
        }

        let common = Input {
            keep: self.keep.unwrap_or_default(),
            max_states: self.max_states,
            ..Input::default()
        };
        let mut inputs = Vec::new();
        match (&self.generate, &self.files) {
            (Some(recipe), None) => {
                let sizes = self.states.clone().unwrap_or(vec![recipe.states]);
                for states in sizes.into_iter().sorted().dedup() {
                    let mut recipe = recipe.clone();
                    recipe.states = states;
                    inputs.push(Input {
                        recipe: Some(recipe),
                        ..common.clone()
                    });
                }
            }
            (None, Some(files)) if !files.is_empty() => inputs.push(Input {
                files: files.clone(),
                from: self.from.clone(),
                ..common
            }),
            _ => {}
        }
        ensure!(
            !inputs.is_empty(),
            "needs either `generate` with some `states`, or some `files`"
        );

        if let Some(languages) = &self.languages {
            ensure!(
                languages.len() == inputs.len(),
                "`languages` needs one number for each size"
            );
            for (input, &count) in inputs.iter_mut().zip(languages) {
                input.languages = Some(count);
            }
        }
        Ok(inputs)
    }

    fn memory_limit_in_bytes(&self) -> Result<u64> {
        let text = self.memory_limit.as_deref().unwrap_or(DEFAULT_MEMORY_LIMIT);
        parse_size::Config::new()
            .with_binary()
            .parse_size(text)
            .with_context(|| format!("`memory-limit` is a size such as \"2G\", not {text:?}"))
    }
}

/// The value of a key that is given in seconds.
fn duration(key: &str, seconds: Option<f64>) -> Result<Option<Duration>> {
    ensure!(
        seconds.is_none_or(|seconds| VALID_SECONDS.contains(&seconds)),
        "`{key}` must be a positive number of seconds"
    );
    Ok(seconds.map(Duration::from_secs_f64))
}
