//! How this program starts itself again, as `bench` and `compare` do for their child processes.

use std::io;
use std::path::PathBuf;
use std::sync::OnceLock;

static COMMAND: OnceLock<Vec<PathBuf>> = OnceLock::new();

/// Sets the command that starts `nerode`. A host such as Python calls it, since its own executable
/// is another program.
pub fn set_own_command(words: Vec<PathBuf>) {
    _ = COMMAND.set(words);
}

/// The program, and its first arguments, that start `nerode`.
pub fn own_command() -> io::Result<Vec<PathBuf>> {
    match COMMAND.get() {
        Some(words) => Ok(words.clone()),
        None => Ok(vec![std::env::current_exe()?]),
    }
}
