//! One module for each command.

mod backends;
mod bench;
mod build;
mod check;
mod compare;
mod completions;
mod convert;
mod dedup;
mod diff;
mod explain;
mod find;
mod generate;
mod info;
mod lint;
mod minimize;
mod prune;
mod step;
mod step_bench;
mod words;

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;
use clap::{CommandFactory, Parser};

use crate::cli::console::Console;
use crate::cli::status::Status;

/// A batch engine for finite automata: which accept the same language, and which algorithm is right
/// and fast
#[derive(Parser)]
#[command(
    name = "nerode",
    version,
    max_term_width = 110,
    after_help = "\
Examples:
  nerode dedup automata/
  nerode check equivalent 're:(a|b)*' 're:(a*b*)*'
  nerode generate exhaustive --states 3 | nerode compare -
  nerode bench

The exit status is 0 for success or a yes, 1 for a no, a finding or a disagreement, \
and 2 for an error."
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    /// Print results and errors only: no progress, warnings or notes
    #[arg(short, long, global = true, display_order = 900)]
    pub quiet: bool,
    /// Name the files of a folder that are passed over, and log the time of each stage. Give it
    /// twice for more detail, or set RUST_LOG
    #[arg(short, long, global = true, action = clap::ArgAction::Count, display_order = 901)]
    pub verbose: u8,
}

#[derive(clap::Subcommand)]
pub enum Command {
    Dedup(dedup::Dedup),
    Prune(prune::Prune),
    Lint(lint::Lint),
    Diff(diff::Diff),
    Minimize(minimize::Minimize),
    Compare(compare::Compare),
    Bench(bench::Bench),
    Check(check::Check),
    Find(find::Find),
    Words(words::Words),
    Build(build::Build),
    Explain(explain::Explain),
    Convert(convert::Convert),
    Generate(generate::Generate),
    Info(info::Info),
    Backends(backends::Backends),
    Step(step::Step),
    Completions(completions::Completions),
    /// Write the man pages into a folder
    #[command(hide = true)]
    ManPages {
        folder: PathBuf,
    },
    /// The child process that runs a backend over a whole workload
    #[command(hide = true)]
    BenchCell,
    /// The child process that runs a backend on one input at a time
    #[command(hide = true)]
    BenchWorker,
}

impl Command {
    pub fn run(self, console: &Arc<Console>) -> Result<Status> {
        match self {
            Self::Dedup(command) => command.run(console),
            Self::Prune(command) => command.run(console),
            Self::Lint(command) => command.run(console),
            Self::Diff(command) => command.run(console),
            Self::Find(command) => command.run(console),
            Self::Words(command) => command.run(console),
            Self::Minimize(command) => command.run(console),
            Self::Compare(command) => command.run(console),
            Self::Bench(command) => command.run(console),
            Self::Check(command) => command.run(console),
            Self::Build(command) => command.run(console),
            Self::Explain(command) => command.run(console),
            Self::Step(command) => command.run(console),
            Self::Completions(command) => command.run(Cli::command()),
            Self::Convert(command) => command.run(console),
            Self::Generate(command) => command.run(console),
            Self::Info(command) => command.run(console),
            Self::Backends(command) => command.run(),
            Self::ManPages { folder } => {
                clap_mangen::generate_to(Cli::command(), folder)?;
                Ok(Status::Done)
            }
            Self::BenchCell => nerode_bench::serve_cell().map(|()| Status::Done),
            Self::BenchWorker => nerode_bench::serve_worker().map(|()| Status::Done),
        }
    }
}
