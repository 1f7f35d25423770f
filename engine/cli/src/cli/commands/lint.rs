use std::io::{self, BufWriter, Write};
use std::sync::Arc;

use anyhow::Result;
use itertools::Itertools;
use nerode_automata::Symbol;
use nerode_automata::verify::show;
use nerode_batch::{Defect, DefectKind, Linted, Mention, Summary};
use nerode_formats::Source;
use nerode_formats::names::printed;
use nerode_patterns::Anchoring;
use serde_json::{Value, json};

use crate::cli::console::Console;
use crate::cli::flags::{BackendFlags, EngineFlags, GroupFlag, Inputs};
use crate::cli::status::Status;
use crate::cli::text::{counted, ignore_closed_pipe, printable};

/// A line of text names at most this many of the rules that cover another. JSON has them all.
const MAX_NAMED: usize = 8;

/// Find the rules that match nothing or everything, or that other rules make useless
#[derive(clap::Args)]
#[command(after_help = "\
Each finding is a line `file:line: kind: …`. \
The exit status is 0 if there is none, 1 if there are some, and 2 for an error.

Examples:
  nerode lint bench-data/examples/agents.pcre
  nerode lint bench-data/examples/agents.yaml --patterns-at regex --dialect python --ordered
  nerode lint 're:[a-z]+' 're:if|[0-9]' --overlaps")]
pub struct Lint {
    /// Let only earlier rules make a rule useless, as in a list where the first match wins. This
    /// also finds a rule that several earlier ones cover together
    #[arg(long)]
    ordered: bool,
    /// Also show each pair of rules that match a common text, with that text
    #[arg(long)]
    overlaps: bool,
    /// Print a line of JSON for each finding
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    group: GroupFlag,
    #[command(flatten)]
    backend: BackendFlags,
    #[command(flatten)]
    engine: EngineFlags,
}

impl Lint {
    pub fn run(self, console: &Arc<Console>) -> Result<Status> {
        let mut options = nerode_batch::Lint::new();
        if self.ordered {
            options = options.ordered();
        }
        if self.overlaps {
            options = options.with_overlaps();
        }

        let reading = self.group.added_to(self.inputs.read.options());
        let source = Source::open(&self.inputs.paths, &reading);
        let engine = self.engine.engine(console);
        let backend = self.backend.backend()?;
        let Linted {
            summary, defects, ..
        } = engine.lint(source, &backend, options)?;
        console.finish();

        ignore_closed_pipe(self.print(&defects))?;
        if reading.anchoring == Some(Anchoring::Start)
            && defects.iter().any(may_depend_on_earlier_text)
        {
            console.warn(
                "these findings hold at the start of a text. \
                 A lexer also tries its rules further on, \
                 where a look-behind, `\\b` or `^` can make a finding false",
            );
        }
        Ok(self.conclude(summary, &defects, console))
    }

    /// Prints the counts, and gives the status. A rule that cannot be read is only a finding, and a
    /// whole file that cannot be read is trouble too.
    fn conclude(&self, mut summary: Summary, defects: &[Defect], console: &Console) -> Status {
        let has_unreadable_file = summary
            .problems
            .iter()
            .any(|problem| problem.subject().is_none());

        // The failures have been printed as findings, so the console must not count them as such.
        summary.automata += summary.failed;
        summary.failed = 0;
        let status = console.conclude(&summary);
        if !self.json && status == Status::Done {
            let inputs = counted(summary.automata, "input", "inputs");
            let findings = counted(defects.len() as u64, "finding", "findings");
            console.note(format_args!("{inputs}, {findings}"));
        }

        if has_unreadable_file {
            return Status::Trouble;
        }
        status.max(Status::of_answer(defects.is_empty()))
    }

    fn print(&self, defects: &[Defect]) -> io::Result<()> {
        let mut out = BufWriter::new(io::stdout().lock());
        for defect in defects {
            if self.json {
                writeln!(out, "{}", as_json(defect))?;
            } else {
                writeln!(out, "{}", printable(&as_text(defect).replace('\n', " ")))?;
            }
        }
        out.flush()
    }
}

/// Whether a finding may be false further on in a text. It goes by the spelling of the patterns,
/// and in doubt says yes.
fn may_depend_on_earlier_text(defect: &Defect) -> bool {
    let rules = std::iter::once(&defect.subject).chain(&defect.others);
    let mut patterns = rules.filter_map(|rule| rule.pattern.as_deref());
    defect.cause.is_none() && patterns.any(looks_behind)
}

fn looks_behind(pattern: &str) -> bool {
    const SIGNS: [&str; 6] = ["(?<=", "(?<!", r"\b", r"\B", r"\A", "^"];
    // The `^` of a negated class is no anchor.
    let pattern = pattern.replace("[^", "[");
    SIGNS.iter().any(|sign| pattern.contains(sign))
}

fn as_json(defect: &Defect) -> Value {
    json!({
        "name": defect.subject.name,
        "id": defect.subject.id,
        "kind": defect.kind.name(),
        "others": defect.others.iter().map(|other| &other.name).collect_vec(),
        "witness": defect.witness.as_deref().map(Symbol::names),
        "error": defect.cause,
    })
}

/// `file:line: kind: message`.
fn as_text(defect: &Defect) -> String {
    let place = match &defect.subject.place {
        (file, Some(line)) => format!("{file}:{line}"),
        _ => defect.subject.name.clone(),
    };
    format!(
        "{}: {}: {}",
        printed(&place),
        defect.kind.name(),
        message(defect)
    )
}

fn message(defect: &Defect) -> String {
    let subject = name_subject(&defect.subject);
    let others = name_others(&defect.others);
    match defect.kind {
        DefectKind::Never => format!("{subject} matches nothing"),
        DefectKind::Always => format!("{subject} matches every text"),
        DefectKind::Duplicate => format!("{subject} is equal to {others}"),
        DefectKind::Within => format!("{subject} is within {others}"),
        DefectKind::Covered => {
            format!("{subject} matches only what these do between them: {others}")
        }
        DefectKind::Overlap => {
            let witness = show(defect.witness.as_deref().unwrap_or_default());
            format!("{subject} shares {witness} with {others}")
        }
        _ => failure_message(defect, &subject),
    }
}

/// The message about a rule that could not be read, or could not be compared with others.
fn failure_message(defect: &Defect, subject: &str) -> String {
    let cause = defect.cause.as_deref().unwrap_or_default();
    if !defect.others.is_empty() {
        format!(
            "{subject}: comparing it with {} {cause}",
            labels(&defect.others)
        )
    } else if defect.subject.pattern.is_some() || defect.subject.id.is_some() {
        format!("{subject}: {cause}")
    } else {
        cause.into()
    }
}

/// The rule that a finding is about: its pattern, after its id if it has one.
fn name_subject(subject: &Mention) -> String {
    let pattern = subject.short_pattern().unwrap_or_else(|| "it".into());
    match &subject.id {
        Some(id) => format!("({}) {pattern}", printed(id)),
        None => pattern,
    }
}

/// The other rules of a finding. A single one is shown with its pattern.
fn name_others(others: &[Mention]) -> String {
    if let [only] = others
        && let Some(pattern) = only.short_pattern()
    {
        format!("{}, {pattern}", only.label())
    } else if others.len() > MAX_NAMED {
        let (named, rest) = others.split_at(MAX_NAMED);
        format!("{} and {} more", labels(named), rest.len())
    } else {
        labels(others)
    }
}

fn labels(rules: &[Mention]) -> String {
    rules.iter().map(Mention::label).join(", ")
}
