//! One module for each command.

mod backends;
mod bench;
mod build;
mod check;
mod compare;
mod convert;
mod dedup;
mod explain;
mod generate;
mod info;
mod minimize;

use std::sync::Arc;

use anyhow::Result;

use crate::Status;
use crate::console::Console;

#[derive(clap::Subcommand)]
pub enum Command {
    Dedup(dedup::Dedup),
    Minimize(minimize::Minimize),
    Compare(compare::Compare),
    Bench(bench::Bench),
    Check(check::Check),
    Build(build::Build),
    Explain(explain::Explain),
    Convert(convert::Convert),
    Generate(generate::Generate),
    Info(info::Info),
    Backends(backends::Backends),
    /// The child process of `bench`
    #[command(hide = true)]
    BenchCell,
}

impl Command {
    pub fn run(self, console: &Arc<Console>) -> Result<Status> {
        match self {
            Self::Dedup(command) => command.run(console),
            Self::Minimize(command) => command.run(console),
            Self::Compare(command) => command.run(console),
            Self::Bench(command) => command.run(console),
            Self::BenchCell => nerode_bench::serve().map(|()| Status::Done),
            Self::Check(command) => command.run(console),
            Self::Build(command) => command.run(console),
            Self::Explain(command) => command.run(console),
            Self::Convert(command) => command.run(console),
            Self::Generate(command) => command.run(console),
            Self::Info(command) => command.run(console),
            Self::Backends(command) => command.run(),
        }
    }
}
