//! Cutting a stream into blocks. After damage it looks for the next intact frame, and the numbers
//! in that frame tell what was lost.

use std::collections::VecDeque;
use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::Ordering;

use nerode_automata::Refusal;

use super::bits::Cursor;
use super::block::{Block, lost};
use super::frame::{self, Frame, MAGIC};
use super::index::IndexEntry;
use crate::files::{File, Opened};
use crate::{Item, Piece, Problem};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    /// Before the first corpus, or after the index of one. Another may follow, as `cat` makes them.
    Outside {
        after_corpus: bool,
    },
    Inside,
    Ended,
}

pub struct Reader<'a> {
    file: Arc<File>,
    opened: Opened<'a>,
    /// Bytes that were read and then put back.
    ahead: VecDeque<u8>,
    place: Place,
    /// The numbers that the next frame should have.
    next: IndexEntry,
    /// Where to stop, when only a range of blocks is read.
    end: Option<IndexEntry>,
    earlier_automata: u64,
    /// Set while bytes that belong to no frame are skipped, unless they have been reported.
    skipped: bool,
    reported: bool,
    counts_automata: bool,
    ready: VecDeque<Box<dyn Piece>>,
}

impl<'a> Reader<'a> {
    pub fn new(file: Arc<File>, opened: Opened<'a>) -> Self {
        let (ahead, next, ready) = Default::default();
        let place = Place::Outside {
            after_corpus: false,
        };
        Self {
            file,
            opened,
            ahead,
            place,
            next,
            end: None,
            earlier_automata: 0,
            skipped: false,
            reported: false,
            counts_automata: false,
            ready,
        }
    }

    /// Reads the blocks between two places, from bytes that start at the first and end at the second.
    pub fn between(self, start: IndexEntry, end: IndexEntry) -> Self {
        Self {
            place: Place::Inside,
            next: start,
            end: Some(end),
            ..self
        }
    }

