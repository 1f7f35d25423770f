//! A file, and its bytes without their compression and their encoding.

use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use nerode_automata::Limits;

use super::encoding::{transcode_utf16, utf16_encoding};
use crate::ReadOptions;

/// A file up to this size is opened by the worker that parses it. A longer one is streamed.
pub(crate) const SMALL_FILE: u64 = 1 << 20;
/// A format is told from this many bytes.
pub(crate) const HEAD: usize = 4096;

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

pub(crate) type Bytes<'a> = Box<dyn Read + Send + 'a>;

/// What is known of a file before it is opened.
#[derive(Debug)]
pub struct File {
    pub name: Arc<str>,
    /// `None` for standard input.
    pub path: Option<PathBuf>,
    pub size: Option<u64>,
    pub in_folder: bool,
    pub options: Arc<ReadOptions>,
    /// Their `max_bytes` is the most that one piece may hold.
    pub limits: Limits,
    /// The total of the progress bar, which a stream adds to once it knows its length.
    pub total: Arc<AtomicU64>,
}

/// A file's content, decompressed and decoded.
pub struct Opened<'a> {
    pub reader: Bytes<'a>,
    /// The raw bytes that have been read and not yet counted as progress.
    uncounted: Arc<AtomicU64>,
    pub is_compressed: bool,
}

impl<'a> Opened<'a> {
    /// Bytes that need no decoding.
    pub(crate) fn raw(reader: impl Read + Send + 'a) -> Self {
        let uncounted = Arc::<AtomicU64>::default();
        Self {
            reader: Box::new(Counting {
                reader,
                count: uncounted.clone(),
            }),
            uncounted,
            is_compressed: false,
        }
    }

    /// The raw bytes read since the last call.
    pub fn progress(&self) -> u64 {
        self.uncounted.swap(0, Ordering::Relaxed)
    }
}

/// Counts the bytes that are read through it.
struct Counting<R> {
    reader: R,
    count: Arc<AtomicU64>,
}

impl<R: Read> Read for Counting<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.reader.read(buffer)?;
        self.count.fetch_add(length as u64, Ordering::Relaxed);
        Ok(length)
    }
}

/// Takes the first [`HEAD`] bytes off a stream.
fn head(reader: &mut Bytes) -> io::Result<Vec<u8>> {
    let mut head = Vec::with_capacity(HEAD);
    reader.take(HEAD as u64).read_to_end(&mut head)?;
    Ok(head)
}

/// A text as UTF-8, if it was compressed or in UTF-16, and without its byte-order mark.
pub fn decoded<'a>(raw: impl Read + Send + 'a) -> io::Result<impl Read + 'a> {
    decode(Box::new(raw)).map(|(head, opened)| Cursor::new(head).chain(opened.reader))
}

/// The bytes of a file, or those that it stands for if it is compressed.
pub fn decompressed<'a>(raw: impl Read + Send + 'a) -> io::Result<impl Read + 'a> {
    decompress(Box::new(raw)).map(|(head, opened)| Cursor::new(head).chain(opened.reader))
}

/// Takes off gzip or zstd. Returns the first bytes, and the rest.
fn decompress(raw: Bytes) -> io::Result<(Vec<u8>, Opened)> {
    let mut opened = Opened::raw(raw);
    let first = head(&mut opened.reader)?;
    let is_gzip = first.starts_with(&[0x1f, 0x8b]);
    // zstd's own frames, or the skippable one that parallel compressors put first.
    let is_zstd = matches!(
        first[..],
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..]
    );
    if !is_gzip && !is_zstd {
        return Ok((first, opened));
    }

    let whole = Cursor::new(first).chain(opened.reader);
    opened.reader = if is_gzip {
        Box::new(flate2::read::MultiGzDecoder::new(whole))
    } else {
        Box::new(zstd::Decoder::new(whole)?)
    };
    opened.is_compressed = true;
    let first = head(&mut opened.reader)?;
    Ok((first, opened))
}

/// Takes off compression, UTF-16 and a byte-order mark. Returns the first bytes, and the rest.
pub(crate) fn decode(raw: Bytes) -> io::Result<(Vec<u8>, Opened)> {
    let (mut first, mut opened) = decompress(raw)?;
    if let Some(encoding) = utf16_encoding(&first) {
        let whole = Cursor::new(first).chain(opened.reader);
        opened.reader = Box::new(transcode_utf16(whole, encoding));
        first = head(&mut opened.reader)?;
    }
    while first.starts_with(BYTE_ORDER_MARK) {
        first.drain(..BYTE_ORDER_MARK.len());
    }
    Ok((first, opened))
}

/// Whether a file starts with a text, once it is decompressed, or is empty.
pub fn starts_with(path: &Path, text: &str) -> bool {
    let head = std::fs::File::open(path).and_then(|file| decode(Box::new(file)));
    head.is_ok_and(|(head, _)| head.is_empty() || head.starts_with(text.as_bytes()))
}
