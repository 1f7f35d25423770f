//! The command line: arguments in, library calls, text out. The binary and the Python package both
//! host it.

mod allocator;
mod ceiling;
mod commands;
mod console;
mod flags;
mod machines;
mod operands;
mod process;
mod progress;
mod signals;
mod status;
mod text;
mod typed;
mod vocabulary;
mod word_list;

use std::ffi::OsString;
use std::io;

use clap::Parser;
use tracing_subscriber::EnvFilter;

pub use self::allocator::Allocator;
use self::commands::{Cli, Command};
use self::console::Console;
pub use self::process::set_own_command;
use self::status::Status;
pub use self::vocabulary::flag_for;

/// Runs a command line, and returns its exit status. It takes over the process: its signals, its
/// log and its memory.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    allocator::keep_freed_memory_briefly();
    nerode_automata::use_vocabulary(flag_for);
    let cli = Cli::parse_from(arguments);
    start_logging(cli.verbose);
    signals::handle(matches!(cli.command, Command::Bench(_)));

    let console = Console::new(cli.quiet, cli.verbose > 0);
    let outcome = cli.command.run(&console);
    console.finish();

    let status = match outcome {
        Ok(status) => status,
        Err(error) if is_closed_pipe(&error) && console.has_shown_an_error() => Status::Trouble,
        Err(error) if is_closed_pipe(&error) => Status::Done,
        Err(error) => {
            console.error(format_args!("{error:#}"));
            Status::Trouble
        }
    };
    status as u8
}

fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error
        .chain()
        .filter_map(|cause| cause.downcast_ref::<io::Error>())
        .any(|error| error.kind() == io::ErrorKind::BrokenPipe)
}

/// `RUST_LOG` counts only if `-v` is not given.
fn start_logging(verbose: u8) {
    let filter = match verbose {
        0 => EnvFilter::try_from_default_env().unwrap_or_else(|_| EnvFilter::new("warn")),
        1 => EnvFilter::new("info"),
        2 => EnvFilter::new("debug"),
        _ => EnvFilter::new("trace"),
    };
    let colour = io::IsTerminal::is_terminal(&io::stderr());
    tracing_subscriber::fmt()
        .with_env_filter(filter)
        .with_writer(io::stderr)
        .with_ansi(colour)
        .with_target(false)
        .without_time()
        .init();
}
