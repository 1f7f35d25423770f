//! Opening one file: decompressing it, decoding it and telling its format.

use std::borrow::Cow;
use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use nerode_automata::Limits;

use super::Pieces;
use super::split::Splitter;
use crate::document::{self, ADVICE, Syntax};
use crate::text::{is_utf16, transcode_utf16};
use crate::{Format, IndexEntry, Item, Piece, Problem, ReadOptions, nrd};

/// A format is told from this many bytes.
const HEAD: usize = 4096;

type Bytes<'a> = Box<dyn Read + Send + 'a>;

/// What is known of a file before it is opened.
#[derive(Debug)]
pub struct File {
    pub name: Arc<str>,
    /// `None` for standard input.
    pub path: Option<PathBuf>,
    pub size: Option<u64>,
    pub in_folder: bool,
    pub options: Arc<ReadOptions>,
    /// The most bytes that one piece may hold.
    pub max_piece: usize,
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

impl Opened<'_> {
    /// The raw bytes read since the last call.
    pub fn progress(&self) -> u64 {
        self.uncounted.swap(0, Ordering::Relaxed)
    }
}

struct Counting<R>(R, Arc<AtomicU64>);

impl<R: Read> Read for Counting<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&count| _ = self.1.fetch_add(count as u64, Ordering::Relaxed))
    }
}

pub(super) fn once<'a>(piece: impl Piece + 'static) -> Pieces<'a> {
    Box::new(std::iter::once(Box::new(piece) as Box<dyn Piece>))
}

/// The first bytes of a stream, which it no longer has.
fn head(reader: &mut Bytes) -> io::Result<Vec<u8>> {
    let mut head = Vec::with_capacity(HEAD);
    reader.take(HEAD as u64).read_to_end(&mut head)?;
    Ok(head)
}

impl File {
    fn failed<'a>(&self, cause: impl ToString) -> Pieces<'a> {
        once(Item::Failed(Problem::new(&*self.name, cause)))
    }

    fn unreadable<'a>(&self, error: &io::Error) -> Pieces<'a> {
        self.failed(format!("cannot be read: {error}"))
    }

    fn open(&self) -> io::Result<std::fs::File> {
        std::fs::File::open(self.path.as_ref().ok_or(io::ErrorKind::NotFound)?)
    }

    pub(super) fn stream(self: Arc<Self>) -> Pieces<'static> {
        match self.open() {
            Ok(file) => self.pieces(Box::new(file)),
            Err(error) => self.unreadable(&error),
        }
    }

    pub(super) fn blocks(self: Arc<Self>, start: IndexEntry, end: IndexEntry) -> Pieces<'static> {
        match self.open().and_then(|mut file| file.seek(SeekFrom::Start(start.offset)).map(|_| file)) {
            Ok(file) => {
                let uncounted = Arc::<AtomicU64>::default();
                let reader = Box::new(Counting(file.take(end.offset - start.offset), uncounted.clone()));
                Box::new(
                    nrd::Reader::new(self, Opened { reader, uncounted, is_compressed: false })
                        .between(start, end),
                )
            }
            Err(error) => self.unreadable(&error),
        }
    }

    pub(super) fn pieces<'a>(self: Arc<Self>, raw: Bytes<'a>) -> Pieces<'a> {
        let (head, mut opened) = match unwrap(raw) {
            Ok(unwrapped) => unwrapped,
            Err(error) => return self.unreadable(&error),
        };
        let format = self
            .options
            .format
            .or_else(|| Format::detect(self.path.as_deref().and_then(Format::of_path), &head));
        let is_blank = head.trim_ascii().is_empty() && head.len() < HEAD;
        let syntax = self.path.as_deref().and_then(Syntax::of_path);
        if let Some(key) = &self.options.patterns_at {
            let syntax = self.options.format.and_then(|format| Syntax::named(format.name())).or(syntax);
            let has_no_extension = self.path.as_deref().and_then(Format::of_path).is_none();
            if syntax.is_some()
                || (has_no_extension
                    && !self.in_folder
                    && self.options.format.map_or(format.is_none(), Format::is_list))
            {
                return self.document(syntax, key, head, opened);
            }
        }
        match format {
            None if syntax.is_some() => {
                let problem = Problem::new(&*self.name, format!("is no automaton; {ADVICE}"));
                once(if self.in_folder { Item::PassedOver(problem) } else { Item::Failed(problem) })
            }
            None if self.in_folder => {
                once(Item::PassedOver(Problem::new(&*self.name, "is in no format that is known")))
            }
            Some(Format(Some(text))) if is_blank && text.empty.is_some() => {
                Box::new(Splitter::of_nothing(self, text, opened))
            }
            _ if is_blank => self.failed("is empty"),
            None => self.failed(format!(
                "is in no format that can be told from its content or its extension; name one with --from, or {ADVICE}",
            )),
            Some(Format(Some(text))) => Box::new(Splitter::new(self, text, head, opened)),
            Some(Format(None)) => {
                opened.reader = Box::new(Cursor::new(head).chain(opened.reader));
                Box::new(nrd::Reader::new(self, opened))
            }
        }
    }

    fn document<'a>(
        self: &Arc<Self>,
        syntax: Option<Syntax>,
        key: &str,
        mut bytes: Vec<u8>,
        opened: Opened,
    ) -> Pieces<'a> {
        // Its tree takes many times the memory of its text.
        let most = self.max_piece / 16;
        match opened.reader.take(most as u64).read_to_end(&mut bytes) {
            Err(error) => self.unreadable(&error),
            Ok(length) if length == most => self.failed(format!(
                "is longer than the limit of {} KiB for a document; raise --memory",
                most >> 10
            )),
            Ok(_) => Box::new(document::pieces(self, syntax, key, &bytes).into_iter()),
        }
    }
}

