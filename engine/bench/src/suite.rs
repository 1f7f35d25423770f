//! Suites: experiments as TOML. `docs/benchmarking.md` lists the keys.

use std::collections::BTreeMap;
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
    /// The names of those that this run leaves out.
    pub(crate) unselected: Vec<String>,
    /// What relative paths start from, unless the run names a folder.
    pub(crate) folder: PathBuf,
}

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

/// Some of the inputs of a workload.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Share {
    Files(Vec<nerode_formats::Input>),
    /// By their positions among the automata or pairs.
    Cases(std::ops::Range<usize>),
}

impl Workload {
    /// The most threads that one of its cells asks for.
    pub fn widest(&self) -> usize {
        self.threads.iter().copied().max().unwrap_or(1)
    }
}

impl Suite {
    /// The suite in a file, or the built-in one of this name.
    pub fn load(suite: &Path) -> Result<Self, Error> {
        classify(Error::Suite, Self::read(suite))
    }

    fn read(suite: &Path) -> Result<Self> {
        let text = match SUITES.iter().find(|(name, _)| suite == Path::new(name)) {
            Some((_, text)) => (*text).into(),
            None => std::fs::read(suite)
                .map(|bytes| nerode_formats::decode_whole(&bytes))
                .map_err(|error| {
                    let names = SUITES.iter().map(|(name, _)| name).join(", ");
                    anyhow!(
                        "{}: cannot be read: {error}; name a TOML file or one of {names}",
                        suite.display()
                    )
                })?,
        };
        Self::parse(&text, suite).with_context(|| suite.display().to_string())
    }

    fn parse(text: &str, path: &Path) -> Result<Self> {
        let Document {
            name,
            description,
            peers,
            defaults,
            program,
            workload,
        } = toml::from_str(text)?;
        let check = |program: Program| {
            let name = program.name.clone();
            program
                .checked(path)
                .with_context(|| format!("program `{name}`"))
        };
        let programs: Vec<Program> = program.into_iter().map(check).try_collect()?;
        let resolve = |(entry, number): (Entry, usize)| {
            let name = entry
                .name
                .clone()
                .unwrap_or_else(|| format!("workload {number}"));
            entry
                .resolve(name.clone(), defaults.clone())
                .with_context(|| format!("workload {number}, `{name}`"))
        };
        let workloads: Vec<Workload> = workload.into_iter().zip(1..).map(resolve).try_collect()?;
        ensure!(
            workloads.iter().map(|workload| &workload.name).all_unique(),
            "two workloads have the same name"
        );
        for program in &programs {
            let joins = |workload: &Workload| {
                workload
                    .backends
                    .as_ref()
                    .map_or(program.takes(workload.job), |names| {
                        names.contains(&program.name)
                    })
            };
            ensure!(
                workloads.iter().any(joins),
                "program `{}`: no workload runs it; give one its `task`, and name the program if it lists `backends`",
                program.name
            );
        }
        let name = name.unwrap_or_else(|| {
            path.file_stem()
                .unwrap_or_default()
                .to_string_lossy()
                .into()
        });
        Ok(Self {
            name,
            description,
            peers,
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
        self.unselected.extend(
            self.workloads
                .extract_if(.., is_unwanted)
                .map(|workload| workload.name),
        );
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

impl Entry {
    fn resolve(self, name: String, defaults: Self) -> Result<Workload> {
        let from = self.from.or(defaults.from);
        from.as_deref()
            .map(str::parse::<Format>)
            .transpose()
            .map_err(|cause| anyhow!(cause))?;
        let sources = match (self.generate, self.files) {
            (None, None) => (defaults.generate, defaults.files),
            own => own,
        };
        let mut inputs = match (sources, self.states.or(defaults.states)) {
            ((Some(recipe), None), states) => {
                let sized = |states| {
                    let mut recipe = recipe.clone();
                    recipe.states = states;
                    Input {
                        recipe: Some(recipe),
                        ..Input::default()
                    }
                };
                states
                    .unwrap_or(vec![recipe.states])
                    .into_iter()
                    .sorted()
                    .dedup()
                    .map(sized)
                    .collect()
            }
            ((None, Some(files)), _) if !files.is_empty() => vec![Input {
                files,
                from,
                ..Input::default()
            }],
            _ => Vec::new(),
        };
        ensure!(
            !inputs.is_empty(),
            "needs either `generate` with some `states`, or some `files`"
        );
        let keep = self.keep.or(defaults.keep).unwrap_or_default();
        let max_states = self.max_states.or(defaults.max_states);
        inputs
            .iter_mut()
            .for_each(|input| (input.keep, input.max_states) = (keep, max_states));
        if let Some(languages) = self.languages.or(defaults.languages) {
            ensure!(
                languages.len() == inputs.len(),
                "`languages` needs one number for each size"
            );
            inputs
                .iter_mut()
                .zip(languages)
                .for_each(|(input, languages)| input.languages = Some(languages));
        }

        let seconds = |key: &str, value: Option<f64>| {
            ensure!(
                value.is_none_or(|value| (1e-6..=1e9).contains(&value)),
                "`{key}` must be a positive number of seconds"
            );
            Ok(value.map(Duration::from_secs_f64))
        };
        let input_time_limit = seconds(
            "input-time-limit",
            self.input_time_limit.or(defaults.input_time_limit),
        )?;
        let check_time_limit = seconds(
            "check-time-limit",
            self.check_time_limit.or(defaults.check_time_limit),
        )?;
        let memory_limit = self
            .memory_limit
            .or(defaults.memory_limit)
            .unwrap_or("8G".into());
        let workload = Workload {
            name,
            description: self
                .description
                .or(defaults.description)
                .unwrap_or_default(),
            job: self.task.or(defaults.task).unwrap_or_default(),
            inputs,
            backends: self.backends.or(defaults.backends),
            end_to_end: self.end_to_end.or(defaults.end_to_end).unwrap_or_default(),
            threads: self
                .threads
                .or(defaults.threads)
                .unwrap_or(vec![1])
                .into_iter()
                .unique()
                .collect(),
            repeats: self.repeats.or(defaults.repeats).unwrap_or(5),
            time_limit: seconds("time-limit", self.time_limit.or(defaults.time_limit))?
                .unwrap_or(Duration::from_secs(10)),
            input_time_limit,
            check_time_limit: check_time_limit.or(input_time_limit),
            patience: seconds("patience", self.patience.or(defaults.patience))?
                .unwrap_or(Duration::MAX),
            memory_limit: (parse_size::Config::new()
                .with_binary()
                .parse_size(&memory_limit))
            .with_context(|| {
                format!("`memory-limit` is a size such as \"2G\", not {memory_limit:?}")
            })?,
            theory: self.theory.or(defaults.theory).unwrap_or_default(),
        };
        let threads_fit = !workload.threads.is_empty()
            && workload
                .threads
                .iter()
                .all(|count| (1..=4096).contains(count));
        ensure!(
            workload.repeats > 0 && threads_fit,
            "`repeats` must be at least 1, and `threads` from 1 to 4096"
        );
        Ok(workload)
    }
}
