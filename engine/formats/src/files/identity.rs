//! Telling whether two paths lead to one file, through links, `..` and other spellings.

use std::fs::Metadata;
use std::path::{Path, PathBuf};

/// The most symbolic links that are followed in a row. Linux has the same limit.
const MAX_LINKS: usize = 40;

/// A regular file that exists: its device and inode on Unix, and elsewhere its canonical path.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct FileId(#[cfg(unix)] (u64, u64), #[cfg(not(unix))] PathBuf);

impl FileId {
    /// The file that a path leads to, if it leads to a regular one.
    pub fn at(path: &Path) -> Option<Self> {
        Self::of(&path.metadata().ok().filter(Metadata::is_file)?, path)
    }

    #[cfg(unix)]
    fn of(metadata: &Metadata, _: &Path) -> Option<Self> {
        use std::os::unix::fs::MetadataExt;
        Some(Self((metadata.dev(), metadata.ino())))
    }

    #[cfg(not(unix))]
    fn of(_: &Metadata, path: &Path) -> Option<Self> {
        path.canonicalize().ok().map(Self)
    }

    /// The file that standard input comes from, if it does.
    pub fn of_stdin() -> Option<Self> {
        Self::at(Path::new("/dev/stdin"))
    }

    /// The file that standard output goes to, if it does.
    pub fn of_stdout() -> Option<Self> {
        Self::at(Path::new("/dev/stdout"))
    }
}

/// Where a path leads, as one spelling without links, whether or not there is a file yet.
pub fn resolved(path: &Path) -> PathBuf {
    let mut path = std::path::absolute(path).unwrap_or(path.into());
    for _ in 0..MAX_LINKS {
        let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else {
            break;
        };
        let folder = folder.canonicalize().unwrap_or(folder.into());
        match folder.join(name).read_link() {
            Ok(target) => path = folder.join(target),
            Err(_) => return folder.join(name),
        }
    }
    path
}
