use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Result, bail};
use indicatif::HumanCount;
use nerode_batch::{DedupRequest, Deduplication, Engine, Keep};
use nerode_formats::names::labelled;
use nerode_formats::{Format, ReadOptions, RegexSyntax, is_stdout};
use serde_json::json;

use crate::cli::console::Console;
use crate::cli::flags::{BackendFlags, EngineFlags, Inputs, OutputFlags, ReadFlags, choice};
use crate::cli::status::Status;
use crate::cli::text::{counted, print, table};

/// So many groups of duplicates are shown.
const LARGEST_GROUPS: usize = 10;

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
    classes: Option<PathBuf>,
    /// What to write for a language: its minimal DFA, or its first automaton as it came, which needs no DFA [default: minimal; original if the output is .pcre]
    #[arg(long, value_name = "WHICH", value_parser = choice(&[("minimal", Keep::Minimal), ("original", Keep::Original)]))]
    keep: Option<Keep>,
    /// Keep only the languages that this earlier result lacks; may be given several times
    #[arg(long, value_name = "KNOWN")]
    against: Vec<PathBuf>,
    /// Print the counts as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    backend: BackendFlags,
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
                bail!(
                    "{}: --temp-dir is no folder; make it first",
                    folder.display()
                )
            }
            Some(folder) => Ok(self
                .engine
                .engine(console)
                .with_temp_dir(std::path::absolute(folder)?)),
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
        console.with_hint(hint, self.deduplicate(console))
    }

    fn deduplicate(&self, console: &Arc<Console>) -> Result<Status> {
        let request = self.job.request(&self.inputs.paths, &self.inputs.read)?;
        let backend = request.backend()?;
        let engine = self.resources.engine(console)?;
        let options = request.options(console.writer_warnings())?;
        conclude(
            &request,
            engine.dedup(request.source(), &backend, options),
            console,
        )
    }
}

impl Job {
    pub fn request(&self, inputs: &[PathBuf], read: &ReadFlags) -> Result<DedupRequest> {
        let mut request = DedupRequest::default();
        request.inputs = inputs.into();
        request.against = self.against.clone();
        request.keep = self.keep()?;
        request.reading = self.read_options(read)?;
        request.reading_known = self.known_options(read);
        if self.output.is_given() {
            request.output = Some((self.output.path().into(), self.output.format()?));
        }
        request.writes_codes = self.output.write_codes;
        request.classes = self.classes.clone();
        request.backend = self.backend.backend.clone();
        request.plugins = self.backend.plugins.libraries.clone();
        request.prints_json = self.json;
        request.largest_groups = if on_stdout(&request, self.json)? {
            0
        } else {
            LARGEST_GROUPS
        };
        Ok(request)
    }

    fn keep(&self) -> Result<Keep> {
        let takes_only_lines = self.output.is_given() && !self.output.format()?.is_writable();
        Ok(match self.keep {
            Some(Keep::Minimal) if takes_only_lines => {
                bail!(
                    "a minimal DFA cannot be written as a rule; use --keep original, or another format"
                )
            }
            // Where nothing is written, no minimal DFA is needed.
            _ if takes_only_lines || (!self.output.is_given() && self.classes.is_none()) => {
                Keep::Original
            }
            keep => keep.unwrap_or_default(),
        })
    }

    /// Reading keeps what writing the originals needs.
    fn read_options(&self, flags: &ReadFlags) -> Result<ReadOptions> {
        if self.keep()? == Keep::Original {
            self.output.options_for_originals(flags)
        } else {
            Ok(flags.options())
        }
    }

    /// An earlier result is read without the flags for automata, since Nerode has written it. Patterns that were kept
    /// as they were typed are read as those of the input are.
    fn known_options(&self, flags: &ReadFlags) -> ReadOptions {
        let given = flags.options();
        let mut options = ReadOptions::default();
        if self.keep == Some(Keep::Original) || given.regex_syntax == RegexSyntax::Brics {
            options.regex_syntax = given.regex_syntax;
        }
        if self.keep().is_ok_and(|keep| keep == Keep::Original)
            || !self
                .against
                .iter()
                .any(|path| Format::of_path(path).is_some_and(Format::is_list))
        {
            options.dialect = given.dialect;
            options.flags = given.flags;
            options.anchoring = given.anchoring;
        }
        // JSON may also be a result, and so only what has no automata is read for its patterns.
        if self
            .against
            .iter()
            .any(|path| nerode_formats::is_document(path))
        {
            options.patterns_at = given.patterns_at;
            options.flags_at = given.flags_at;
            options.id_at = given.id_at;
            options.format = given
                .format
                .filter(|format| format.is_list() && options.patterns_at.is_some());
        }
        options
    }
}

/// Whether some result goes to standard output. No more than one may.
pub fn on_stdout(request: &DedupRequest, prints_json: bool) -> Result<bool> {
    match request.outputs().filter(|path| is_stdout(path)).count() + usize::from(prints_json) {
        2.. => bail!(
            "only one of the automata, --classes and --json can go to standard output; give the others a file"
        ),
        count => Ok(count == 1),
    }
}

pub fn conclude(
    request: &DedupRequest,
    outcome: io::Result<Deduplication>,
    console: &Console,
) -> Result<Status> {
    // A closed pipe ends a run quietly only if nothing else was to come of it.
    if let (Err(error), Some(file)) = (&outcome, request.outputs().find(|path| !is_stdout(path)))
        && error.kind() == io::ErrorKind::BrokenPipe
    {
        bail!(
            "the pipe was closed early, so {} is not written",
            file.display()
        );
    }
    let result = outcome?;
    let status = console.conclude(&result.summary);
    if request.prints_json {
        let mut fields = json!({ "automata": result.summary.automata, "languages": result.languages, "failed": result.summary.failed });
        if !request.against.is_empty() {
            fields["known"] = result.known.into();
        }
        print(fields)?;
    } else if on_stdout(request, false)? {
        console.note(report(&result));
    } else {
        print(report(&result))?;
    }
    Ok(status)
}

fn report(result: &Deduplication) -> String {
    let automata = counted(result.summary.automata, "automaton", "automata");
    let counts = match result.known {
        0 => format!(
            "{automata}, {}",
            counted(result.languages, "language", "languages")
        ),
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
            if group.has_states {
                HumanCount(group.states as u64).to_string()
            } else {
                "-".into()
            },
            names,
        ]
    });
    let among = if result.groups_are_partial {
        ", among the first 14,000 languages"
    } else {
        ""
    };
    format!(
        "{counts}\n\nLargest groups of duplicates{among}:\n{}",
        table(&[">automata", ">states", "names"], rows)
    )
}
