use std::io::{self, BufWriter, Write};
use std::sync::Arc;

use anyhow::Result;
use itertools::Itertools;
use nerode_automata::Symbol;
use nerode_automata::verify::show;
use nerode_batch::{Defect, DefectKind, Linted, Mention};
use nerode_formats::Source;
use nerode_formats::names::printed;
use nerode_patterns::Anchoring;
use serde_json::{Value, json};

use crate::cli::console::Console;
use crate::cli::flags::{BackendFlags, EngineFlags, GroupFlag, Inputs};
use crate::cli::status::Status;
use crate::cli::text::{counted, ignore_closed_pipe, printable};

/// A longer cover is cut off for people.
const MOST_NAMED: usize = 8;

/// Find the rules that match nothing or everything, or that other rules make useless
#[derive(clap::Args)]
#[command(after_help = "\
Each finding is a line `file:line: kind: …`. The exit status is 0 if there is none, 1 if there are some, and 2 for trouble.

Examples:
  nerode lint bench-data/examples/agents.pcre
  nerode lint bench-data/examples/agents.yaml --patterns-at regex --dialect python --ordered
  nerode lint 're:[a-z]+' 're:if|[0-9]' --overlaps")]
pub struct Lint {
    /// Let only earlier rules count, as in a list where the first match wins. Several may then cover a rule together
    #[arg(long)]
    ordered: bool,
    /// Also show every two rules that share a text, with that text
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
        let Linted {
            mut summary,
            defects,
            ..
        } = self
            .engine
            .engine(console)
            .lint(source, &self.backend.backend()?, options)?;
        console.finish();
        ignore_closed_pipe(self.print(&defects))?;
        if reading.anchoring == Some(Anchoring::Start)
            && defects.iter().any(may_depend_on_earlier_text)
        {
            console.note(format_args!(
                "nerode: warning: these findings hold at the start of a text. A lexer also tries its rules further on, \
                 where a look-behind, `\\b` or `^` can make a finding false"
            ));
        }

        // A rule that cannot be read is a finding. A file that cannot be read is trouble too.
        let has_lost_file = summary
            .problems
            .iter()
            .any(|problem| problem.subject().is_none());
        let inputs = counted(summary.automata + summary.failed, "input", "inputs");
        summary.automata += std::mem::take(&mut summary.failed);
        let status = console.conclude(&summary);
        if !self.json && status == Status::Done {
            console.note(format_args!(
                "{inputs}, {}",
                counted(defects.len() as u64, "finding", "findings")
            ));
        }
        Ok(match (has_lost_file, defects.is_empty()) {
            (true, _) => Status::Trouble,
            (_, true) => status,
            (_, false) => status.max(Status::No),
        })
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

/// By the spelling of its patterns, which errs on the side of yes.
fn may_depend_on_earlier_text(defect: &Defect) -> bool {
    const SIGNS: [&str; 6] = ["(?<=", "(?<!", r"\b", r"\B", r"\A", "^"];
    let looks_behind = |pattern: &String| {
        SIGNS
            .iter()
            .any(|sign| pattern.replace("[^", "[").contains(sign))
    };
    let rules = std::iter::once(&defect.subject).chain(&defect.others);
    defect.cause.is_none()
        && rules
            .filter_map(|rule| rule.pattern.as_ref())
            .any(looks_behind)
}

fn as_json(
    Defect {
        subject,
        kind,
        others,
        witness,
        cause,
        ..
    }: &Defect,
) -> Value {
    json!({
        "name": subject.name,
        "id": subject.id,
        "kind": kind.name(),
        "others": others.iter().map(|other| &other.name).collect_vec(),
        "witness": witness.as_deref().map(Symbol::names),
        "error": cause,
    })
}

fn as_text(
    Defect {
        subject,
        kind,
        others,
        witness,
        cause,
        ..
    }: &Defect,
) -> String {
    let own = subject.short_pattern().unwrap_or_else(|| "it".into());
    let own = subject
        .id
        .as_ref()
        .map_or(own.clone(), |id| format!("({}) {own}", printed(id)));
    let named = match &others[..] {
        [only] => only.short_pattern().map_or(only.label(), |pattern| {
            format!("{}, {pattern}", only.label())
        }),
        _ if others.len() > MOST_NAMED => {
            format!(
                "{} and {} more",
                others[..MOST_NAMED].iter().map(Mention::label).join(", "),
                others.len() - MOST_NAMED
            )
        }
        _ => others.iter().map(Mention::label).join(", "),
    };
    let cause = cause.as_deref().unwrap_or_default();
    let message = match kind {
        DefectKind::Never => format!("{own} matches nothing"),
        DefectKind::Always => format!("{own} matches every text"),
        DefectKind::Duplicate => format!("{own} is equal to {named}"),
        DefectKind::Within => format!("{own} is within {named}"),
        DefectKind::Covered => format!("{own} matches only what these do between them: {named}"),
        DefectKind::Overlap => {
            format!(
                "{own} shares {} with {named}",
                show(witness.as_deref().unwrap_or_default())
            )
        }
        _ if others.is_empty() && subject.pattern.is_none() && subject.id.is_none() => cause.into(),
        _ if others.is_empty() => format!("{own}: {cause}"),
        _ => format!(
            "{own}: comparing it with {} {cause}",
            others.iter().map(Mention::label).join(", ")
        ),
    };
    let place = match &subject.place {
        (file, Some(line)) => format!("{file}:{line}"),
        _ => subject.name.clone(),
    };
    format!("{}: {}: {message}", printed(&place), kind.name())
}
