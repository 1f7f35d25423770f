use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Result, bail};
use indicatif::HumanCount;
use itertools::Itertools;
use nerode_batch::{Fate, Pruned, Relation};
use nerode_formats::names::{labelled, shortened};
use nerode_formats::{Destination, RegexSyntax, Source, is_stdout};
use serde_json::json;

use crate::cli::console::Console;
use crate::cli::flags::{BackendFlags, EngineFlags, GroupFlag, Inputs, OutputFlags};
use crate::cli::status::Status;
use crate::cli::text::{counted, print, printable};

/// How many dropped inputs are shown when no result is written.
const MAX_EXAMPLES: usize = 5;

/// Drop each rule or automaton whose words are all accepted by one of the others
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  nerode prune bench-data/examples/agents.pcre
  nerode prune bench-data/examples/agents.pcre --ordered -o pruned.pcre --pairs pairs.tsv
  nerode prune bench-data/examples/agents.yaml --patterns-at regex --flags-at flags")]
pub struct Prune {
    /// Write a TSV table of each pair of inputs in which one contains the other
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
        let hint = match self.pairs {
            None => self
                .output
                .table_hint("--pairs", "which inputs contain which"),
            Some(_) => None,
        };
        console.with_hint(hint, self.prune(console))
    }

    fn prune(&self, console: &Arc<Console>) -> Result<Status> {
        let is_stdout_taken = self.claims_stdout()?;
        let backend = self.backend.backend()?;
        let reading = self.output.options_for_originals(&self.inputs.read)?;
        let reading = self.group.added_to(reading);
        let options = self.options(reading.regex_syntax, console)?;

        let plugins = self.backend.plugins.libraries.clone();
        let source = Source::open(&self.inputs.paths, &reading).needing(plugins);
        let engine = self.engine.engine(console);
        let Pruned {
            summary, inputs, ..
        } = engine.prune(source, &backend, options)?;
        let status = console.conclude(&summary);

        if self.json {
            print(json!({
                "automata": summary.automata,
                "kept": inputs.iter().filter(|fate| fate.is_kept).count(),
                "failed": summary.failed,
            }))?;
        } else if is_stdout_taken {
            console.note(self.counts(&inputs));
        } else if self.output.is_given() || self.pairs.is_some() {
            print(self.counts(&inputs))?;
        } else if !summary.is_total_failure() {
            let text = self.counts(&inputs) + &examples(&inputs);
            print(printable(&text))?;
        }
        Ok(status)
    }

    /// Whether some result goes to standard output. It is an error if more than one does.
    fn claims_stdout(&self) -> Result<bool> {
        let automata = self.output.is_given() && self.output.is_stdout();
        let pairs = self.pairs.as_deref().is_some_and(is_stdout);
        let count = u8::from(automata) + u8::from(pairs) + u8::from(self.json);
        if count > 1 {
            bail!(
                "only one of the automata, --pairs and --json can go to standard output; \
                 give the others a file"
            );
        }
        Ok(count == 1)
    }

    fn options(&self, syntax: RegexSyntax, console: &Arc<Console>) -> Result<nerode_batch::Prune> {
        let mut options = nerode_batch::Prune::new();
        if self.ordered {
            options = options.ordered();
        }
        if self.output.is_given() {
            let writer = self.output.writer_of_originals(syntax, None, console)?;
            options = options.with_output(writer);
        }
        if let Some(path) = &self.pairs {
            options = options.with_pairs(Destination::at(path)?);
        }
        Ok(options)
    }

    /// Such as `5 rules: 3 kept, 2 within or equal to another`.
    fn counts(&self, inputs: &[Fate]) -> String {
        let all = inputs.len() as u64;
        let dropped = inputs.iter().filter(|fate| !fate.is_kept).count() as u64;
        let total = if inputs.iter().all(|fate| fate.pattern.is_some()) {
            counted(all, "rule", "rules")
        } else {
            counted(all, "automaton", "automata")
        };
        let which = if self.ordered {
            "an earlier one"
        } else {
            "another"
        };
        format!(
            "{total}: {} kept, {} within or equal to {which}",
            HumanCount(all - dropped),
            HumanCount(dropped)
        )
    }
}

/// A paragraph for each of the first inputs that are dropped, with the input that contains it.
fn examples(inputs: &[Fate]) -> String {
    let dropped = inputs.iter().filter(|fate| !fate.is_kept).collect_vec();
    let mut text = String::new();
    for fate in dropped.iter().take(MAX_EXAMPLES) {
        let (relation, other) = fate.relations[0];
        let verb = if relation == Relation::Equal {
            "is equal to"
        } else {
            "is within"
        };
        // The two inputs start in the same column.
        text += &format!("\n\n  {:11} {}", "", name_and_pattern(fate));
        text += &format!("\n  {verb:11} {}", name_and_pattern(&inputs[other]));
    }

    if dropped.len() > MAX_EXAMPLES {
        text += &format!(
            "\n\nand {} more. --pairs FILE lists all, and -o FILE writes what is kept.",
            HumanCount((dropped.len() - MAX_EXAMPLES) as u64)
        );
    }
    text
}

fn name_and_pattern(fate: &Fate) -> String {
    let name = labelled(&fate.name, fate.id.as_deref());
    match &fate.pattern {
        Some(pattern) => format!("{name}  {}", shortened(pattern)),
        None => name,
    }
}
