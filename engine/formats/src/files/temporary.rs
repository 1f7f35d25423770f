//! Files and folders that must not outlive the run, even when a signal ends it.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// The start and the end of the name of an output that is still being written.
const PREFIX: &str = ".nerode-";
const SUFFIX: &str = ".part";

/// [`abandon_unfinished_files`] tries the lock this often, with this pause after each failure. It
/// cannot wait for good, since its own thread may hold the lock.
const LOCK_ATTEMPTS: usize = 20;
const LOCK_PAUSE: Duration = Duration::from_millis(5);

/// What has to be removed if the process is told to stop.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes every unfinished output, and lets none be started or finished after that. It is for a
/// process that is about to exit on a signal.
pub fn remove_unfinished_files() {
    remove_all_and_keep_locked(unfinished());
}

/// Like [`remove_unfinished_files`], from anywhere: this thread may itself be starting a file.
pub fn abandon_unfinished_files() {
    for _ in 0..LOCK_ATTEMPTS {
        if let Ok(paths) = UNFINISHED.try_lock() {
            remove_all_and_keep_locked(paths);
            return;
        }
        std::thread::sleep(LOCK_PAUSE);
    }
}

/// The lock is never released, so no other thread can start or finish a file afterwards.
fn remove_all_and_keep_locked(paths: MutexGuard<Vec<PathBuf>>) {
    for path in paths.iter() {
        remove(path);
    }
    std::mem::forget(paths);
}

/// Whether a path has the name of a file that is being written.
pub fn is_unfinished(path: &Path) -> bool {
    path.file_name()
        .and_then(|name| name.to_str())
        .is_some_and(|name| name.starts_with(PREFIX) && name.ends_with(SUFFIX))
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
            .prefix(PREFIX)
            .suffix(SUFFIX)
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
        if digest(&self.path)? == digest(&self.target)? {
            return Ok(None);
        }
        let name = self.target.file_name().unwrap_or_default().display();
        let numbered = |number: u64| self.target.with_file_name(format!(".{name}.~{number}~"));
        let kept = (1..)
            .map(numbered)
            .find(|path| !path.exists())
            .expect("some number is free");
        fs::rename(&self.target, &kept)?;
        Ok(Some(kept))
    }

    /// Gives the file its final name.
    pub fn commit(self) -> io::Result<()> {
        let _holds_off_signal_cleanup = unfinished();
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

    /// A hidden one, for outputs that wait for the end of the run. Reading its parent passes it
    /// over.
    pub(crate) fn for_outputs(parent: &Path) -> io::Result<Self> {
        Self::named(
            tempfile::Builder::new().prefix(PREFIX).suffix(SUFFIX),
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
        let _holds_off_signal_cleanup = unfinished();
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

fn digest(path: &Path) -> io::Result<blake3::Hash> {
    let mut hasher = blake3::Hasher::new();
    hasher.update_reader(File::open(path)?)?;
    Ok(hasher.finalize())
}

fn discard(path: &Path) {
    let mut paths = unfinished();
    paths.retain(|other| other != path);
    remove(path);
}

fn remove(path: &Path) {
    _ = fs::remove_file(path).or_else(|_| fs::remove_dir_all(path));
}
