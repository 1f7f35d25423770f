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

/// A `[[program]]` of a suite, or a peer's `NAME.toml`. `docs/programs.md` describes the keys.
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
    /// The folder that it runs in. As written, it is relative to the file that describes the
    /// program, and [`Program::checked`] makes it absolute.
    #[serde(default)]
    pub folder: PathBuf,
}

/// Compiles a regular expression of a description. `^` and `$` match at each line.
pub fn pattern(text: &str) -> Result<Regex, regex::Error> {
    RegexBuilder::new(text).multi_line(true).crlf(true).build()
}

impl Program {
    /// The program that a file of its own describes.
    pub fn load(path: &Path) -> Result<Self> {
        let read = || toml::from_str::<Self>(&std::fs::read_to_string(path)?)?.checked(path);
        read().with_context(|| path.display().to_string())
    }

    /// Checks the description, and resolves its folder from `file`, in which it was written.
    pub fn checked(self, file: &Path) -> Result<Self> {
        nerode_backends::check_name(&self.name).map_err(|cause| anyhow!(cause))?;
        self.check_placeholders()?;
        self.check_formats()?;
        self.check_value_patterns()?;
        self.check_signs()?;

        let folder = std::path::absolute(file)?
            .with_file_name("")
            .join(&self.folder);
        Ok(Self { folder, ..self })
    }

    fn check_placeholders(&self) -> Result<()> {
        let braced = pattern(r"\{[a-z]+\}")?;
        for found in self.command.iter().flat_map(|word| braced.find_iter(word)) {
            let found = found.as_str();
            // Code that is given as an argument has braces of its own. So only a whole argument is
            // taken for a misspelled placeholder.
            let is_whole_argument = self.command.iter().any(|word| word == found);
            ensure!(
                PLACEHOLDERS.contains(&found) || !is_whole_argument,
                "there is no placeholder {found}; there are {}",
                PLACEHOLDERS.join(", ")
            );
        }

        let has_pair = self.mentions("{left}") && self.mentions("{right}");
        ensure!(
            self.mentions("{input}") || self.mentions("{inputs}") || has_pair,
            "`command` needs {{input}}, or {{left}} and {{right}}, or {{inputs}}, to be told its \
             files"
        );
        ensure!(
            self.command
                .iter()
                .all(|word| word == "{inputs}" || !word.contains("{inputs}")),
            "{{inputs}} must be an argument by itself"
        );
        for &job in self.tasks.iter().flatten() {
            ensure!(
                self.has_placeholders_for(job),
                "`command` has no placeholders for the task {}",
                job.name()
            );
        }
        Ok(())
    }

    fn check_formats(&self) -> Result<()> {
        let format = self.input_format()?;
        ensure!(
            format.is_writable() || format.is_list() || self.takes_smtlib(),
            "the format {} cannot be written",
            format.name()
        );
        self.result_format()?;

        if self.witness.is_some() {
            ensure!(!format.is_list(), "a `witness` cannot be read for patterns");
            ensure!(
                !self.takes_smtlib(),
                "a `witness` cannot be read for SMT-LIB"
            );
        }
        Ok(())
    }

    /// Checks the patterns that find a value in the program's output.
    fn check_value_patterns(&self) -> Result<()> {
        let keys = [
            ("witness", &self.witness),
            ("states", &self.states),
            ("seconds", &self.seconds),
        ];
        for (key, text) in keys {
            let Some(text) = text else { continue };
            let regex = pattern(text).with_context(|| format!("`{key}`"))?;
            // The whole match counts as a group too.
            ensure!(
                regex.captures_len() == 2,
                "`{key}` needs one group in parentheses, around its value"
            );
        }
        Ok(())
    }

    fn check_signs(&self) -> Result<()> {
        let keys = [
            ("yes", &self.yes),
            ("no", &self.no),
            ("declines", &self.declines),
        ];
        for (key, sign) in keys {
            if let Some(Sign::Pattern(text)) = sign {
                pattern(text).with_context(|| format!("`{key}`"))?;
            }
        }
        ensure!(
            keys.into_iter().flat_map(|(_, sign)| sign).all_unique(),
            "two of `yes`, `no` and `declines` are the same"
        );
        Ok(())
    }

    /// Refuses a program that cannot be started.
    pub fn check_startable(&self) -> Result<()> {
        ensure!(
            self.folder.is_dir(),
            "its folder {} is not there",
            self.folder.display()
        );

        let name = &self.command[0];
        let path = std::env::var_os("PATH").unwrap_or_default();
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

    fn has_placeholders_for(&self, job: Job) -> bool {
        let placeholder = match job {
            Job::Emptiness if self.takes_smtlib() => "{input}",
            _ if job == Job::Dedup || self.takes_smtlib() => return false,
            Job::Emptiness => "{inputs}",
            Job::Equivalence | Job::Inclusion => "{left}",
            _ => "{input}",
        };
        self.mentions(placeholder) || self.mentions("{inputs}")
    }

    /// Whether its format is SMT-LIB. Such a program is given the text of the input's own file.
    pub fn takes_smtlib(&self) -> bool {
        self.input_format()
            .is_ok_and(|format| format.name() == "smtlib")
    }

    /// Whether its format is a list of patterns.
    pub fn takes_patterns(&self) -> bool {
        self.input_format().is_ok_and(|format| format.is_list())
    }

    pub fn takes(&self, job: Job) -> bool {
        self.has_placeholders_for(job)
            && self.tasks.as_ref().is_none_or(|tasks| tasks.contains(&job))
    }

    pub fn input_format(&self) -> Result<Format> {
        parse_format(self.format.as_deref().unwrap_or("json"))
    }

    pub fn result_format(&self) -> Result<Format> {
        match &self.output_format {
            Some(name) => parse_format(name),
            None => self.input_format(),
        }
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

fn parse_format(name: &str) -> Result<Format> {
    name.parse().map_err(|cause: String| anyhow!(cause))
}
