//! Where output goes. A file appears whole or not at all.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::files::Temporary;
use crate::{Existing, Overlap, Source};

enum Stream {
    Plain(Box<dyn Write + Send>),
    Gzip(Box<flate2::write::GzEncoder<File>>),
    Zstd(zstd::Encoder<'static, File>),
}

impl Stream {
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
    existing: Option<Arc<Existing>>,
    /// Whether it would replace what may be an input.
    overlap: Overlap,
}

impl Destination {
    /// A file, compressed if its name ends in `.gz` or `.zst`. A device or a pipe is written directly.
    pub fn file(path: impl AsRef<Path>) -> io::Result<Self> {
        let path = path.as_ref();
        let name = path.display().to_string();
        let open = || {
            let (file, temporary) = match path.metadata() {
                // The shell has opened it, and has emptied it unless that was with `>>`.
                Ok(_) if is_descriptor(path) => (File::options().append(true).open(path)?, None),
                Ok(metadata) if !metadata.is_file() => (File::create(path)?, None),
                _ => Temporary::create(path.canonicalize().unwrap_or(path.into()))
                    .map(|(file, temporary)| (file, Some(temporary)))?,
            };
            let stream = match path.extension().map(|extension| extension.to_ascii_lowercase()) {
                Some(extension) if extension == "gz" => Stream::Gzip(Box::new(
                    flate2::write::GzEncoder::new(file, flate2::Compression::default()),
                )),
                Some(extension) if extension == "zst" => {
                    let mut encoder = zstd::Encoder::new(file, 0)?;
                    encoder.include_checksum(true)?;
                    Stream::Zstd(encoder)
                }
                _ => Stream::Plain(Box::new(file)),
            };
            Ok((stream, temporary))
        };
        let (stream, temporary) = open().map_err(|error| named(&name, &error))?;
        let existing = Existing::at(path).map(Arc::new);
        Ok(Self {
            name,
            out: BufWriter::with_capacity(1 << 16, stream),
            temporary,
            existing,
            overlap: Overlap::Apart,
        })
    }

    /// Any stream, such as standard output. `name` is for messages.
    pub fn stream(name: &str, out: impl Write + Send + 'static) -> Self {
        Self {
            name: name.into(),
            out: BufWriter::with_capacity(1 << 16, Stream::Plain(Box::new(out))),
            temporary: None,
            existing: None,
            overlap: Overlap::Apart,
        }
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// Standard output.
    #[doc(hidden)]
    pub fn stdout() -> Self {
        Self { existing: Existing::stdout().map(Arc::new), ..Self::stream("standard output", io::stdout()) }
    }

    /// Keeps `source` from reading this in a folder, and notes whether it would replace an input.
    #[doc(hidden)]
    pub fn beside(&mut self, source: &mut Source) -> io::Result<Overlap> {
        let overlap = source.avoid(self.existing.clone());
        if overlap >= Overlap::InPart && self.temporary.is_none() {
            return Err(io::Error::other(format!("{} is also an input; write to another file", self.name)));
        }
        self.overlap = self.overlap.max(overlap);
        Ok(overlap)
    }

    /// Like [`beside`](Self::beside), for a table that starts with `header`. It never takes the place
    /// of an input, nor of any file among the inputs but an earlier such table.
    #[doc(hidden)]
    pub fn table_beside(&mut self, source: &mut Source, header: &str) -> io::Result<()> {
        let overlap = self.beside(source)?;
        let is_earlier = || crate::files::starts_with(Path::new(&self.name), header);
        if overlap >= Overlap::InPart || (overlap == Overlap::InFolder && !is_earlier()) {
            return Err(io::Error::other(format!(
                "{} is an input, and would be lost; write the table to another file",
                self.name
            )));
        }
        self.overlap = Overlap::Apart;
        Ok(())
    }

    /// Refuses to replace an input after so many automata have failed, since they would be lost.
    #[doc(hidden)]
    pub fn spare_input(&self, failed: u64) -> io::Result<()> {
        if failed > 0 && self.overlap != Overlap::Apart {
            let name = &self.name;
            return Err(io::Error::other(format!(
                "{name} is among the inputs, and is left as it was since something failed; write to another file"
            )));
        }
        Ok(())
    }

    /// Writes out what is buffered, and gives a file its name.
    pub fn commit(self) -> io::Result<()> {
        self.commit_keeping().map(drop)
    }

    /// A file among the inputs that was not read may be an earlier output, or the only copy of
    /// something. Unless it stays the same, it is kept under a hidden name, which is returned.
    pub(crate) fn commit_keeping(self) -> io::Result<Option<PathBuf>> {
        let Self { name, out, temporary, overlap, .. } = self;
        let finish = || {
            match out.into_inner().map_err(io::IntoInnerError::into_error)? {
                Stream::Plain(mut out) => out.flush()?,
                Stream::Gzip(out) => _ = out.finish()?,
                Stream::Zstd(out) => _ = out.finish()?,
            }
            let Some(temporary) = temporary else { return Ok(None) };
            let is_unread = matches!(overlap, Overlap::InFolder | Overlap::InPart);
            let kept = if is_unread { temporary.keep_earlier()? } else { None };
            temporary.commit().map(|()| kept)
        };
        finish().map_err(|error| named(&name, &error))
    }
}

/// Whether a path stands for a file that the process has open.
fn is_descriptor(path: &Path) -> bool {
    ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"].iter().any(|known| path.starts_with(known))
}

fn named(name: &str, error: &io::Error) -> io::Error {
    // The temporary name that some errors carry would only confuse.
    let text = error.to_string();
    io::Error::new(
        error.kind(),
        format!("cannot write {name}: {}", text.split(" at path ").next().unwrap_or(&text)),
    )
}

impl Write for Destination {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.out.write(bytes).map_err(|error| named(&self.name, &error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush().map_err(|error| named(&self.name, &error))
    }
}
