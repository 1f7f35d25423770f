use anyhow::Result;

use crate::cli::status::Status;
use crate::cli::text::print;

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
    pub fn run(self, mut nerode: clap::Command) -> Result<Status> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut nerode, "nerode", &mut script);
        print(String::from_utf8_lossy(&script))?;
        Ok(Status::Done)
    }
}
