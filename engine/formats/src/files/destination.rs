//! Where output goes. A file appears whole or not at all.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::identity::{FileId, resolved};
use super::temporary::Temporary;

/// How much output is gathered for one write.
const BUFFER_BYTES: usize = 1 << 16;

enum Stream {
    Plain(Box<dyn Write + Send>),
    Gzip(Box<flate2::write::GzEncoder<File>>),
    Zstd(zstd::Encoder<'static, File>),
}

impl Stream {
    /// Compresses what is written to a file, if the extension of `path` asks for that.
    fn to_file(file: File, path: &Path) -> io::Result<Self> {
        let extension = path.extension().unwrap_or_default();
        if extension.eq_ignore_ascii_case("gz") {
            let encoder = flate2::write::GzEncoder::new(file, flate2::Compression::default());
            Ok(Self::Gzip(Box::new(encoder)))
        } else if extension.eq_ignore_ascii_case("zst") {
            let mut encoder = zstd::Encoder::new(file, 0)?;
            encoder.include_checksum(true)?;
            Ok(Self::Zstd(encoder))
        } else {
            Ok(Self::Plain(Box::new(file)))
        }
    }

    fn finish(self) -> io::Result<()> {
        match self {
            Self::Plain(mut out) => out.flush(),
            Self::Gzip(out) => out.finish().map(drop),
            Self::Zstd(out) => out.finish().map(drop),
        }
    }

    fn writer(&mut self) -> &mut dyn Write {
        match self {
            Self::Plain(out) => out,
            Self::Gzip(out) => out,
            Self::Zstd(out) => out,
        }
    }
}

impl Write for Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer().flush()
    }
}

/// A buffered output whose errors name it. A file gets its name on [`commit`](Self::commit), and
/// is removed if it is dropped before.
pub struct Destination {
    name: String,
    out: BufWriter<Stream>,
    temporary: Option<Temporary>,
    /// The regular file that it replaces or adds to.
    existing: Option<FileId>,
}

/// An output that is written out, and only lacks its name.
pub(crate) struct Sealed {
    name: String,
    temporary: Option<Temporary>,
}

impl Destination {
    /// A file, or standard output for `-`.
    #[doc(hidden)]
    pub fn at(path: &Path) -> io::Result<Self> {
        if is_stdout(path) {
            Ok(Self::stdout())
        } else {
            Self::file(path)
        }
    }

    /// A file, compressed if its name ends in `.gz` or `.zst`. A device or a pipe is written
    /// directly.
    pub fn file(path: impl AsRef<Path>) -> io::Result<Self> {
        let path = path.as_ref();
        let name = path.display().to_string();
        let (stream, temporary) = open(path).map_err(|error| write_error(&name, &error))?;
        let existing = FileId::at(path);
        Ok(Self {
            name,
            out: BufWriter::with_capacity(BUFFER_BYTES, stream),
            temporary,
            existing,
        })
    }

    /// Any stream, such as standard output. `name` is for messages.
    pub fn stream(name: &str, out: impl Write + Send + 'static) -> Self {
        Self {
            name: name.into(),
            out: BufWriter::with_capacity(BUFFER_BYTES, Stream::Plain(Box::new(out))),
            temporary: None,
            existing: None,
        }
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// Standard output.
    #[doc(hidden)]
    pub fn stdout() -> Self {
        Self {
            existing: FileId::of_stdout(),
            ..Self::stream("standard output", io::stdout())
        }
    }

    pub(crate) fn existing(&self) -> Option<&FileId> {
        self.existing.as_ref()
    }

    /// The file that it is to become. A stream has none.
    pub(crate) fn target(&self) -> Option<&Path> {
        self.temporary.as_ref().map(Temporary::target)
    }

    pub(crate) fn is_same_file(&self, other: &Self) -> bool {
        let has_same_target = self.target().is_some() && self.target() == other.target();
        has_same_target || (self.existing.is_some() && self.existing == other.existing)
    }

    /// Writes out what is buffered, and gives a file its name.
    pub fn commit(self) -> io::Result<()> {
        self.seal()?.commit()
    }

    /// Writes out what is buffered.
    pub(crate) fn seal(self) -> io::Result<Sealed> {
        let Self {
            name,
            out,
            temporary,
            ..
        } = self;
        let stream = out.into_inner().map_err(io::IntoInnerError::into_error);
        stream
            .and_then(Stream::finish)
            .map_err(|error| write_error(&name, &error))?;
        Ok(Sealed { name, temporary })
    }
}

impl Sealed {
    /// Moves the file that this replaces to a hidden name, and returns that name. Nothing is moved
    /// if the two files have the same content.
    pub(crate) fn keep_earlier(&self) -> io::Result<Option<PathBuf>> {
        let kept = self
            .temporary
            .as_ref()
            .map_or(Ok(None), Temporary::keep_earlier);
        kept.map_err(|error| write_error(&self.name, &error))
    }

    pub(crate) fn commit(self) -> io::Result<()> {
        self.temporary
            .map_or(Ok(()), Temporary::commit)
            .map_err(|error| write_error(&self.name, &error))
    }
}

/// Opens a path for writing. A regular file is written under a temporary name.
fn open(path: &Path) -> io::Result<(Stream, Option<Temporary>)> {
    let (file, temporary) = match path.metadata() {
        // The shell has opened it, and has emptied it unless that was with `>>`.
        Ok(_) if is_descriptor(path) => (File::options().append(true).open(path)?, None),
        Ok(metadata) if !metadata.is_file() => (File::create(path)?, None),
        _ => {
            let (file, temporary) = Temporary::create(resolved(path))?;
            (file, Some(temporary))
        }
    };
    Ok((Stream::to_file(file, path)?, temporary))
}

/// Whether a path stands for a file that the process has open.
fn is_descriptor(path: &Path) -> bool {
    ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"]
        .iter()
        .any(|known| path.starts_with(known))
}

/// The same error, with a message that names the output.
pub(crate) fn write_error(name: &str, error: &io::Error) -> io::Error {
    // The temporary name that some errors carry would only confuse.
    let text = error.to_string();
    let cause = text.split(" at path ").next().unwrap_or(&text);
    io::Error::new(error.kind(), format!("cannot write {name}: {cause}"))
}

impl Write for Destination {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.out
            .write(bytes)
            .map_err(|error| write_error(&self.name, &error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out
            .flush()
            .map_err(|error| write_error(&self.name, &error))
    }
}

/// Whether a path stands for standard output.
pub fn is_stdout(path: &Path) -> bool {
    ["-", "/dev/stdout", "/dev/fd/1", "/proc/self/fd/1"]
        .iter()
        .any(|name| path.as_os_str() == *name)
}

/// Whether an output stands for a folder: it is one, or ends in a separator.
pub fn is_folder(path: &Path) -> bool {
    !is_stdout(path) && (path.to_string_lossy().ends_with(std::path::is_separator) || path.is_dir())
}
