//! A program as a suite describes it.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use itertools::Itertools;
use nerode_formats::Format;
use regex::{Regex, RegexBuilder};
use serde::{Deserialize, Serialize};

use crate::job::Job;

const PLACEHOLDERS: [&str; 6] = [
    "{input}", "{left}", "{right}", "{inputs}", "{output}", "{task}",
];

/// How a program says something: by its exit status, or by printing what a pattern matches.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(
    untagged,
    expecting = "expected a regular expression, or an exit status"
)]
pub enum Sign {
    Status(i32),
    Pattern(String),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub struct Program {
    pub name: String,
    pub description: Option<String>,
    pub command: Vec<String>,
    pub tasks: Option<Vec<Job>>,
    pub format: Option<String>,
    pub output_format: Option<String>,
    pub yes: Option<Sign>,
    pub no: Option<Sign>,
    pub declines: Option<Sign>,
    pub witness: Option<String>,
    pub states: Option<String>,
    pub seconds: Option<String>,
    /// Where it runs: from the folder of the file that describes it.
    #[serde(default)]
    pub folder: PathBuf,
}

/// `^` and `$` match at each line.
pub fn pattern(text: &str) -> Result<Regex, regex::Error> {
    RegexBuilder::new(text).multi_line(true).crlf(true).build()
}

impl Program {
    /// The program that a file of its own describes.
    pub fn load(path: &Path) -> Result<Self> {
        let read = || toml::from_str::<Self>(&std::fs::read_to_string(path)?)?.checked(path);
        read().with_context(|| path.display().to_string())
    }

    /// `file` is the one that describes it.
    pub fn checked(self, file: &Path) -> Result<Self> {
        nerode_backends::check_name(&self.name).map_err(|cause| anyhow!(cause))?;
        let braced = pattern(r"\{[a-z]+\}")?;
        for found in self.command.iter().flat_map(|word| braced.find_iter(word)) {
            // Code that is given as an argument has braces of its own, and spaces.
            let is_slip = !PLACEHOLDERS.contains(&found.as_str())
                && self.command.iter().any(|word| word == found.as_str());
            ensure!(
                !is_slip,
                "there is no placeholder {}; there are {}",
                found.as_str(),
                PLACEHOLDERS.join(", ")
            );
        }
        ensure!(
            self.mentions("{input}")
                || self.mentions("{inputs}")
                || (self.mentions("{left}") && self.mentions("{right}")),
            "`command` needs {{input}}, or {{left}} and {{right}}, or {{inputs}}, to be told its files"
        );
        ensure!(
            self.command
                .iter()
                .all(|word| word == "{inputs}" || !word.contains("{inputs}")),
            "{{inputs}} must be an argument by itself"
        );
        for &job in self.tasks.iter().flatten() {
            ensure!(
                self.has_files_for(job),
                "`command` has no placeholders for the task {}",
                job.name()
            );
        }
        let format = self.input_format()?;
        ensure!(
            format.is_writable() || format.is_list() || self.takes_smtlib(),
            "the format {} cannot be written",
            format.name()
        );
        self.result_format()?;
        ensure!(
            !format.is_list() || self.witness.is_none(),
            "a `witness` cannot be read for patterns"
        );

        ensure!(
            !self.takes_smtlib() || self.witness.is_none(),
            "a `witness` cannot be read for SMT-LIB"
        );
        for (key, text) in [
            ("witness", &self.witness),
            ("states", &self.states),
            ("seconds", &self.seconds),
        ] {
            let groups = text
                .as_deref()
                .map(pattern)
                .transpose()
                .with_context(|| format!("`{key}`"))?;
            ensure!(
                groups.is_none_or(|found| found.captures_len() == 2),
                "`{key}` needs one group in parentheses, around its value"
            );
        }
        for (key, sign) in [
            ("yes", &self.yes),
            ("no", &self.no),
            ("declines", &self.declines),
        ] {
            if let Some(Sign::Pattern(text)) = sign {
                pattern(text).with_context(|| format!("`{key}`"))?;
            }
        }
        ensure!(
            [&self.yes, &self.no, &self.declines]
                .into_iter()
                .flatten()
                .all_unique(),
            "two of `yes`, `no` and `declines` are the same"
        );
        let folder = std::path::absolute(file)?
            .with_file_name("")
            .join(&self.folder);
        Ok(Self { folder, ..self })
    }

    /// Refuses a program that cannot be started.
    pub fn find(&self) -> Result<()> {
        ensure!(
            self.folder.is_dir(),
            "its folder {} is not there",
            self.folder.display()
        );
        let (name, path) = (
            &self.command[0],
            std::env::var_os("PATH").unwrap_or_default(),
        );
        let folders = if name.contains('/') {
            vec![self.folder.clone()]
        } else {
            std::env::split_paths(&path).collect()
        };
        let is_there = |folder: &PathBuf| {
            ["", std::env::consts::EXE_SUFFIX]
                .iter()
                .any(|end| folder.join(format!("{name}{end}")).is_file())
        };
        let advice = if name.contains(' ') {
            "; make each argument an entry of `command`"
        } else {
            ""
        };
        ensure!(
            folders.iter().any(is_there),
            "the command `{name}` is not found{advice}"
        );
        Ok(())
    }

    pub fn mentions(&self, placeholder: &str) -> bool {
        self.command.iter().any(|word| word.contains(placeholder))
    }

    fn has_files_for(&self, job: Job) -> bool {
        let own = match job {
            Job::Emptiness if self.takes_smtlib() => "{input}",
            _ if job == Job::Dedup || self.takes_smtlib() => return false,
            Job::Emptiness => "{inputs}",
            Job::Equivalence | Job::Inclusion => "{left}",
            _ => "{input}",
        };
        self.mentions(own) || self.mentions("{inputs}")
    }

    /// Such a program is given the file of the input itself.
    pub fn takes_smtlib(&self) -> bool {
        self.input_format()
            .is_ok_and(|format| format.name() == "smtlib")
    }

    pub fn takes(&self, job: Job) -> bool {
        self.has_files_for(job) && self.tasks.as_ref().is_none_or(|tasks| tasks.contains(&job))
    }

    pub fn input_format(&self) -> Result<Format> {
        self.format
            .as_deref()
            .unwrap_or("json")
            .parse()
            .map_err(|cause: String| anyhow!(cause))
    }

    pub fn result_format(&self) -> Result<Format> {
        self.output_format
            .as_ref()
            .map_or(self.input_format(), |name| {
                name.parse().map_err(|cause: String| anyhow!(cause))
            })
    }

    /// A line for the report.
    pub fn summary(&self) -> String {
        let method = self
            .description
            .clone()
            .unwrap_or_else(|| format!("the program `{}`", self.command.join(" ")));
        let time = if self.seconds.is_some() {
            "timed by itself"
        } else {
            "timed with its start and its files"
        };
        format!("{method} ({time})")
    }
}
