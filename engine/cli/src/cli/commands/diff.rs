use std::io::{self, BufWriter, Write};
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Result, ensure};
use indicatif::HumanCount;
use itertools::Itertools;
use nerode_automata::Symbol;
use nerode_automata::verify::show;
use nerode_batch::{Change, ChangeKind, Diffed, Mention};
use nerode_formats::Source;
use serde_json::{Value, json};

use crate::cli::console::Console;
use crate::cli::flags::{BackendFlags, EngineFlags, ReadFlags};
use crate::cli::machines;
use crate::cli::status::Status;
use crate::cli::text::{counted, ignore_closed_pipe, printable};

/// Show how the language of each rule or automaton has changed
#[derive(clap::Args)]
#[command(after_help = "\
The files of two folders pair by their paths, and rules by --id-at. Without ids, rules are aligned as the lines of a text diff are.
The exit status is 0 if nothing has changed, 1 if something has, and 2 for trouble.

Examples:
  nerode diff 're:colou?r' 're:colo(u|)rs?'
  nerode diff bench-data/examples/rules.pcre bench-data/examples/agents.pcre --json")]
pub struct Diff {
    /// A file, a folder, - or re:PATTERN
    old: PathBuf,
    /// The same, after the change
    #[arg(required_unless_present = "new_at")]
    new: Option<PathBuf>,
    /// The key or column of the new patterns. With one file, it is compared with --patterns-at row by row
    #[arg(long, value_name = "KEY", requires = "patterns_at")]
    new_at: Option<String>,
    /// Print a line of JSON for each pair, equal ones too
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    read: ReadFlags,
    #[command(flatten)]
    backend: BackendFlags,
    #[command(flatten)]
    engine: EngineFlags,
}

impl Diff {
    pub fn run(self, console: &Arc<Console>) -> Result<Status> {
        let new = self.new.as_ref().unwrap_or(&self.old);
        let is_stream = new.as_os_str() == "-" || (new.exists() && !new.is_file() && !new.is_dir());
        ensure!(
            !is_stream || *new != self.old,
            "a pipe can be read only once; save it to a file"
        );
        let mut options = self.read.options();
        options.keeps_languages = true;
        let old = (vec![self.old.clone()], options.clone());
        options.patterns_at = self.new_at.clone().or(options.patterns_at);
        let mut sides = Source::open_together(vec![old, (vec![new.clone()], options)]);
        let pairing = if self.new.is_some() {
            nerode_batch::Diff::new()
        } else {
            nerode_batch::Diff::new().by_rows()
        };
        let engine = self.engine.engine(console);
        let Diffed {
            summary, changes, ..
        } = engine.diff(
            sides.remove(0),
            sides.remove(0),
            &self.backend.backend()?,
            pairing,
        )?;
        console.finish();
        console.mention_passed_over(summary.passed_over);
        ignore_closed_pipe(self.print(&changes))?;

        let status = |change: &Change| match change.kind {
            ChangeKind::Equal => Status::Done,
            ChangeKind::Failed => Status::Trouble,
            _ => Status::No,
        };
        Ok(changes.iter().map(status).max().unwrap_or(Status::Done))
    }

    fn print(&self, changes: &[Change]) -> io::Result<()> {
        let mut out = BufWriter::new(io::stdout().lock());
        if self.json {
            changes
                .iter()
                .try_for_each(|change| writeln!(out, "{}", as_json(change)))?;
        } else {
            let mut changed = changes
                .iter()
                .filter(|change| change.kind != ChangeKind::Equal);
            changed.try_for_each(|change| writeln!(out, "{}\n", printable(&as_text(change))))?;
            writeln!(out, "{}", totals(changes))?;
        }
        out.flush()
    }
}

fn as_json(change: &Change) -> Value {
    json!({
        "old": change.old.as_ref().map(|old| &old.name),
        "new": change.new.as_ref().map(|new| &new.name),
        "id": change.id(),
        "relation": change.kind.name(),
        "only_old": change.only_old.as_deref().map(Symbol::names),
        "only_new": change.only_new.as_deref().map(Symbol::names),
        "error": change.error,
    })
}

fn as_text(change: &Change) -> String {
    let side = |sign: char, side: &Mention| {
        format!(
            "  {sign} {}  {}",
            side.label(),
            side.whole_pattern().unwrap_or_default()
        )
    };
    let mut lines = vec![format!("{}:", change.kind.name())];
    lines.extend(change.old.iter().map(|old| side('-', old)));
    lines.extend(change.new.iter().map(|new| side('+', new)));
    lines.extend(
        change
            .only_old
            .iter()
            .map(|word| format!("  only the old one matches {}", show(word))),
    );
    lines.extend(
        change
            .only_new
            .iter()
            .map(|word| format!("  only the new one matches {}", show(word))),
    );
    lines.extend(change.error.iter().map(|error| format!("  {error}")));
    if change.kind == ChangeKind::Different
        && (change.only_old.is_none() || change.only_new.is_none())
    {
        lines.push("  they search different buffers".into());
    }
    let names = change
        .old
        .iter()
        .chain(&change.new)
        .map(|side| side.name.clone())
        .collect_vec();
    lines.extend(
        change
            .dialogues
            .first()
            .map(|first| format!("\n{}", machines::legend(first, &names))),
    );
    lines.extend(
        change
            .dialogues
            .iter()
            .map(|dialogue| format!("\n{}", machines::steps(dialogue, &names))),
    );
    lines.iter().map(|line| line.trim_end()).join("\n")
}

/// Such as `3 pairs: 2 equal, 1 wider`.
fn totals(changes: &[Change]) -> String {
    let counts = changes
        .iter()
        .counts_by(|change| change.kind)
        .into_iter()
        .sorted_by_key(|&(kind, _)| kind as usize);
    let counts = counts
        .map(|(kind, count)| format!("{} {}", HumanCount(count as u64), kind.name()))
        .join(", ");
    format!(
        "{}: {counts}",
        counted(changes.len() as u64, "pair", "pairs")
    )
    .trim_end_matches(": ")
    .into()
}
