//! Cutting a text into pieces of whole automata, without parsing it.

use std::io::{self, Read};
use std::sync::Arc;

use nerode_automata::Setting;

use crate::files::{File, Opened, SMALL_FILE};
use crate::text::{Text, TextFormat, line_of};
use crate::{Item, Origin, Piece, Problem};

/// A piece has about this many bytes, unless one automaton has more.
const PIECE_BYTES: usize = 1 << 18;
/// It also has at most this many automata. A pattern can be a lot of work, and is a piece by
/// itself.
const PIECE_AUTOMATA: u64 = 256;
/// The longest text of one automaton in a compressed file.
const MAX_DECOMPRESSED: usize = 512 << 20;

/// The pieces of one text file, in order.
pub struct Splitter<'a> {
    file: Arc<File>,
    format: &'static TextFormat,
    opened: Opened<'a>,
    buffer: Vec<u8>,
    /// How much of the buffer has been handed out.
    start: usize,
    at_end: bool,
    /// The lines and the automata that have been handed out.
    lines: u64,
    automata: u64,
    /// The progress that the rest of the buffer stands for.
    progress: u64,
    /// Whether the text so far ends in a separator, so that the empty text after it is one more
    /// automaton.
    has_empty_automaton_left: bool,
}

impl<'a> Splitter<'a> {
    pub fn new(
        file: Arc<File>,
        format: &'static TextFormat,
        head: Vec<u8>,
        opened: Opened<'a>,
    ) -> Self {
        Self {
            file,
            format,
            opened,
            buffer: head,
            start: 0,
            at_end: false,
            lines: 0,
            automata: 0,
            progress: 0,
            has_empty_automaton_left: false,
        }
    }

    /// For an empty file that stands for an automaton.
    pub fn of_empty_file(file: Arc<File>, format: &'static TextFormat, opened: Opened<'a>) -> Self {
        Self {
            at_end: true,
            has_empty_automaton_left: true,
            ..Self::new(file, format, Vec::new(), opened)
        }
    }

    /// The most bytes that the text of one automaton may have.
    fn limit(&self) -> usize {
        if self.opened.is_compressed {
            self.file.limits.max_bytes.min(MAX_DECOMPRESSED)
        } else {
            self.file.limits.max_bytes
        }
    }

    /// Reads on. The buffer doubles, so that looking for the end of a long automaton stays linear.
    fn fill(&mut self) -> io::Result<()> {
        self.buffer.drain(..self.start);
        self.start = 0;

        // A small file is read at once. Asking for one byte more than it has shows that it has
        // ended.
        let wanted = match self.file.size {
            Some(size @ ..=SMALL_FILE)
                if self.buffer.len() <= size as usize && !self.opened.is_compressed =>
            {
                size as usize + 1 - self.buffer.len()
            }
            _ => PIECE_BYTES
                .max(self.buffer.len())
                .min(self.limit().saturating_sub(self.buffer.len()) + 1),
        };
        self.buffer.reserve_exact(wanted);
        let mut reader = (&mut self.opened.reader).take(wanted as u64);
        let received = reader.read_to_end(&mut self.buffer)?;
        self.at_end = received < wanted;
        Ok(())
    }

    /// The length of the whole automata at the front of the buffer, and their number.
    fn whole_units(&self) -> (usize, u64) {
        let text = &self.buffer[self.start..];
        let most = if self.format.list.is_some() {
            1
        } else {
            PIECE_AUTOMATA
        };

        let mut length = 0;
        let mut count = 0;
        while length < PIECE_BYTES && count < most {
            let rest = &text[length..];
            match self
                .format
                .first_unit
                .and_then(|first_unit| first_unit(rest))
            {
                Some(unit) => {
                    length += unit;
                    count += 1;
                }
                None if self.at_end => {
                    let has_last_unit = !rest.trim_ascii().is_empty();
                    return (text.len(), count + u64::from(has_last_unit));
                }
                None => break,
            }
        }
        (length, count)
    }

