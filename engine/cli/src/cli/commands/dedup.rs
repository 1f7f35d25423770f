use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Result, bail};
use indicatif::HumanCount;
use nerode_batch::{Deduplication, Engine, Keep};
use nerode_formats::names::labelled;
use nerode_formats::{Format, ReadOptions, RegexSyntax, Source};
use serde_json::json;

use crate::cli::console::{Console, counted, print, table};
use crate::cli::flags::{
    BackendFlags, EngineFlags, Inputs, OutputFlags, ReadFlags, choice, destination, is_stdout,
};
use crate::cli::status::Status;

/// Find the distinct languages, and keep one automaton for each
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  nerode dedup automata/
  nerode dedup automata/ -o distinct.nrd --classes classes.tsv
  nerode dedup bench-data/examples/rules.pcre -o clean.pcre
  nerode generate exhaustive --states 5 | nerode dedup - --json")]
pub struct Dedup {
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    job: Job,
    #[command(flatten)]
    resources: Resources,
}

/// What is to come of the input.
#[derive(clap::Args)]
#[command(next_help_heading = None)]
pub struct Job {
    /// Write a TSV table with each automaton's name, the number of its language, and the states of its minimal DFA
    #[arg(long, value_name = "FILE")]
    pub classes: Option<PathBuf>,
    /// What to write for a language: its minimal DFA, or its first automaton as it came, which needs no DFA [default: minimal; original if the output is .pcre]
    #[arg(long, value_name = "WHICH", value_parser = choice(&[("minimal", Keep::Minimal), ("original", Keep::Original)]))]
    keep: Option<Keep>,
    /// Keep only the languages that this earlier result lacks; may be given several times
    #[arg(long, value_name = "KNOWN")]
    pub against: Vec<PathBuf>,
    /// Print the counts as one JSON object
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub output: OutputFlags,
    #[command(flatten)]
    pub backend: BackendFlags,
}

#[derive(clap::Args)]
pub struct Resources {
    #[command(flatten)]
    pub engine: EngineFlags,
    /// The folder for what does not fit in memory [default: the system's temporary one]
    #[arg(long, value_name = "DIR", help_heading = "Limits")]
    temp_dir: Option<PathBuf>,
}

impl Resources {
    pub fn engine(&self, console: &Arc<Console>) -> Result<Engine> {
        match &self.temp_dir {
            Some(folder) if !folder.is_dir() => {
                bail!("{}: --temp-dir is no folder; make it first", folder.display())
            }
            Some(folder) => Ok(self.engine.engine(console).with_temp_dir(std::path::absolute(folder)?)),
            None => Ok(self.engine.engine(console)),
        }
    }
}

impl Dedup {
    pub fn run(self, console: &Arc<Console>) -> Result<Status> {
        let hint = self
            .job
            .output
            .table_hint("--classes", "which inputs are equal")
            .filter(|_| self.job.classes.is_none());
        console.hinting(hint, self.deduplicate(console))
    }

    fn deduplicate(&self, console: &Arc<Console>) -> Result<Status> {
        let (backend, engine) = (self.job.backend.backend()?, self.resources.engine(console)?);
        let options = self.job.options(&self.inputs.read, console)?;
        let source = self.job.source(&self.inputs.paths, &self.inputs.read)?;
        self.job.conclude(engine.dedup(source, &backend, options), console)
    }
}

