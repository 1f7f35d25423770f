//! Where output goes. A file appears whole or not at all.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::temporary::Temporary;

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
}

impl Destination {
    /// A file, compressed if its name ends in `.gz` or `.zst`. A device or a pipe is written directly.
    pub fn file(path: impl AsRef<Path>) -> io::Result<Self> {
        let path = path.as_ref();
        let name = path.display().to_string();
        let open = || {
            let (file, temporary) = match path.metadata() {
                Ok(metadata) if !metadata.is_file() => (File::create(path)?, None),
                _ => Temporary::create(path.canonicalize().unwrap_or(path.into()))
                    .map(|(file, temporary)| (file, Some(temporary)))?,
            };
            let stream = match path.extension().map(|extension| extension.to_ascii_lowercase()) {
                Some(extension) if extension == "gz" => Stream::Gzip(Box::new(
                    flate2::write::GzEncoder::new(file, flate2::Compression::default()),
                )),
                Some(extension) if extension == "zst" => Stream::Zstd(zstd::Encoder::new(file, 0)?),
                _ => Stream::Plain(Box::new(file)),
            };
            Ok((stream, temporary))
        };
        let (stream, temporary) = open().map_err(|error| named(&name, &error))?;
        Ok(Self { name, out: BufWriter::with_capacity(1 << 16, stream), temporary })
    }

    /// Any stream, such as standard output. `name` is for messages.
    pub fn stream(name: &str, out: impl Write + Send + 'static) -> Self {
        Self {
            name: name.into(),
            out: BufWriter::with_capacity(1 << 16, Stream::Plain(Box::new(out))),
            temporary: None,
        }
    }

    /// Writes out what is buffered, and gives a file its name.
    pub fn commit(self) -> io::Result<()> {
        let Self { name, out, temporary } = self;
        let finish = || {
            match out.into_inner().map_err(io::IntoInnerError::into_error)? {
                Stream::Plain(mut out) => out.flush()?,
                Stream::Gzip(out) => _ = out.finish()?,
                Stream::Zstd(out) => _ = out.finish()?,
            }
            temporary.map_or(Ok(()), Temporary::commit)
        };
        finish().map_err(|error| named(&name, &error))
    }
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
