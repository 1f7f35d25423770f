use std::io::{self, BufWriter, IsTerminal, Write};
use std::sync::Arc;

use anyhow::Result;
use nerode_batch::Description;
use nerode_formats::names::labelled;
use serde_json::json;

use crate::cli::console::Console;
use crate::cli::flags::{BackendFlags, EngineFlags, Inputs};
use crate::cli::status::Status;
use crate::cli::text::with_id;

const HEADING: &str = "kind     states  transitions    minimal  fingerprint       name";
/// The buffer for output to a file or a pipe. A terminal gets none, so that each line shows at
/// once.
const BUFFER_BYTES: usize = 1 << 16;

/// Show each automaton's size, the size of its minimal DFA, and a fingerprint of its language
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  nerode info automata/
  nerode info 're:[0-9]+' --json")]
pub struct Info {
    /// Print a line of JSON for each automaton, with the whole fingerprint
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    backend: BackendFlags,
    #[command(flatten)]
    engine: EngineFlags,
}

impl Info {
    pub fn run(self, console: &Arc<Console>) -> Result<Status> {
        let backend = self.backend.backend()?;
        let mut out = if io::stdout().is_terminal() {
            console.disable_bar();
            BufWriter::with_capacity(0, io::stdout())
        } else {
            BufWriter::with_capacity(BUFFER_BYTES, io::stdout())
        };

        // The heading waits for the first row, so that a run without rows prints nothing.
        let mut has_heading = false;
        let print_row = |description: Description| {
            if self.json {
                return writeln!(out, "{}", as_json(&description));
            }
            if !has_heading {
                writeln!(out, "{HEADING}")?;
                has_heading = true;
            }
            writeln!(out, "{}", as_text(&description))
        };
        let engine = self.engine.engine(console);
        let summary = engine.describe(self.inputs.source(), &backend, print_row)?;
        out.flush()?;
        Ok(console.conclude(&summary))
    }
}

fn as_json(description: &Description) -> String {
    let fields = json!({
        "name": description.name,
        "states": description.states,
        "transitions": description.transitions,
        "minimal_states": description.minimal_states,
        "fingerprint": description.fingerprint.to_string(),
        "deterministic": description.deterministic,
        "symbol_classes": description.classes,
    });
    with_id(fields, description.id.as_deref()).to_string()
}

fn as_text(description: &Description) -> String {
    let kind = if description.deterministic {
        "DFA"
    } else {
        "NFA"
    };
    format!(
        "{kind}  {:>10}  {:>11}  {:>9}  {:.16}  {}",
        description.states,
        description.transitions,
        description.minimal_states,
        description.fingerprint.to_string(),
        labelled(&description.name, description.id.as_deref())
    )
}
