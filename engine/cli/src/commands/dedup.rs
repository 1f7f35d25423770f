use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Result, bail};
use indicatif::HumanCount;
use nerode_batch::Deduplication;
use serde_json::json;

use crate::Status;
use crate::console::{Console, counted, print, table};
use crate::flags::{BackendFlags, EngineFlags, Inputs, OutputFlags, destination, is_dash};

/// Find the distinct languages, and keep one automaton for each
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  nerode dedup automata/
  nerode dedup automata/ -o distinct.nrd --classes classes.tsv
  nerode generate exhaustive --states 5 | nerode dedup - --json")]
pub struct Dedup {
    /// Write each automaton's name, class and minimal states to this file, as TSV
    #[arg(long, value_name = "FILE")]
    classes: Option<PathBuf>,
    /// Print the counts as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    backend: BackendFlags,
    #[command(flatten)]
    engine: EngineFlags,
}

impl Dedup {
    pub fn run(self, console: &Arc<Console>) -> Result<Status> {
        let on_stdout = [
            self.output.is_given() && self.output.is_stdout(),
            self.classes.as_deref().is_some_and(is_dash),
            self.json,
        ];
        if on_stdout.iter().filter(|&&wanted| wanted).count() > 1 {
            bail!(
                "only one of the automata, --classes and --json can go to standard output; give the others a file"
            );
        }
        if self.classes.is_some() && self.classes == self.output.output {
            bail!("-o and --classes name the same file; give each its own");
        }
        let backend = self.backend.backend()?;
        let mut options =
            nerode_batch::Dedup::new().with_largest_groups(if on_stdout.contains(&true) { 0 } else { 10 });
        if self.output.is_given() {
            options = options.with_output(self.output.writer(self.inputs.read.regex_syntax, None)?);
        }
        if let Some(path) = &self.classes {
            options = options.with_classes(destination(path)?);
        }

        let result = self.engine.engine(console).dedup(self.inputs.source(), &backend, options)?;
        let status = console.conclude(&result.summary);
        if self.json {
            print(
                json!({ "automata": result.summary.automata, "languages": result.languages, "failed": result.summary.failed }),
            )?;
        } else if on_stdout.contains(&true) {
            console.note(report(&result));
        } else {
            print(report(&result))?;
        }
        Ok(status)
    }
}

fn report(result: &Deduplication) -> String {
    let automata = counted(result.summary.automata, "automaton", "automata");
    let counts = format!("{automata}, {}", counted(result.languages, "language", "languages"));
    if result.largest_groups.is_empty() {
        return counts;
    }
    let rows = result.largest_groups.iter().map(|group| {
        let others = group.size - group.names.len() as u64;
        let more = (others > 0).then(|| format!("and {} more", HumanCount(others)));
        let names = group.names.iter().cloned().chain(more).collect::<Vec<_>>().join("\n");
        [HumanCount(group.size).to_string(), HumanCount(group.states as u64).to_string(), names]
    });
    let among = if result.groups_are_partial { ", among the first 14,000 languages" } else { "" };
    format!(
        "{counts}\n\nLargest groups of duplicates{among}:\n{}",
        table(&[">automata", ">states", "names"], rows)
    )
}
