//! Files and folders that must not outlive the run, even when a signal ends it.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// What has to be removed if the process is told to stop.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes every unfinished output, and lets none be started or finished after that. It is for a
/// process that is about to exit on a signal.
pub fn remove_unfinished_files() {
    let paths = unfinished();
    paths.iter().for_each(|path| remove(path));
    std::mem::forget(paths);
}

/// Like [`remove_unfinished_files`], from anywhere: this thread may itself be starting a file.
pub fn abandon_unfinished_files() {
    let attempt = |_| {
        UNFINISHED
            .try_lock()
            .inspect_err(|_| std::thread::sleep(std::time::Duration::from_millis(5)))
            .ok()
    };
    if let Some(paths) = (0..20).find_map(attempt) {
        paths.iter().for_each(|path| remove(path));
        std::mem::forget(paths);
    }
}

/// Whether a path has the name of a file that is being written.
pub fn is_unfinished(path: &Path) -> bool {
    path.file_name()
        .and_then(|name| name.to_str())
        .is_some_and(|name| name.starts_with(".nerode-") && name.ends_with(".part"))
}

/// A hidden file beside the final one, removed unless it is renamed.
pub struct Temporary {
    path: PathBuf,
    target: PathBuf,
}

impl Temporary {
    /// The file that is to become `target`.
    pub fn create(target: PathBuf) -> io::Result<(File, Self)> {
        let mut paths = unfinished();
        let folder = target
            .parent()
            .filter(|parent| !parent.as_os_str().is_empty())
            .unwrap_or(Path::new("."));
        // Made as any other file is, and not with the private mode of a temporary one.
        let created = tempfile::Builder::new()
            .prefix(".nerode-")
            .suffix(".part")
            .make_in(folder, |path| File::create_new(path))?;
        let (file, path) = created.keep().map_err(|error| error.error)?;
        if let Ok(earlier) = target.metadata() {
            _ = file.set_permissions(earlier.permissions());
        }
        paths.push(path.clone());
        Ok((file, Self { path, target }))
    }

    pub(crate) fn target(&self) -> &Path {
        &self.target
    }

    /// Moves the file that this is to replace to a hidden name beside it, unless they are the same.
    pub(crate) fn keep_earlier(&self) -> io::Result<Option<PathBuf>> {
        let digest = |path: &Path| {
            io::Result::Ok(
                blake3::Hasher::new()
                    .update_reader(File::open(path)?)?
                    .finalize(),
            )
        };
        if digest(&self.path)? == digest(&self.target)? {
            return Ok(None);
        }
        let name = self.target.file_name().unwrap_or_default().display();
        let numbered = |number: u64| self.target.with_file_name(format!(".{name}.~{number}~"));
        let kept = (1..)
            .map(numbered)
            .find(|path| !path.exists())
            .expect("some number is free");
        fs::rename(&self.target, &kept).map(|()| Some(kept))
    }

    /// Gives the file its final name.
    pub fn commit(self) -> io::Result<()> {
        let _no_signal_now = unfinished();
        fs::rename(&self.path, &self.target)
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        discard(&self.path);
    }
}

/// A temporary folder, removed with all that is in it.
#[derive(Debug)]
pub struct Scratch(PathBuf);

impl Scratch {
    /// A new folder within another.
    pub fn new(parent: &Path) -> io::Result<Self> {
        Self::named(tempfile::Builder::new().prefix("nerode-"), parent)
    }

    /// A hidden one, for outputs that wait for the end of the run. Reading its parent passes it over.
    pub(crate) fn for_outputs(parent: &Path) -> io::Result<Self> {
        Self::named(
            tempfile::Builder::new().prefix(".nerode-").suffix(".part"),
            parent,
        )
    }

    fn named(builder: &tempfile::Builder, parent: &Path) -> io::Result<Self> {
        let mut paths = unfinished();
        let path = builder.tempdir_in(parent)?.keep();
        paths.push(path.clone());
        Ok(Self(path))
    }

    /// Moves all its files to another folder. No signal ends the process halfway.
    pub(crate) fn empty_into(&self, folder: &Path) -> io::Result<()> {
        let _no_signal_now = unfinished();
        for entry in self.0.read_dir()? {
            let entry = entry?;
            fs::rename(entry.path(), folder.join(entry.file_name()))?;
        }
        Ok(())
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        &self.0
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        discard(&self.0);
    }
}

fn discard(path: &Path) {
    let mut paths = unfinished();
    paths.retain(|other| other != path);
    remove(path);
}

fn remove(path: &Path) {
    _ = fs::remove_file(path).or_else(|_| fs::remove_dir_all(path));
}
