//! The flags that choose a backend and load plugins.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use nerode_automata::Backend;
use nerode_backends::Registry;

#[derive(Args)]
#[command(next_help_heading = "Backends")]
pub struct PluginFlags {
    /// Load more backends from a shared library; may be given several times
    #[arg(long = "plugin", value_name = "LIBRARY")]
    pub libraries: Vec<PathBuf>,
}

impl PluginFlags {
    pub fn registry(&self) -> Result<Registry> {
        let mut registry = Registry::default();
        for library in &self.libraries {
            registry.load_plugin(library)?;
        }
        Ok(registry)
    }
}

#[derive(Args)]
#[command(next_help_heading = "Backends")]
pub struct BackendFlags {
    /// The algorithm; `nerode backends` lists them
    #[arg(long, value_name = "NAME", default_value = "auto")]
    pub backend: String,
    #[command(flatten)]
    pub plugins: PluginFlags,
}

impl BackendFlags {
    pub fn backend(&self) -> Result<Backend> {
        Ok(self.plugins.registry()?.get(&self.backend)?.clone())
    }
}
