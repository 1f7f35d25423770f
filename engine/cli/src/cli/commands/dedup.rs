use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Result, bail};
use indicatif::HumanCount;
use nerode_batch::{DedupRequest, Deduplication, Engine, Group, Keep};
use nerode_formats::names::labelled;
use nerode_formats::{Format, ReadOptions, RegexSyntax, is_document, is_stdout};
use serde_json::json;

use crate::cli::console::Console;
use crate::cli::flags::{BackendFlags, EngineFlags, Inputs, OutputFlags, ReadFlags, choice};
use crate::cli::status::Status;
use crate::cli::text::{counted, print, table};

/// How many groups of duplicates are shown.
const LARGEST_GROUPS: usize = 10;

const KEEP: [(&str, Keep); 2] = [("minimal", Keep::Minimal), ("original", Keep::Original)];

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
    job: JobFlags,
    #[command(flatten)]
    resources: ResourceFlags,
}

/// The flags that `dedup` shares with `step plan`: what is written, and by which backend.
#[derive(clap::Args)]
#[command(next_help_heading = None)]
pub struct JobFlags {
    /// Write a TSV table with each automaton's name, the number of its language, and the states of
    /// its minimal DFA
    #[arg(long, value_name = "FILE")]
    classes: Option<PathBuf>,
    /// What to write for each language: its minimal DFA, or the first automaton of the input that
    /// has it, unchanged. The original needs no DFA to be built [default: minimal; original if the
    /// output is .pcre]
    #[arg(long, value_name = "WHICH", value_parser = choice(&KEEP))]
    keep: Option<Keep>,
    /// Keep only the languages that are not in this earlier result; may be given several times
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
pub struct ResourceFlags {
    #[command(flatten)]
    engine: EngineFlags,
    /// The folder for what does not fit in memory [default: the system's temporary one]
    #[arg(long, value_name = "DIR", help_heading = "Limits")]
    temp_dir: Option<PathBuf>,
}

impl ResourceFlags {
    pub fn engine(&self, console: &Arc<Console>) -> Result<Engine> {
        let Some(folder) = &self.temp_dir else {
            return Ok(self.engine.engine(console));
        };
        if !folder.is_dir() {
            bail!(
                "{}: --temp-dir is no folder; make it first",
                folder.display()
            );
        }
        let engine = self.engine.engine(console);
        Ok(engine.with_temp_dir(std::path::absolute(folder)?))
    }
}

impl Dedup {
    pub fn run(self, console: &Arc<Console>) -> Result<Status> {
        let hint = match self.job.classes {
            None => self
                .job
                .output
                .table_hint("--classes", "which inputs are equal"),
            Some(_) => None,
        };
        console.with_hint(hint, self.deduplicate(console))
    }

    fn deduplicate(&self, console: &Arc<Console>) -> Result<Status> {
        let request = self.job.request(&self.inputs.paths, &self.inputs.read)?;
        let backend = request.backend()?;
        let engine = self.resources.engine(console)?;
        let options = request.options(console.writer_warnings())?;
        let outcome = engine.dedup(request.source(), &backend, options);
        conclude(&request, outcome, console)
    }
}

impl JobFlags {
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

        // The groups are only for people, who get them if no other result takes standard output.
        let is_stdout_taken = claims_stdout(&request, self.json)?;
        request.largest_groups = if is_stdout_taken { 0 } else { LARGEST_GROUPS };
        Ok(request)
    }

    fn keep(&self) -> Result<Keep> {
        // A list such as `.pcre` can hold only the lines that were read, and no automata.
        let takes_only_lines = self.output.is_given() && !self.output.format()?.is_writable();
        if takes_only_lines && self.keep == Some(Keep::Minimal) {
            bail!(
                "a minimal DFA cannot be written as a rule; use --keep original, or another format"
            );
        }

        // Where nothing is written, no minimal DFA is needed.
        let writes_nothing = !self.output.is_given() && self.classes.is_none();
        if takes_only_lines || writes_nothing {
            return Ok(Keep::Original);
        }
        Ok(self.keep.unwrap_or_default())
    }

    /// The options for reading the input.
    fn read_options(&self, flags: &ReadFlags) -> Result<ReadOptions> {
        if self.keep()? == Keep::Original {
            self.output.options_for_originals(flags)
        } else {
            Ok(flags.options())
        }
    }

