//! One module for each command.

mod backends;
mod compare;
mod convert;
mod dedup;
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
    Convert(convert::Convert),
    Generate(generate::Generate),
    Info(info::Info),
    Backends(backends::Backends),
}

impl Command {
    pub fn run(self, console: &Arc<Console>) -> Result<Status> {
        match self {
            Self::Dedup(command) => command.run(console),
            Self::Minimize(command) => command.run(console),
            Self::Compare(command) => command.run(console),
            Self::Convert(command) => command.run(console),
            Self::Generate(command) => command.run(console),
            Self::Info(command) => command.run(console),
            Self::Backends(command) => command.run(),
        }
    }
}
