//! The `nerode` binary: arguments in, library calls, text out.

mod allocator;
mod ceiling;
mod commands;
mod console;
mod flags;
mod operands;
mod plan;
mod progress;
mod typed;
mod words;

use std::io;
use std::process::ExitCode;

use clap::Parser;
use tracing_subscriber::EnvFilter;

use self::commands::Command;
use self::console::Console;

#[global_allocator]
static ALLOCATOR: allocator::Allocator = allocator::Allocator;

/// A batch engine for finite automata: which accept the same language, and which algorithm is right and fast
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

Exit status: 0 for done or yes, 1 for no or a disagreement, 2 for trouble."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print results and errors only: no progress, warnings or notes
    #[arg(short, long, global = true, display_order = 900)]
    quiet: bool,
    /// Name the files that are passed over, and log the time of each stage; twice for more (RUST_LOG works too)
    #[arg(short, long, global = true, action = clap::ArgAction::Count, display_order = 901)]
    verbose: u8,
}

/// The exit status, as `diff` has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Done = 0,
    No = 1,
    Trouble = 2,
    Interrupted = 130,
}

fn main() -> ExitCode {
    allocator::keep_freed_memory_for(10);
    let cli = Cli::parse();
    start_logging(cli.verbose);
    // Without a handler the process still ends on a signal, and only a hidden temporary file stays.
    let stops_by_itself = matches!(cli.command, Command::Bench(_));
    _ = ctrlc::set_handler(move || {
        if stops_by_itself && !nerode_bench::interrupt() {
            return;
        }
        nerode_formats::remove_unfinished_files();
        std::process::exit(Status::Interrupted as i32);
    });

    let console = Console::new(cli.quiet, cli.verbose > 0);
    let outcome = cli.command.run(&console);
    console.finish();
    let is_closed_pipe = |error: &anyhow::Error| {
        error
            .chain()
            .filter_map(|cause| cause.downcast_ref::<io::Error>())
            .any(|error| error.kind() == io::ErrorKind::BrokenPipe)
    };
    ExitCode::from(match outcome {
        Ok(status) => status,
        Err(error) if is_closed_pipe(&error) && console.has_shown_an_error() => Status::Trouble,
        Err(error) if is_closed_pipe(&error) => Status::Done,
        Err(error) => {
            console.error(format_args!("{error:#}"));
            Status::Trouble
        }
    } as u8)
}

fn start_logging(verbose: u8) {
    let level = ["warn", "info", "debug"].get(usize::from(verbose)).unwrap_or(&"trace");
    let filter = EnvFilter::try_from_default_env()
        .ok()
        .filter(|_| verbose == 0)
        .unwrap_or_else(|| EnvFilter::new(level));
    let colour = io::IsTerminal::is_terminal(&io::stderr());
    tracing_subscriber::fmt()
        .with_env_filter(filter)
        .with_writer(io::stderr)
        .with_ansi(colour)
        .with_target(false)
        .without_time()
        .init();
}
