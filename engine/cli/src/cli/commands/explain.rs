use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;
use nerode_formats::{Destination, Outputs, Report, Source};

use crate::cli::console::Console;
use crate::cli::flags::{LimitFlags, ReadFlags};
use crate::cli::operands::{Operands, exactly};
use crate::cli::status::Status;

/// The algorithms whose steps can be shown.
const BACKENDS: [&str; 4] = ["pair-table", "dependency-graph", "moore", "hopcroft"];

/// Show the steps by which an algorithm minimizes a small automaton
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  nerode explain 're:(a|b)*abb' --backend moore
  nerode explain 're:(a|b)*abb' --backend dependency-graph | dot -Tsvg -o pairs.svg")]
pub struct Explain {
    /// A file with one automaton, - for standard input, or re:PATTERN
    input: PathBuf,
    /// The algorithm; dependency-graph writes DOT, with the steps in its comments
    #[arg(long, value_name = "NAME", default_value = "pair-table", value_parser = BACKENDS)]
    backend: String,
    /// Write to this file [default: standard output]
    #[arg(
        short,
        long,
        value_name = "FILE",
        default_value = "-",
        hide_default_value = true
    )]
    output: PathBuf,
    #[command(flatten)]
    read: ReadFlags,
    #[command(flatten)]
    limits: LimitFlags,
}

impl Explain {
    pub fn run(self, console: &Arc<Console>) -> Result<Status> {
        let limits = self.limits.for_one_question();
        let mut options = self.read.options();
        options.state_names = true;

        let report = Report {
            destination: Destination::at(&self.output)?,
            header: "",
        };
        let mut source = Source::open([&self.input], &options);
        let mut outputs = Outputs::plan(None, Some(report), &mut [&mut source])?;

        let operands: Operands =
            Operands::load(&[self.input], options, Some(&outputs), limits, console)?;
        let [record] = exactly(&operands.records)?;
        let text = nerode_backends::explain(
            &record.automaton,
            record.state_names(),
            &self.backend,
            &operands.limits(),
        )
        .map_err(|refusal| record.identity.problem(refusal))?;

        if let Some(out) = outputs.report() {
            out.write_all(text.as_bytes())?;
        }
        outputs.commit(0)?;
        Ok(Status::Done)
    }
}
