//! How this program starts itself again, as `bench` and `compare` do for their child processes.

use std::io;
use std::path::PathBuf;
use std::sync::OnceLock;

static COMMAND: OnceLock<Vec<PathBuf>> = OnceLock::new();

/// For a program that hosts the command line, and so is not `nerode` itself: the words that stand for `nerode`.
pub fn set_own_command(words: Vec<PathBuf>) {
    _ = COMMAND.set(words);
}

pub fn own_command() -> io::Result<Vec<PathBuf>> {
    COMMAND.get().map_or_else(
        || Ok(vec![std::env::current_exe()?]),
        |words| Ok(words.clone()),
    )
}
