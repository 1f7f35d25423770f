//! Opening one file: detecting its format, and handing it to that format's reader.

use std::borrow::Cow;
use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::sync::Arc;

use nerode_automata::{Limits, Setting};

use super::split::Splitter;
use crate::document::{self, Syntax};
use crate::files::{Bytes, File, HEAD, Opened, decode};
use crate::options::advice_for_documents;
use crate::piece::Pieces;
use crate::text::Fault;
use crate::{Format, IndexEntry, Item, Piece, Problem, nrd};

/// A piece may hold this fraction of the limit on memory as raw text. The rest is for what is
/// parsed from it.
const TEXT_SHARE: usize = 4;

pub(super) fn once<'a>(piece: impl Piece + 'static) -> Pieces<'a> {
    Box::new(std::iter::once(Box::new(piece) as Box<dyn Piece>))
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
        let opened = self.open().and_then(|mut file| {
            file.seek(SeekFrom::Start(start.offset))?;
            Ok(Opened::raw(file.take(end.offset - start.offset)))
        });
        match opened {
            Ok(opened) => Box::new(nrd::Reader::new(self, opened).between(start, end)),
            Err(error) => self.unreadable(&error),
        }
    }

    pub(super) fn pieces<'a>(self: Arc<Self>, raw: Bytes<'a>) -> Pieces<'a> {
        let (head, mut opened) = match decode(raw) {
            Ok(decoded) => decoded,
            Err(error) => return self.unreadable(&error),
        };
        let format = self
            .options
            .format
            .or_else(|| Format::detect(self.format_by_extension(), &head));

        if let Some(key) = &self.options.patterns_at {
            let syntax = self.document_syntax(format);
            if syntax.is_some() || self.may_be_document(format) {
                return self.document(syntax, key, head, opened);
            }
        }

        if format.is_none_or(|format| format == Format::MATA)
            && let Some(cause) = crate::format::foreign(&head)
        {
            return match format {
                None => self.no_automaton(cause),
                Some(_) => self.failed(cause),
            };
        }

        let is_blank = head.trim_ascii().is_empty() && head.len() < HEAD;
        let Some(format) = format else {
            return self.of_unknown_format(is_blank);
        };
        match format.text {
            Some(text) if is_blank && text.empty.is_some() => {
                Box::new(Splitter::of_empty_file(self, text, opened))
            }
            _ if is_blank => self.failed("is empty"),
            Some(text) => Box::new(Splitter::new(self, text, head, opened)),
            None => {
                opened.reader = Box::new(Cursor::new(head).chain(opened.reader));
                Box::new(nrd::Reader::new(self, opened))
            }
        }
    }

    fn format_by_extension(&self) -> Option<Format> {
        self.path.as_deref().and_then(Format::of_path)
    }

    fn syntax_by_extension(&self) -> Option<Syntax> {
        self.path.as_deref().and_then(Syntax::of_path)
    }

    /// The kind of document that the options, the extension or the detected format name.
    fn document_syntax(&self, format: Option<Format>) -> Option<Syntax> {
        let by_option = self
            .options
            .format
            .and_then(|format| Syntax::named(format.name()));
        let by_format = (format == Some(Format::MARKDOWN)).then_some(Syntax::Markdown);
        by_option.or(self.syntax_by_extension()).or(by_format)
    }

    /// Whether to try each syntax on a file that names none. That is done for a file that was
    /// itself an argument, if nothing says that it holds automata.
    fn may_be_document(&self, format: Option<Format>) -> bool {
        let has_no_automata = match self.options.format {
            Some(given) => given.is_list(),
            None => format.is_none(),
        };
        has_no_automata && !self.in_folder && self.format_by_extension().is_none()
    }

    /// A file that is something else than an automaton. In a folder that is no failure.
    fn no_automaton<'a>(&self, cause: impl ToString) -> Pieces<'a> {
        if self.in_folder {
            once(Item::PassedOver(Problem::new(&*self.name, cause)))
        } else {
            self.failed(cause)
        }
    }

    fn of_unknown_format<'a>(&self, is_blank: bool) -> Pieces<'a> {
        if self.syntax_by_extension().is_some() {
            self.no_automaton(format!("is no automaton; {}", advice_for_documents()))
        } else if self.in_folder {
            self.no_automaton("is in no format that is known")
        } else if is_blank {
            self.failed("is empty")
        } else {
            self.failed(format!(
                "is in no format that can be told from its content or its extension; name one with \
                 {}, or {}",
                Setting::InputFormat,
                advice_for_documents()
            ))
        }
    }

    fn document<'a>(
        self: &Arc<Self>,
        syntax: Option<Syntax>,
        key: &str,
        mut bytes: Vec<u8>,
        opened: Opened,
    ) -> Pieces<'a> {
        // No worker has anything to do yet, so it may use their share of memory as well as its own.
        let limits = self
            .limits
            .with_max_bytes(2 * self.limits.max_bytes)
            .restarted();
        let most = limits.max_bytes / TEXT_SHARE;
        match opened.reader.take(most as u64).read_to_end(&mut bytes) {
            Err(error) => self.unreadable(&error),
            Ok(length) if length == most => {
                let cause = format!(
                    "is longer than the limit of {} KiB for a document; raise {memory}",
                    most >> 10,
                    memory = Setting::Memory
                );
                once(Fault::over_limit(cause).into_item(&self.name, false))
            }
            Ok(_) => Box::new(document::pieces(self, syntax, key, &bytes, &limits).into_iter()),
        }
    }
}

/// A file that the worker itself opens.
pub(super) struct SmallFile {
    pub file: Arc<File>,
}

impl Piece for SmallFile {
    fn size(&self) -> usize {
        // It holds no memory until it is opened, so it counts for a quarter of its length and more
        // of these are handed out together. The constant keeps an empty file from being free.
        self.progress() as usize / 4 + 512
    }

    fn progress(&self) -> u64 {
        self.file.size.unwrap_or(0)
    }

    fn name(&self) -> Option<Cow<'_, str>> {
        Some(Cow::Borrowed(&self.file.name))
    }

    fn load(&self, limits: &Limits) -> Vec<Item> {
        let mut items = Vec::new();
        let mut bytes = 0;
        for piece in self.file.clone().stream() {
            // Only a compressed file whose name does not say so can grow this large.
            bytes += piece.size();
            if bytes > limits.max_bytes / TEXT_SHARE {
                return vec![Item::Failed(Problem::too_large(&self.file.name, limits))];
            }
            items.extend(piece.load(&limits.restarted()));
        }
        items
    }
}