    /// The options for reading the files of `--against`.
    ///
    /// Nerode has written these, so the flags for automata do not apply to them. Patterns that were
    /// kept as they were typed are read like those of the input.
    fn known_options(&self, flags: &ReadFlags) -> ReadOptions {
        let given = flags.options();
        let mut options = ReadOptions::default();
        if self.keep == Some(Keep::Original) || given.regex_syntax == RegexSyntax::Brics {
            options.regex_syntax = given.regex_syntax;
        }

        let keeps_originals = self.keep().is_ok_and(|keep| keep == Keep::Original);
        let is_list = |path: &PathBuf| Format::of_path(path).is_some_and(Format::is_list);
        if keeps_originals || !self.against.iter().any(is_list) {
            options.dialect = given.dialect;
            options.flags = given.flags;
            options.anchoring = given.anchoring;
        }

        // A JSON file may be a result with automata. Only one without is read for its patterns.
        if self.against.iter().any(|path| is_document(path)) {
            options.patterns_at = given.patterns_at;
            options.flags_at = given.flags_at;
            options.id_at = given.id_at;
            if options.patterns_at.is_some() {
                options.format = given.format.filter(|format| format.is_list());
            }
        }
        options
    }
}

/// Whether some result goes to standard output. It is an error if more than one does.
pub fn claims_stdout(request: &DedupRequest, prints_json: bool) -> Result<bool> {
    let files = request.outputs().filter(|path| is_stdout(path)).count();
    let count = files + usize::from(prints_json);
    if count > 1 {
        bail!(
            "only one of the automata, --classes and --json can go to standard output; \
             give the others a file"
        );
    }
    Ok(count == 1)
}

/// Prints the counts of a deduplication, and gives the status.
pub fn conclude(
    request: &DedupRequest,
    outcome: io::Result<Deduplication>,
    console: &Console,
) -> Result<Status> {
    // A closed pipe ends a run quietly only if no file was to be written as well.
    if let Err(error) = &outcome
        && error.kind() == io::ErrorKind::BrokenPipe
        && let Some(file) = request.outputs().find(|path| !is_stdout(path))
    {
        bail!(
            "the pipe was closed early, so {} is not written",
            file.display()
        );
    }

    let result = outcome?;
    let status = console.conclude(&result.summary);
    if request.prints_json {
        let mut fields = json!({
            "automata": result.summary.automata,
            "languages": result.languages,
            "failed": result.summary.failed,
        });
        if !request.against.is_empty() {
            fields["known"] = result.known.into();
        }
        print(fields)?;
    } else if claims_stdout(request, false)? {
        console.note(report(&result));
    } else {
        print(report(&result))?;
    }
    Ok(status)
}

fn report(result: &Deduplication) -> String {
    let counts = counts(result);
    if result.largest_groups.is_empty() {
        return counts;
    }

    let among = if result.groups_are_partial {
        ", among the first 14,000 languages"
    } else {
        ""
    };
    let rows = result.largest_groups.iter().map(group_row);
    let groups = table(&[">automata", ">states", "names"], rows);
    format!("{counts}\n\nLargest groups of duplicates{among}:\n{groups}")
}

/// Such as `12 automata, 3 languages`.
fn counts(result: &Deduplication) -> String {
    let automata = counted(result.summary.automata, "automaton", "automata");
    if result.known == 0 {
        let languages = counted(result.languages, "language", "languages");
        format!("{automata}, {languages}")
    } else {
        let new = counted(result.languages, "new language", "new languages");
        format!(
            "{automata}, {new} beside {} known",
            HumanCount(result.known)
        )
    }
}

fn group_row(group: &Group) -> [String; 3] {
    let members = group.names.iter().zip(&group.ids);
    let mut names: Vec<_> = members
        .map(|(name, id)| labelled(name, id.as_deref()))
        .collect();
    let others = group.size - group.names.len() as u64;
    if others > 0 {
        names.push(format!("and {} more", HumanCount(others)));
    }

    let states = if group.has_states {
        HumanCount(group.states as u64).to_string()
    } else {
        "-".into()
    };
    [HumanCount(group.size).to_string(), states, names.join("\n")]
}