    /// The next piece, which has `count` automata.
    fn piece(&mut self, bytes: Vec<u8>, count: u64, progress: u64) -> Box<dyn Piece> {
        let lines_before = self.lines;
        let automata_before = self.automata;
        // Counting the lines of the last piece would be wasted.
        let has_more =
            !self.at_end || self.start < self.buffer.len() || self.has_empty_automaton_left;
        if has_more {
            self.lines += if self.format.list.is_some() {
                1
            } else {
                line_of(&bytes, bytes.len()) as u64
            };
            self.automata += count;
        }
        Box::new(Text {
            file: self.file.clone(),
            format: self.format,
            bytes,
            lines_before,
            automata_before,
            progress,
        })
    }

    /// The share of the progress so far that the next `length` bytes of the buffer stand for.
    fn take_progress(&mut self, length: usize) -> u64 {
        self.progress += self.opened.progress();
        let unread = self.buffer.len() - self.start;
        let share = (u128::from(self.progress) * length as u128 / unread as u128) as u64;
        self.progress -= share;
        share
    }

    /// Takes bytes off the front of the buffer. A long automaton is moved, and not copied.
    fn take_bytes(&mut self, length: usize) -> Vec<u8> {
        if length == self.buffer.len() {
            std::mem::take(&mut self.buffer)
        } else if self.start == 0 && length > PIECE_BYTES {
            let rest = self.buffer.split_off(length);
            std::mem::replace(&mut self.buffer, rest)
        } else {
            self.start += length;
            self.buffer[self.start - length..self.start].to_vec()
        }
    }

    /// In a format where an empty text is an automaton, notes whether a piece ends in a separator.
    fn note_last_line(&mut self, bytes: &[u8]) {
        let (Some(_), Some(separator)) = (self.format.empty, self.format.separator) else {
            return;
        };
        let mut lines = bytes.trim_ascii_end().rsplit(|byte| b"\r\n".contains(byte));
        if let Some(last) = lines.next()
            && !last.is_empty()
        {
            self.has_empty_automaton_left = last.trim_ascii() == separator.trim().as_bytes();
        }
    }

    fn too_long(&self) -> String {
        let cure = if self.limit() < self.file.limits.max_bytes {
            "decompress the file first"
        } else {
            &format!("raise {memory}", memory = Setting::Memory)
        };
        format!(
            "is longer than the limit of {} MiB for one automaton; {cure}",
            self.limit() >> 20
        )
    }

    /// Ends the file with a failure.
    fn give_up(&mut self, cause: &str) -> Box<dyn Piece> {
        self.buffer = Vec::new();
        self.start = 0;
        self.at_end = true;
        self.has_empty_automaton_left = false;

        let name = Origin::new(self.file.name.clone(), self.automata).to_string();
        let rest = if self.format.first_unit.is_some() {
            "; the rest of the file is not read"
        } else {
            ""
        };
        Box::new(Item::Failed(Problem {
            line: Some(self.lines + 1),
            ..Problem::new(name, format!("{cause}{rest}"))
        }))
    }
}

impl Iterator for Splitter<'_> {
    type Item = Box<dyn Piece>;

    fn next(&mut self) -> Option<Self::Item> {
        let (length, count) = loop {
            if self.at_end && self.start == self.buffer.len() {
                let empty = self.format.empty?;
                if !self.has_empty_automaton_left {
                    return None;
                }
                self.has_empty_automaton_left = false;
                return Some(self.piece(empty.into(), 1, 0));
            }
            if let units @ (1.., _) = self.whole_units() {
                break units;
            }
            if self.buffer.len() - self.start > self.limit() {
                return Some(self.give_up(&self.too_long()));
            }
            if let Err(error) = self.fill() {
                return Some(self.give_up(&format!("cannot be read: {error}")));
            }
        };

        let progress = self.take_progress(length);
        let bytes = self.take_bytes(length);
        self.note_last_line(&bytes);
        Some(self.piece(bytes, count, progress))
    }
}
