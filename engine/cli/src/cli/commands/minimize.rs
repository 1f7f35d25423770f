use std::sync::Arc;

use anyhow::Result;

use crate::cli::console::Console;
use crate::cli::flags::{BackendFlags, EngineFlags, Inputs, OutputFlags};
use crate::cli::status::Status;

/// Write the minimal DFA of each automaton
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  nerode minimize automata/ -o minimal.nrd
  nerode minimize 're:(a|b)*abb' --complete --to dot")]
pub struct Minimize {
    /// Add the rejecting sink, so that every state has a transition on every symbol of the input
    #[arg(long)]
    complete: bool,
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    backend: BackendFlags,
    #[command(flatten)]
    engine: EngineFlags,
}

impl Minimize {
    pub fn run(self, console: &Arc<Console>) -> Result<Status> {
        let backend = self.backend.backend()?;
        let engine = self.engine.engine(console);
        let plugins = self.backend.plugins.libraries.clone();
        let source = self.inputs.source().needing(plugins);
        let writer = self
            .output
            .writer(self.inputs.read.regex_syntax, None, console)?;

        let summary = if self.complete {
            engine.minimize_complete(source, &backend, writer)?
        } else {
            engine.minimize(source, &backend, writer)?
        };
        Ok(console.conclude(&summary))
    }
}
