//! A file that only grows at its end, and that any thread can read anywhere.

use std::fmt;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use nerode_automata::Setting;

/// A file that holds tapes, and runs of bytes that are fetched by their [`Extent`].
pub struct Spool {
    /// The file, or the folder of one without a name.
    path: PathBuf,
    /// If this is `None`, the file is opened for each read, so that thousands of spools need no
    /// open files.
    file: Option<Mutex<Box<dyn Backing>>>,
}

trait Backing: Read + Write + Seek + Send {}

impl<T: Read + Write + Seek + Send> Backing for T {}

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

    /// A spool in a file that is open already.
    pub fn over(path: &Path, file: File) -> Arc<Self> {
        Arc::new(Self {
            path: path.into(),
            file: Some(Mutex::new(Box::new(file))),
        })
    }

    /// A spool that is only read, and keeps no file open.
    pub fn closed(path: &Path) -> Arc<Self> {
        Arc::new(Self {
            path: path.into(),
            file: None,
        })
    }

    fn with<T>(&self, action: impl FnOnce(&mut dyn Backing) -> io::Result<T>) -> io::Result<T> {
        match &self.file {
            Some(file) => action(&mut **file.lock().unwrap_or_else(PoisonError::into_inner)),
            None => action(&mut File::open(&self.path)?),
        }
    }

    fn failed(&self, verb: &str, error: &io::Error) -> io::Error {
        let path = self.path.display();
        // The crate `tempfile` appends a path of its own to the message.
        let text = error.to_string();
        let cause = text.split(" at path ").next().unwrap_or_default();

        let is_about_folder = self.path.is_dir() || (!self.path.exists() && verb != "read");
        let advice = if is_about_folder {
            format!("; choose another folder with {}", Setting::TemporaryFolder)
        } else {
            String::new()
        };
        io::Error::new(
            error.kind(),
            format!("cannot {verb} {path}: {cause}{advice}"),
        )
    }

    pub fn damaged(&self) -> io::Error {
        io::Error::other(format!(
            "{} is damaged; delete it and run again",
            self.path.display()
        ))
    }

    /// Appends bytes, and returns their offset.
    pub fn append(&self, bytes: &[u8]) -> io::Result<u64> {
        let append = |file: &mut dyn Backing| {
            let offset = file.seek(SeekFrom::End(0))?;
            file.write_all(bytes)?;
            Ok(offset)
        };
        self.with(append)
            .map_err(|error| self.failed("write to", &error))
    }

    /// Appends bytes that can be [fetched](Self::fetch) later.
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
