//! A file that only grows at its end, and that any thread can read anywhere.

use std::fmt;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use nerode_automata::Setting;
/// A file of tapes and extents.
pub struct Spool {
    /// The file, or the folder of one without a name.
    path: PathBuf,
    /// Without one, it is opened while a tape is played, so that thousands can be at hand.
    file: Option<Mutex<Box<dyn Store>>>,
}

trait Store: Read + Write + Seek + Send {}

impl<T: Read + Write + Seek + Send> Store for T {}

/// Where some bytes are in a spool.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, bincode::Encode, bincode::Decode)]
pub struct Extent {
    offset: u64,
    length: usize,
    checksum: u32,
}

impl fmt::Debug for Spool {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Spool").field(&self.path).finish()
    }
}

impl Spool {
    /// A file without a name, which is gone however the process ends.
    pub fn temporary(folder: &Path) -> io::Result<Arc<Self>> {
        let spool = Self {
            path: folder.into(),
            file: None,
        };
        let file =
            tempfile::tempfile_in(folder).map_err(|error| spool.failed("write to", &error))?;
        Ok(Self::over(folder, file))
    }

    /// Like [`temporary`](Self::temporary), but it stays in memory while it is no longer than this.
    pub fn buffered(folder: &Path, bytes: usize) -> Arc<Self> {
        let file = Box::new(tempfile::spooled_tempfile_in(bytes, folder));
        Arc::new(Self {
            path: folder.into(),
            file: Some(Mutex::new(file)),
        })
    }

    pub fn over(path: &Path, file: File) -> Arc<Self> {
        Arc::new(Self {
            path: path.into(),
            file: Some(Mutex::new(Box::new(file))),
        })
    }

    pub fn closed(path: &Path) -> Arc<Self> {
        Arc::new(Self {
            path: path.into(),
            file: None,
        })
    }

    fn with<T>(&self, action: impl FnOnce(&mut dyn Store) -> io::Result<T>) -> io::Result<T> {
        match &self.file {
            Some(file) => action(&mut **file.lock().unwrap_or_else(PoisonError::into_inner)),
            None => action(&mut File::open(&self.path)?),
        }
    }

    fn failed(&self, verb: &str, error: &io::Error) -> io::Error {
        let (text, path) = (error.to_string(), self.path.display());
        let cause = text.split(" at path ").next().unwrap_or_default();
        let cure = if self.path.is_dir() || !self.path.exists() && verb != "read" {
            format!(
                "; choose another folder with {temp_dir}",
                temp_dir = Setting::TemporaryFolder
            )
        } else {
            String::new()
        };
        io::Error::new(error.kind(), format!("cannot {verb} {path}: {cause}{cure}"))
    }

    pub fn damaged(&self) -> io::Error {
        io::Error::other(format!(
            "{} is damaged; delete it and run again",
            self.path.display()
        ))
    }

    /// Appends bytes, and returns their offset.
    pub fn append(&self, bytes: &[u8]) -> io::Result<u64> {
        let append = |file: &mut dyn Store| {
            file.seek(SeekFrom::End(0))
                .and_then(|offset| file.write_all(bytes).map(|()| offset))
        };
        self.with(append)
            .map_err(|error| self.failed("write to", &error))
    }

    pub fn store(&self, bytes: &[u8]) -> io::Result<Extent> {
        Ok(Extent {
            offset: self.append(bytes)?,
            length: bytes.len(),
            checksum: crc32fast::hash(bytes),
        })
    }

    pub fn fetch(&self, extent: Extent) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; extent.length];
        self.read(SeekFrom::Start(extent.offset), &mut bytes)?;
        if crc32fast::hash(&bytes) == extent.checksum {
            Ok(bytes)
        } else {
            Err(self.damaged())
        }
    }

    pub fn read(&self, from: SeekFrom, bytes: &mut [u8]) -> io::Result<()> {
        self.with(|file| file.seek(from).and_then(|_| file.read_exact(bytes)))
            .map_err(|error| match error.kind() {
                io::ErrorKind::UnexpectedEof | io::ErrorKind::InvalidInput => self.damaged(),
                _ => self.failed("read", &error),
            })
    }
}
