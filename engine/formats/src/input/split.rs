//! Cutting a text into pieces of whole automata, without parsing it.

use std::io::{self, Read};
use std::sync::Arc;

use nerode_automata::Setting;

use crate::files::{File, Opened, SMALL_FILE};
use crate::text::{Text, TextFormat, line_of};
use crate::{Item, Origin, Piece, Problem};

/// A piece has about this many bytes, unless one automaton has more.
const PIECE_BYTES: usize = 1 << 18;
/// It also has at most this many automata. A pattern can be a lot of work, and is a piece by itself.
const PIECE_AUTOMATA: u64 = 256;
/// The longest text of one automaton in a compressed file.
const MAX_DECOMPRESSED: usize = 512 << 20;

pub struct Splitter<'a> {
    file: Arc<File>,
    format: &'static TextFormat,
    opened: Opened<'a>,
    buffer: Vec<u8>,
    /// How much of the buffer has been handed out.
    start: usize,
    at_end: bool,
    lines: u64,
    automata: u64,
    /// The progress that the rest of the buffer stands for.
    progress: u64,
    /// Whether the text so far ends in a separator, after which nothing is an automaton too.
    is_open_ended: bool,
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
            is_open_ended: false,
        }
    }

    /// For an empty file that stands for an automaton.
    pub fn of_nothing(file: Arc<File>, format: &'static TextFormat, opened: Opened<'a>) -> Self {
        Self {
            at_end: true,
            is_open_ended: true,
            ..Self::new(file, format, Vec::new(), opened)
        }
    }

    fn limit(&self) -> usize {
        if self.opened.is_compressed {
            self.file.limits.max_bytes.min(MAX_DECOMPRESSED)
        } else {
            self.file.limits.max_bytes
        }
    }

    /// Reads on. The buffer doubles, so that looking for the end of a long automaton stays linear.
    fn fill(&mut self) -> io::Result<()> {
        self.buffer.drain(..std::mem::take(&mut self.start));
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
        self.at_end = (&mut self.opened.reader)
            .take(wanted as u64)
            .read_to_end(&mut self.buffer)?
            < wanted;
        Ok(())
    }

    /// The length of the whole automata at the front of the buffer, and their number.
    fn whole_units(&self) -> (usize, u64) {
        let (text, mut length, mut count) = (&self.buffer[self.start..], 0, 0);
        let most = if self.format.list.is_some() {
            1
        } else {
            PIECE_AUTOMATA
        };
        while length < PIECE_BYTES && count < most {
            match self
                .format
                .first_unit
                .and_then(|first_unit| first_unit(&text[length..]))
            {
                Some(unit) => (length, count) = (length + unit, count + 1),
                None if self.at_end => {
                    return (
                        text.len(),
                        count + u64::from(!text[length..].trim_ascii().is_empty()),
                    );
                }
                None => break,
            }
        }
        (length, count)
    }

    /// The next piece, which has so many automata.
    fn piece(&mut self, bytes: Vec<u8>, count: u64, progress: u64) -> Box<dyn Piece> {
        let (lines_before, automata_before) = (self.lines, self.automata);
        if !self.at_end || self.start < self.buffer.len() || self.is_open_ended {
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

    fn give_up(&mut self, cause: &str) -> Box<dyn Piece> {
        (self.buffer, self.start, self.at_end, self.is_open_ended) = (Vec::new(), 0, true, false);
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
                let empty = self
                    .format
                    .empty
                    .filter(|_| std::mem::take(&mut self.is_open_ended))?;
                return Some(self.piece(empty.into(), 1, 0));
            }
            if let units @ (1.., _) = self.whole_units() {
                break units;
            }
            if self.buffer.len() - self.start > self.limit() {
                let cure = if self.limit() < self.file.limits.max_bytes {
                    "decompress the file first"
                } else {
                    &format!("raise {memory}", memory = Setting::Memory)
                };
                return Some(self.give_up(&format!(
                    "is longer than the limit of {} MiB for one automaton; {cure}",
                    self.limit() >> 20
                )));
            }
            if let Err(error) = self.fill() {
                return Some(self.give_up(&format!("cannot be read: {error}")));
            }
        };
        self.progress += self.opened.progress();
        let progress = (u128::from(self.progress) * length as u128
            / (self.buffer.len() - self.start) as u128) as u64;
        self.progress -= progress;
        let bytes = if length == self.buffer.len() {
            std::mem::take(&mut self.buffer)
        } else if self.start == 0 && length > PIECE_BYTES {
            let rest = self.buffer.split_off(length);
            std::mem::replace(&mut self.buffer, rest)
        } else {
            self.start += length;
            self.buffer[self.start - length..self.start].to_vec()
        };
        if let Some((_, separator)) = self.format.empty.zip(self.format.separator)
            && let Some(last) = bytes
                .trim_ascii_end()
                .rsplit(|byte| b"\r\n".contains(byte))
                .next()
                .filter(|line| !line.is_empty())
        {
            self.is_open_ended = last.trim_ascii() == separator.trim().as_bytes();
        }
        Some(self.piece(bytes, count, progress))
    }
}