    /// The next `count` bytes, or as many as there are. Memory grows only as they arrive.
    fn take(&mut self, count: u64) -> io::Result<Vec<u8>> {
        let mut bytes =
            Vec::with_capacity(count.min(self.file.size.unwrap_or(0).max(1 << 20)) as usize);
        (&mut self.ahead)
            .chain(&mut self.opened.reader)
            .take(count)
            .read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn put_back(&mut self, bytes: &[u8]) {
        self.ahead.extend(bytes);
        self.ahead.rotate_right(bytes.len());
    }

    fn report(&mut self, problem: Problem) {
        self.ready.push_back(Box::new(Item::Failed(problem)));
        self.reported = true;
    }

    fn complain(&mut self, automata: u64, cause: String) {
        self.report(Problem {
            automata,
            ..Problem::new(&*self.file.name, cause)
        });
    }

    fn step(&mut self) -> io::Result<()> {
        let bytes = self.take(Frame::SIZE as u64)?;
        if bytes.starts_with(&MAGIC) && self.end.is_none() {
            self.put_back(&bytes[MAGIC.len()..]);
            self.close_corpus();
            self.place = Place::Inside;
        } else if let Some(frame) = Frame::parse(&bytes) {
            self.frame(frame)?;
        } else if bytes.is_empty() {
            match self.end {
                Some(end) => self.note_gap(end.blocks_before, end.automata_before),
                None => self.close_corpus(),
            }
            self.place = Place::Ended;
        } else {
            let could_start = |&byte: &u8| byte == frame::SYNC[0] || byte == MAGIC[0];
            self.put_back(
                &bytes[bytes[1..]
                    .iter()
                    .position(could_start)
                    .map_or(bytes.len(), |at| at + 1)..],
            );
            self.skipped = true;
        }
        Ok(())
    }

    /// The stream has ended, or another corpus starts.
    fn close_corpus(&mut self) {
        let IndexEntry {
            blocks_before,
            automata_before,
            ..
        } = self.next;
        match self.place {
            Place::Inside => {
                let cause = format!(
                    "is cut off or damaged at block {}: the index is missing, and any automata after the first {automata_before} are lost",
                    blocks_before + 1
                );
                self.complain(0, cause);
            }
            Place::Outside { after_corpus: true } if self.skipped => {
                self.complain(0, "has other data after the end of the corpus".into())
            }
            Place::Outside {
                after_corpus: false,
            } if self.skipped => self.complain(
                0,
                "does not start as a .nrd corpus does, or is cut off before block 1".into(),
            ),
            _ => {}
        }
        self.earlier_automata = self
            .earlier_automata
            .saturating_add(automata_before)
            .min(1 << 62);
        (self.next, self.skipped, self.reported) = (IndexEntry::default(), false, false);
    }

    /// Reports what lies between the frame that should have come and the one that did.
    fn note_gap(&mut self, blocks_before: u64, automata_before: u64) {
        let next = self.next;
        if blocks_before > next.blocks_before {
            let blocks = match blocks_before - next.blocks_before {
                1 => format!("block {blocks_before} is"),
                _ => format!("blocks {} to {blocks_before} are", next.blocks_before + 1),
            };
            let cause = format!(
                "{blocks} damaged or missing: automata {} to {automata_before} are lost",
                next.automata_before + 1
            );
            self.complain(automata_before.saturating_sub(next.automata_before), cause);
        } else if (self.skipped && !self.reported) || self.place != Place::Inside {
            self.complain(
                0,
                format!(
                    "is damaged before block {}; no automaton is lost there",
                    blocks_before + 1
                ),
            );
        }
        (self.next.blocks_before, self.next.automata_before) = (blocks_before, automata_before);
        (self.place, self.skipped, self.reported) = (Place::Inside, false, false);
    }

    fn frame(&mut self, frame: Frame) -> io::Result<()> {
        if frame.version != frame::VERSION || frame.kind > frame::INDEX {
            self.complain(
                0,
                format!(
                    "is a version {} corpus, and this nerode reads version {}; upgrade it",
                    frame.version,
                    frame::VERSION
                ),
            );
            self.place = Place::Ended;
            return Ok(());
        }
        let repeats = frame.blocks_before < self.next.blocks_before;
        if repeats && frame.kind == frame::HEADER {
            self.close_corpus();
        } else if repeats {
            self.complain(
                0,
                format!(
                    "block {} comes again, or out of order, and is left out",
                    frame.blocks_before + 1
                ),
            );
            self.skipped = true;
            return Ok(());
        }
        self.note_gap(frame.blocks_before, frame.automata_before);
        if frame.kind == frame::BLOCK {
            self.next.blocks_before += 1;
            self.next.automata_before += u64::from(frame.automata);
        }
        if frame.length > self.file.limits.max_bytes as u64 {
            io::copy(
                &mut (&mut self.ahead)
                    .chain(&mut self.opened.reader)
                    .take(frame.length),
                &mut io::sink(),
            )?;
            self.report(lost(
                &self.file,
                frame,
                &Refusal::Memory(self.file.limits.max_bytes).to_string(),
            ));
            return Ok(());
        }

        let payload = self.take(frame.length)?;
        let is_cut = (payload.len() as u64) < frame.length;
        if is_cut || crc32fast::hash(&payload) != frame.checksum {
            let why = if is_cut {
                "is cut off"
            } else {
                "fails its checksum"
            };
            match frame.kind {
                frame::BLOCK => self.report(lost(&self.file, frame, why)),
                frame::HEADER => self.complain(0, format!("the header before block 1 {why}")),
                _ => {
                    self.complain(
                        0,
                        format!(
                            "the index after block {} {why}; no automaton is lost",
                            frame.blocks_before
                        ),
                    );
                    self.place = Place::Outside { after_corpus: true };
                    return Ok(());
                }
            }
            // Bytes may have gone missing, and then the next frame starts within these.
            self.put_back(&payload);
        } else if frame.kind == frame::BLOCK {
            let progress = if self.counts_automata {
                frame.automata.into()
            } else {
                self.opened.progress()
            };
            self.ready.push_back(Box::new(Block {
                file: self.file.clone(),
                frame,
                payload,
                offset: self.earlier_automata,
                progress,
            }));
        } else if frame.kind == frame::INDEX {
            self.place = Place::Outside { after_corpus: true };
        } else if let (None, Ok(Some(expected))) =
            (self.file.size, Cursor(&payload).decode::<Option<u64>>())
        {
            self.file.total.fetch_add(expected, Ordering::Relaxed);
            self.counts_automata = true;
        }
        Ok(())
    }
}

impl Iterator for Reader<'_> {
    type Item = Box<dyn Piece>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.ready.is_empty() && self.place != Place::Ended {
            if let Err(error) = self.step() {
                self.complain(
                    0,
                    format!(
                        "cannot be read at block {}: {error}",
                        self.next.blocks_before + 1
                    ),
                );
                self.place = Place::Ended;
            }
        }
        self.ready.pop_front()
    }
}
