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
The files of two folders are paired by their paths, and rules by their ids (--id-at). \
Without ids, rules are aligned like the lines of a text diff.
The exit status is 0 if nothing has changed, 1 if something has, and 2 for an error.

Examples:
  nerode diff 're:colou?r' 're:colo(u|)rs?'
  nerode diff bench-data/examples/rules.pcre bench-data/examples/agents.pcre --json")]
pub struct Diff {
    /// The old version: a file, a folder, - for standard input, or re:PATTERN
    old: PathBuf,
    /// The new version
    #[arg(required_unless_present = "new_at")]
    new: Option<PathBuf>,
    /// The key or column of the new patterns. Without NEW, they are compared row by row with those
    /// at --patterns-at in the same file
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
        let (old, new) = self.sources()?;
        let mut options = nerode_batch::Diff::new();
        if self.new.is_none() {
            options = options.by_rows();
        }

        let engine = self.engine.engine(console);
        let backend = self.backend.backend()?;
        let Diffed {
            summary, changes, ..
        } = engine.diff(old, new, &backend, options)?;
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

    /// The old and the new side. With one file, that is read twice, at two keys.
    fn sources(&self) -> Result<(Source, Source)> {
        let new = self.new.as_ref().unwrap_or(&self.old);
        let is_stream = new.as_os_str() == "-" || (new.exists() && !new.is_file() && !new.is_dir());
        ensure!(
            !is_stream || *new != self.old,
            "a pipe can be read only once; save it to a file"
        );

        let mut old_options = self.read.options();
        old_options.keeps_languages = true;
        let mut new_options = old_options.clone();
        if self.new_at.is_some() {
            new_options.patterns_at = self.new_at.clone();
        }

        let sides = vec![
            (vec![self.old.clone()], old_options),
            (vec![new.clone()], new_options),
        ];
        let sources = Source::open_together(sides).into_iter().collect_tuple();
        Ok(sources.expect("each side has a source"))
    }

    fn print(&self, changes: &[Change]) -> io::Result<()> {
        let mut out = BufWriter::new(io::stdout().lock());
        if self.json {
            for change in changes {
                writeln!(out, "{}", as_json(change))?;
            }
        } else {
            for change in changes {
                if change.kind != ChangeKind::Equal {
                    writeln!(out, "{}\n", printable(&as_text(change)))?;
                }
            }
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
    let mut lines = vec![format!("{}:", change.kind.name())];
    if let Some(old) = &change.old {
        lines.push(side_line('-', old));
    }
    if let Some(new) = &change.new {
        lines.push(side_line('+', new));
    }

    if let Some(word) = &change.only_old {
        lines.push(format!("  only the old one matches {}", show(word)));
    }
    if let Some(word) = &change.only_new {
        lines.push(format!("  only the new one matches {}", show(word)));
    }
    if let Some(error) = &change.error {
        lines.push(format!("  {error}"));
    }
    let has_both_words = change.only_old.is_some() && change.only_new.is_some();
    if change.kind == ChangeKind::Different && !has_both_words {
        lines.push("  they search different buffers".into());
    }

    // For Mealy and Moore machines, each word is also shown step by step.
    if let Some(first) = change.dialogues.first() {
        let sides = change.old.iter().chain(&change.new);
        let names = sides.map(|side| side.name.clone()).collect_vec();
        lines.push(format!("\n{}", machines::legend(first, &names)));
        for dialogue in &change.dialogues {
            lines.push(format!("\n{}", machines::steps(dialogue, &names)));
        }
    }
    lines.iter().map(|line| line.trim_end()).join("\n")
}

fn side_line(sign: char, side: &Mention) -> String {
    let pattern = side.whole_pattern().unwrap_or_default();
    format!("  {sign} {}  {pattern}", side.label())
}

/// Such as `3 pairs: 2 equal, 1 wider`.
fn totals(changes: &[Change]) -> String {
    let pairs = counted(changes.len() as u64, "pair", "pairs");
    if changes.is_empty() {
        return pairs;
    }

    let counts = changes.iter().counts_by(|change| change.kind);
    let kinds = counts
        .into_iter()
        .sorted_by_key(|&(kind, _)| kind as usize)
        .map(|(kind, count)| format!("{} {}", HumanCount(count as u64), kind.name()))
        .join(", ");
    format!("{pairs}: {kinds}")
}
