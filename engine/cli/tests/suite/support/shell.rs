//! Running the binary in a folder of its own.

use std::path::{Path, PathBuf};
use std::process::Command;

use nerode_testing::root;
use serde_json::Value;

pub const NERODE: &str = env!("CARGO_BIN_EXE_nerode");

/// A temporary folder, and the means to run scripts in it.
pub struct Shell {
    folder: tempfile::TempDir,
}

#[derive(Debug)]
pub struct Run {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Shell {
    pub fn new() -> Self {
        Self {
            folder: tempfile::tempdir().unwrap(),
        }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> &Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), bytes).unwrap();
        self
    }

    #[track_caller]
    pub fn bytes(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    #[track_caller]
    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }

    /// A Bash script, with `nerode` on the path and the repository in `$ROOT`.
    pub fn command(&self, script: &str) -> Command {
        let path = format!(
            "{}:{}",
            Path::new(NERODE).parent().unwrap().display(),
            std::env::var("PATH").unwrap()
        );
        let mut command = Command::new("bash");
        command
            .args(["-o", "pipefail", "-c", script])
            .current_dir(self.folder.path());
        command
            .env("PATH", path)
            .env("ROOT", root())
            .env_remove("RUST_LOG");
        command
    }

    pub fn run(&self, script: &str) -> Run {
        let output = self.command(script).output().unwrap();
        let [out, err] = [output.stdout, output.stderr]
            .map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        assert!(!err.contains("panicked"), "{script}: {err}");
        Run {
            status: output.status.code().unwrap_or(-1),
            out,
            err,
        }
    }

    /// Runs a script that must end with this status.
    #[track_caller]
    pub fn expect(&self, status: i32, script: &str) -> Run {
        let run = self.run(script);
        assert_eq!(run.status, status, "{script}\n{}\n{}", run.out, run.err);
        run
    }

    /// The output of a script whose every command must succeed.
    #[track_caller]
    pub fn ok(&self, script: &str) -> String {
        self.expect(0, &format!("set -e; {script}")).out
    }

    /// Runs a script that must end with status 2, and print this as part of its errors.
    #[track_caller]
    pub fn fails(&self, script: &str, message: &str) -> Run {
        let run = self.expect(2, script);
        assert!(
            run.err.contains(message),
            "{script}\nexpected: {message}\nfound: {}",
            run.err
        );
        run
    }

    #[track_caller]
    pub fn json(&self, script: &str) -> Value {
        serde_json::from_str(&self.ok(script)).unwrap()
    }
}

impl Run {
    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap()
    }
}
