//! The `nerode` binary.

use std::process::ExitCode;

#[global_allocator]
static ALLOCATOR: nerode::cli::Allocator = nerode::cli::Allocator;

fn main() -> ExitCode {
    nerode::cli::run(std::env::args_os()).into()
}
