use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Result, bail};
use indicatif::HumanCount;
use itertools::Itertools;
use nerode_batch::{Fate, Pruned, Relation};
use nerode_formats::Source;
use nerode_formats::names::{labelled, shortened};
use serde_json::json;

use nerode_formats::{Destination, is_stdout};

use crate::cli::console::Console;
use crate::cli::flags::{BackendFlags, EngineFlags, GroupFlag, Inputs, OutputFlags};
use crate::cli::status::Status;
use crate::cli::text::{counted, print, printable};

const EXAMPLES: usize = 5;

/// Drop each rule or automaton whose words another one accepts too
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  nerode prune bench-data/examples/agents.pcre
  nerode prune bench-data/examples/agents.pcre --ordered -o pruned.pcre --pairs pairs.tsv
  nerode prune bench-data/examples/agents.yaml --patterns-at regex --flags-at flags")]
pub struct Prune {
    /// Write every two inputs of which one contains the other to this file, as TSV
    #[arg(long, value_name = "FILE")]
    pairs: Option<PathBuf>,
    /// Drop an input only if an earlier one contains it, as in a list where the first match wins
    #[arg(long)]
    ordered: bool,
    /// Print the counts as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    group: GroupFlag,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    backend: BackendFlags,
    #[command(flatten)]
    engine: EngineFlags,
}

impl Prune {
    pub fn run(self, console: &Arc<Console>) -> Result<Status> {
        let hint = self
            .output
            .table_hint("--pairs", "which inputs contain which")
            .filter(|_| self.pairs.is_none());
        console.with_hint(hint, self.prune(console))
    }

    fn prune(&self, console: &Arc<Console>) -> Result<Status> {
        let on_stdout = [
            self.output.is_given() && self.output.is_stdout(),
            self.pairs.as_deref().is_some_and(is_stdout),
            self.json,
        ];
        if on_stdout.iter().filter(|&&is| is).count() > 1 {
            bail!(
                "only one of the automata, --pairs and --json can go to standard output; give the others a file"
            );
        }
        let (backend, read) = (
            self.backend.backend()?,
            self.group
                .added_to(self.output.options_for_originals(&self.inputs.read)?),
        );
        let mut options = if self.ordered {
            nerode_batch::Prune::new().ordered()
        } else {
            nerode_batch::Prune::new()
        };
        if self.output.is_given() {
            options = options.with_output(self.output.writer_of_originals(
                read.regex_syntax,
                None,
                console,
            )?);
        }
        if let Some(path) = &self.pairs {
            options = options.with_pairs(Destination::at(path)?);
        }
        let source =
            Source::open(&self.inputs.paths, &read).needing(self.backend.plugins.libraries.clone());
        let result = self
            .engine
            .engine(console)
            .prune(source, &backend, options)?;
        let status = console.conclude(&result.summary);
        if self.json {
            let kept = result.inputs.iter().filter(|fate| fate.is_kept).count();
            print(
                json!({ "automata": result.summary.automata, "kept": kept, "failed": result.summary.failed }),
            )?;
        } else if on_stdout.contains(&true) {
            console.note(self.counts(&result));
        } else if self.output.is_given() || self.pairs.is_some() {
            print(self.counts(&result))?;
        } else if !result.summary.is_total_failure() {
            print(printable(
                &(self.counts(&result) + &examples(&result.inputs)),
            ))?;
        }
        Ok(status)
    }

    fn counts(&self, Pruned { inputs, .. }: &Pruned) -> String {
        let dropped = inputs.iter().filter(|fate| !fate.is_kept).count() as u64;
        let (all, which) = (
            inputs.len() as u64,
            if self.ordered {
                "an earlier one"
            } else {
                "another"
            },
        );
        let noun = if inputs.iter().all(|fate| fate.pattern.is_some()) {
            ["rule", "rules"]
        } else {
            ["automaton", "automata"]
        };
        format!(
            "{}: {} kept, {} within or equal to {which}",
            counted(all, noun[0], noun[1]),
            HumanCount(all - dropped),
            HumanCount(dropped)
        )
    }
}

fn examples(inputs: &[Fate]) -> String {
    let line = |fate: &Fate| {
        let name = labelled(&fate.name, fate.id.as_deref());
        fate.pattern.as_deref().map_or(name.clone(), |pattern| {
            format!("{name}  {}", shortened(pattern))
        })
    };
    let example = |fate: &Fate| {
        let (relation, other) = fate.relations[0];
        let words = if relation == Relation::Equal {
            "is equal to"
        } else {
            "is within"
        };
        format!(
            "\n\n{:14}{}\n  {words:11} {}",
            "",
            line(fate),
            line(&inputs[other])
        )
    };
    let dropped = inputs.iter().filter(|fate| !fate.is_kept).collect_vec();
    let rest = dropped.len().checked_sub(EXAMPLES + 1).map(|others| {
        format!(
            "\n\nand {} more. --pairs FILE lists all, and -o FILE writes what is kept.",
            HumanCount(others as u64 + 1)
        )
    });
    dropped
        .into_iter()
        .take(EXAMPLES)
        .map(example)
        .chain(rest)
        .collect()
}
