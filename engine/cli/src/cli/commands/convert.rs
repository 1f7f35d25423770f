use std::sync::Arc;

use anyhow::Result;
use nerode_formats::{Format, Source};

use crate::cli::console::Console;
use crate::cli::flags::{EngineFlags, Inputs, OutputFlags};
use crate::cli::status::Status;

/// Write automata in another format, without changing them
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  nerode convert automata/ -o corpus.nrd
  nerode convert 're:a(b|c)*' --to dot")]
pub struct Convert {
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    engine: EngineFlags,
}

impl Convert {
    pub fn run(self, console: &Arc<Console>) -> Result<Status> {
        let mut options = self.inputs.read.options();
        options.state_names = self.output.format()? != Format::NRD;

        let engine = self.engine.engine(console);
        let source = Source::open(&self.inputs.paths, &options);
        let writer = self
            .output
            .writer(self.inputs.read.regex_syntax, None, console)?;
        let summary = engine.convert(source, writer)?;
        Ok(console.conclude(&summary))
    }
}
