use std::io::{self, BufWriter, IsTerminal, Write};
use std::sync::Arc;

use anyhow::Result;
use nerode_batch::Description;
use serde_json::json;

use crate::cli::console::Console;
use crate::cli::flags::{BackendFlags, EngineFlags, Inputs};
use crate::cli::status::Status;
use crate::cli::text::with_id;

/// Tell each automaton's size, that of its minimal DFA, and a fingerprint of its language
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
        let mut out = BufWriter::with_capacity(
            if io::stdout().is_terminal() {
                0
            } else {
                1 << 16
            },
            io::stdout(),
        );
        if io::stdout().is_terminal() {
            console.disable_bar();
        }
        let mut heading = (!self.json)
            .then_some("kind     states  transitions    minimal  fingerprint       name\n");
        let summary = self.engine.engine(console).describe(
            self.inputs.source(),
            &backend,
            |description| {
                out.write_all(heading.take().unwrap_or_default().as_bytes())?;
                writeln!(out, "{}", line(&description, self.json))
            },
        )?;
        out.flush()?;
        Ok(console.conclude(&summary))
    }
}

fn line(description: &Description, json: bool) -> String {
    let Description {
        name,
        id,
        deterministic,
        states,
        transitions,
        classes,
        minimal_states,
        fingerprint,
        ..
    } = description;
    let fingerprint = fingerprint.to_string();
    if json {
        let fields = json!({
            "name": name, "states": states, "transitions": transitions, "minimal_states": minimal_states,
            "fingerprint": fingerprint, "deterministic": deterministic, "symbol_classes": classes,
        });
        return with_id(fields, id.as_deref()).to_string();
    }
    let kind = if *deterministic { "DFA" } else { "NFA" };
    format!(
        "{kind}  {states:>10}  {transitions:>11}  {minimal_states:>9}  {fingerprint:.16}  {}",
        nerode_formats::names::labelled(name, id.as_deref())
    )
}
