//! The flags that bound states, memory, time and threads.

use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use clap::Args;
use nerode_automata::Limits;
use nerode_batch::Engine;

use super::parsers::{memory, number, seconds};
use crate::cli::console::Console;
use crate::cli::{allocator, ceiling};

/// The memory that is set aside for the program itself.
const PROGRAM_MEMORY: usize = 14 << 20;
/// A default budget below this is treated like one that the user has given: staying within it
/// matters more than speed.
const TIGHT_MEMORY: usize = 1 << 30;

#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub struct LimitFlags {
    /// The most states that a construction, such as determinizing an NFA, may create
    #[arg(
        long,
        value_name = "N",
        default_value_t = Limits::default().max_states,
        value_parser = number::<usize>
    )]
    max_states: usize,
    /// The most memory to use, such as 512M or 4G [default: half of what the machine or its cgroup
    /// has]
    #[arg(long, value_name = "SIZE", value_parser = memory)]
    memory: Option<usize>,
    /// The most time for each automaton or pair. One that takes longer is reported as failed, and
    /// the rest go on [default: none]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
}

impl LimitFlags {
    /// Holds the process to the memory, and returns the limits for work that runs without an engine
    /// to divide it.
    ///
    /// Some memory is left for the program itself, and a quarter of the rest for the copies of its
    /// input that an algorithm makes without counting them.
    pub fn for_one_question(&self) -> Limits {
        let limits = self.enforce();
        let available = limits.max_bytes.saturating_sub(PROGRAM_MEMORY);
        limits.with_max_bytes(available / 4 * 3)
    }

    /// Holds the process to the memory from here on, whatever the command does, and returns the
    /// limits.
    pub fn enforce(&self) -> Limits {
        let memory = self.memory.unwrap_or_else(nerode_batch::default_memory);
        if self.memory.is_some() || memory < TIGHT_MEMORY {
            allocator::minimize_resident_memory(memory);
        }
        ceiling::set(memory);

        let limits = Limits::default()
            .with_max_states(self.max_states)
            .with_max_bytes(memory);
        match self.timeout {
            Some(timeout) => limits.with_timeout(timeout),
            None => limits,
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub struct EngineFlags {
    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
    #[command(flatten)]
    pub limits: LimitFlags,
}

impl EngineFlags {
    /// The limits for work that calls the library directly. That work runs on rayon's global pool,
    /// so `--threads` is applied to the pool here.
    pub fn without_engine(&self) -> Result<Limits> {
        if let Some(threads) = self.threads {
            rayon::ThreadPoolBuilder::new()
                .num_threads(threads.into())
                .build_global()?;
        }
        Ok(self.limits.for_one_question())
    }

    pub fn engine(&self, console: &Arc<Console>) -> Engine {
        let limits = self.limits.enforce();
        Engine::new()
            .with_threads(self.threads.map_or(0, usize::from))
            .with_memory(limits.max_bytes)
            .with_limits(limits)
            .with_monitor(console.clone())
    }
}
