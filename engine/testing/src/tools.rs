//! What a test needs from the machine, and how it says that it is skipped without it.

use std::env;
use std::io::{Write, stderr};
use std::path::{Path, PathBuf};

use crate::root;

/// Where Debian installs dk.brics.
pub const BRICS_JAR: &str = "/usr/share/java/automaton.jar";

/// Whether a program is on the `PATH`, or a file with this absolute path exists. If not, the test
/// is reported as skipped.
pub fn installed(tool: &str) -> bool {
    let path = env::var_os("PATH").unwrap();
    // Joining an absolute path to a folder gives that path.
    let is_on_path = env::split_paths(&path).any(|folder| folder.join(tool).exists());
    require(tool, is_on_path)
}

/// Whether `scripts/python.sh` has set up its environment. If not, the test is reported as skipped.
pub fn has_dask() -> bool {
    let is_set_up = root().join("target/python/requirements.txt").exists();
    require("Dask, which scripts/python.sh installs", is_set_up)
}

/// A file or folder of the public corpora, which are unpacked in the folder `NERODE_CORPORA`. If it
/// is not there, the test is reported as skipped.
pub fn corpus(name: &str) -> Option<PathBuf> {
    let path = env::var_os("NERODE_CORPORA").map(|folder| Path::new(&folder).join(name));
    let is_there = path.as_ref().is_some_and(|path| path.exists());
    if require(&format!("the corpus {name} in NERODE_CORPORA"), is_there) {
        path
    } else {
        None
    }
}

/// Whether two jobs can run at once. If not, the test is reported as skipped. Cores cannot be
/// installed, so their lack is no failure even under `NERODE_TEST_ALL`.
pub fn has_two_cores() -> bool {
    let has_two = std::thread::available_parallelism().is_ok_and(|cores| cores.get() > 1);
    if !has_two {
        report_skip("two cores");
    }
    has_two
}

/// Returns `is_there`. What is missing skips the test, or fails it under `NERODE_TEST_ALL`, as in
/// CI.
fn require(needed: &str, is_there: bool) -> bool {
    if !is_there {
        let may_skip = env::var_os("NERODE_TEST_ALL").is_none();
        assert!(
            may_skip,
            "NERODE_TEST_ALL is set, and this test needs {needed}"
        );
        report_skip(needed);
    }
    is_there
}

fn report_skip(needed: &str) {
    // The test harness names each thread after its test.
    let thread = std::thread::current();
    let test = thread.name().unwrap_or("a test");

    // The harness hides what a passing test prints with `eprintln!`, but not a direct write.
    let line = format!("skipped: {test} needs {needed}\n");
    stderr().write_all(line.as_bytes()).unwrap();
}