/// A text as UTF-8, if it was compressed or in UTF-16, and without its byte-order mark.
pub fn decoded<'a>(raw: impl Read + Send + 'a) -> io::Result<impl Read + 'a> {
    unwrap(Box::new(raw)).map(|(head, opened)| Cursor::new(head).chain(opened.reader))
}

/// Takes off compression, UTF-16 and a byte-order mark. Returns the first bytes, and the rest.
fn unwrap(raw: Bytes) -> io::Result<(Vec<u8>, Opened)> {
    let uncounted = Arc::<AtomicU64>::default();
    let mut reader: Bytes = Box::new(Counting(raw, uncounted.clone()));
    let mut first = head(&mut reader)?;
    let is_gzip = first.starts_with(&[0x1f, 0x8b]);
    // zstd's own frames, or the skippable one that parallel compressors put first.
    let is_compressed =
        is_gzip || matches!(first[..], [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..]);
    if is_compressed {
        let whole = Cursor::new(first).chain(reader);
        reader = if is_gzip {
            Box::new(flate2::read::MultiGzDecoder::new(whole))
        } else {
            Box::new(zstd::Decoder::new(whole)?)
        };
        first = head(&mut reader)?;
    }
    if let Some(encoding) = is_utf16(&first) {
        reader = Box::new(transcode_utf16(Cursor::new(first).chain(reader), encoding));
        first = head(&mut reader)?;
    }
    while first.starts_with("\u{feff}".as_bytes()) {
        first.drain(..3);
    }
    Ok((first, Opened { reader, uncounted, is_compressed }))
}

/// Whether a file starts with a text, once it is decompressed, or is empty.
pub fn starts_with(path: &Path, text: &str) -> bool {
    let head = std::fs::File::open(path).and_then(|file| unwrap(Box::new(file)));
    head.is_ok_and(|(head, _)| head.is_empty() || head.starts_with(text.as_bytes()))
}

/// A file that the worker itself opens.
pub(super) struct SmallFile(pub Arc<File>);

impl Piece for SmallFile {
    fn size(&self) -> usize {
        // It holds no memory until it is opened, so more of these can travel together.
        self.progress() as usize / 4 + 512
    }

    fn progress(&self) -> u64 {
        self.0.size.unwrap_or(0)
    }

    fn name(&self) -> Option<Cow<'_, str>> {
        Some(Cow::Borrowed(&self.0.name))
    }

    fn load(&self, limits: &Limits) -> Vec<Item> {
        let (mut items, mut bytes) = (Vec::new(), 0);
        for piece in self.0.clone().stream() {
            // Only a compressed file whose name does not say so can swell here.
            bytes += piece.size();
            if bytes > limits.max_bytes / 4 {
                return vec![Item::Failed(Problem::too_large(&self.0.name, limits))];
            }
            items.extend(piece.load(&limits.restarted()));
        }
        items
    }
}
