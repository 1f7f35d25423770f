use anyhow::Result;
use nerode_automata::Backend;
use serde_json::json;

use crate::cli::flags::PluginFlags;
use crate::cli::status::Status;
use crate::cli::text::{print, table};

/// List the backends: the algorithms that can be chosen and raced
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  nerode backends")]
pub struct Backends {
    /// Print a line of JSON for each backend
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    plugins: PluginFlags,
}

impl Backends {
    pub fn run(self) -> Result<Status> {
        let registry = self.plugins.registry()?;
        if self.json {
            for backend in registry.all() {
                print(json!({ "name": backend.name(), "method": backend.summary() }))?;
            }
        } else {
            let row = |backend: &Backend| [backend.name(), backend.summary()].map(String::from);
            print(table(&["name", "method"], registry.all().iter().map(row)))?;
        }
        Ok(Status::Done)
    }
}