impl Job {
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.output.output.iter().chain(&self.classes).filter(|path| !is_stdout(path))
    }

    /// How many of the results go to standard output.
    fn on_stdout(&self) -> usize {
        let classes = self.classes.as_deref().is_some_and(is_stdout);
        [self.output.is_given() && self.output.is_stdout(), classes, self.json]
            .into_iter()
            .map(usize::from)
            .sum()
    }

    fn check(&self) -> Result<()> {
        if self.on_stdout() > 1 {
            bail!(
                "only one of the automata, --classes and --json can go to standard output; give the others a file"
            );
        }
        Ok(())
    }

    pub fn keep(&self) -> Result<Keep> {
        let takes_only_lines = self.output.is_given() && !self.output.format()?.is_writable();
        Ok(match self.keep {
            Some(Keep::Minimal) if takes_only_lines => {
                bail!("a minimal DFA cannot be written as a rule; use --keep original, or another format")
            }
            // Where nothing is written, no minimal DFA is needed.
            _ if takes_only_lines || (!self.output.is_given() && self.classes.is_none()) => Keep::Original,
            keep => keep.unwrap_or_default(),
        })
    }

    /// Reading keeps what writing the originals needs.
    pub fn read_options(&self, flags: &ReadFlags) -> Result<ReadOptions> {
        if self.keep()? == Keep::Original {
            self.output.options_for_originals(flags)
        } else {
            Ok(flags.options())
        }
    }

    /// An earlier result is read without the flags for automata, since Nerode has written it. Patterns that were kept
    /// as they were typed are read as those of the input are.
    pub fn known_options(&self, flags: &ReadFlags) -> ReadOptions {
        let given = flags.options();
        let mut options = ReadOptions::default();
        if self.keep == Some(Keep::Original) || given.regex_syntax == RegexSyntax::Brics {
            options.regex_syntax = given.regex_syntax;
        }
        if self.keep().is_ok_and(|keep| keep == Keep::Original)
            || !self.against.iter().any(|path| Format::of_path(path).is_some_and(Format::is_list))
        {
            options.dialect = given.dialect;
            options.flags = given.flags;
            options.anchoring = given.anchoring;
        }
        // JSON may also be a result, and so only what has no automata is read for its patterns.
        if self.against.iter().any(|path| nerode_formats::is_document(path)) {
            options.patterns_at = given.patterns_at;
            options.flags_at = given.flags_at;
            options.id_at = given.id_at;
            options.format = given.format.filter(|format| format.is_list() && options.patterns_at.is_some());
        }
        options
    }

    pub fn source(&self, paths: &[PathBuf], read: &ReadFlags) -> Result<Source> {
        Ok(Source::open(paths, &self.read_options(read)?).needing(self.backend.plugins.libraries.clone()))
    }

    /// Opens the outputs and the known languages.
    pub fn options(&self, read: &ReadFlags, console: &Arc<Console>) -> Result<nerode_batch::Dedup> {
        self.check()?;
        let mut options = nerode_batch::Dedup::new()
            .keeping(self.keep()?)
            .with_largest_groups(if self.on_stdout() > 0 { 0 } else { 10 });
        if self.output.is_given() {
            options =
                options.with_output(self.output.writer_of_originals(read.regex_syntax, None, console)?);
        }
        if let Some(path) = &self.classes {
            options = options.with_classes(destination(path)?);
        }
        if !self.against.is_empty() {
            options = options.against(Source::open(&self.against, &self.known_options(read)));
        }
        Ok(options)
    }

    pub fn conclude(&self, outcome: io::Result<Deduplication>, console: &Console) -> Result<Status> {
        // A closed pipe ends a run quietly only if nothing else was to come of it.
        if let (Err(error), Some(file)) = (&outcome, self.files().next())
            && error.kind() == io::ErrorKind::BrokenPipe
        {
            bail!("the pipe was closed early, so {} is not written", file.display());
        }
        let result = outcome?;
        let status = console.conclude(&result.summary);
        if self.json {
            let mut fields = json!({ "automata": result.summary.automata, "languages": result.languages, "failed": result.summary.failed });
            if !self.against.is_empty() {
                fields["known"] = result.known.into();
            }
            print(fields)?;
        } else if self.on_stdout() > 0 {
            console.note(report(&result));
        } else {
            print(report(&result))?;
        }
        Ok(status)
    }
}

fn report(result: &Deduplication) -> String {
    let automata = counted(result.summary.automata, "automaton", "automata");
    let counts = match result.known {
        0 => format!("{automata}, {}", counted(result.languages, "language", "languages")),
        known => format!(
            "{automata}, {} beside {} known",
            counted(result.languages, "new language", "new languages"),
            HumanCount(known)
        ),
    };
    if result.largest_groups.is_empty() {
        return counts;
    }
    let rows = result.largest_groups.iter().map(|group| {
        let others = group.size - group.names.len() as u64;
        let more = (others > 0).then(|| format!("and {} more", HumanCount(others)));
        let names = group
            .names
            .iter()
            .zip(&group.ids)
            .map(|(name, id)| labelled(name, id.as_deref()))
            .chain(more)
            .collect::<Vec<_>>()
            .join("\n");
        [
            HumanCount(group.size).to_string(),
            if group.has_states { HumanCount(group.states as u64).to_string() } else { "-".into() },
            names,
        ]
    });
    let among = if result.groups_are_partial { ", among the first 14,000 languages" } else { "" };
    format!(
        "{counts}\n\nLargest groups of duplicates{among}:\n{}",
        table(&[">automata", ">states", "names"], rows)
    )
}
