use anyhow::Result;
use clap::CommandFactory;

use crate::console::print;
use crate::{Cli, Status};

/// Print the completions for a shell
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  nerode completions bash > nerode.bash")]
pub struct Completions {
    /// The shell
    shell: clap_complete::Shell,
}

impl Completions {
    pub fn run(self) -> Result<Status> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "nerode", &mut script);
        print(String::from_utf8_lossy(&script))?;
        Ok(Status::Done)
    }
}
