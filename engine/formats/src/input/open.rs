//! Opening one file: telling its format, and handing it to the reader of that.

use std::borrow::Cow;
use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::sync::Arc;

use nerode_automata::{Limits, Setting};

use super::split::Splitter;
use crate::document::{self, Syntax};
use crate::files::{Bytes, File, HEAD, Opened, unwrap};
use crate::options::advice_for_documents;
use crate::piece::Pieces;
use crate::text::Fault;
use crate::{Format, IndexEntry, Item, Piece, Problem, nrd};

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
        match self
            .open()
            .and_then(|mut file| file.seek(SeekFrom::Start(start.offset)).map(|_| file))
        {
            Ok(file) => Box::new(
                nrd::Reader::new(self, Opened::raw(file.take(end.offset - start.offset)))
                    .between(start, end),
            ),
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
            let syntax = self
                .options
                .format
                .and_then(|format| Syntax::named(format.name()))
                .or(syntax);
            let is_markdown = format.is_some_and(|format| format.name() == "markdown");
            let syntax = syntax.or(is_markdown.then_some(Syntax::Markdown));
            let has_no_extension = self.path.as_deref().and_then(Format::of_path).is_none();
            if syntax.is_some()
                || (has_no_extension
                    && !self.in_folder
                    && self
                        .options
                        .format
                        .map_or(format.is_none(), Format::is_list))
            {
                return self.document(syntax, key, head, opened);
            }
        }
        let may_be_foreign = format.is_none_or(|format| format == Format::MATA);
        if let Some(cause) = crate::format::foreign(&head).filter(|_| may_be_foreign) {
            let problem = Problem::new(&*self.name, cause);
            return once(if self.in_folder && format.is_none() {
                Item::PassedOver(problem)
            } else {
                Item::Failed(problem)
            });
        }
        match format {
            None if syntax.is_some() => {
                let problem =
                    Problem::new(&*self.name, format!("is no automaton; {}", advice_for_documents()));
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
                "is in no format that can be told from its content or its extension; name one with {}, or {}",
                Setting::InputFormat,
                advice_for_documents()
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
        // No worker has anything to do yet, so it may use their share of memory as well as its own.
        let limits = self
            .limits
            .with_max_bytes(2 * self.limits.max_bytes)
            .restarted();
        let most = limits.max_bytes / 4;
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
