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

/// The most memory that is set aside for a payload before its bytes arrive, unless the file is
/// known to be longer. A false length in a frame then costs little.
const MAX_RESERVED: u64 = 1 << 20;

/// Where the reader stands in the stream.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    /// Before the first corpus, or after the index of one. Another may follow, as `cat` makes them.
    Outside {
        after_corpus: bool,
    },
    Inside,
    Ended,
}

/// The blocks of a stream as pieces, with a failure for each stretch that is damaged.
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
    /// The automata of the earlier corpora in this stream.
    earlier_automata: u64,
    /// Whether bytes that belong to no frame have been skipped since the last frame.
    skipped: bool,
    /// Whether a problem has been reported since the last frame, which accounts for such bytes.
    reported: bool,
    /// Whether progress is counted in automata. That is for a pipe whose header says how many come.
    counts_automata: bool,
    /// Pieces that wait to be handed out.
    ready: VecDeque<Box<dyn Piece>>,
}

impl<'a> Reader<'a> {
    pub fn new(file: Arc<File>, opened: Opened<'a>) -> Self {
        Self {
            file,
            opened,
            ahead: VecDeque::new(),
            place: Place::Outside {
                after_corpus: false,
            },
            next: IndexEntry::default(),
            end: None,
            earlier_automata: 0,
            skipped: false,
            reported: false,
            counts_automata: false,
            ready: VecDeque::new(),
        }
    }

    /// Reads the blocks between two places, from bytes that start at the first and end at the
    /// second.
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
        let reserved = count.min(self.file.size.unwrap_or(0).max(MAX_RESERVED));
        let mut bytes = Vec::with_capacity(reserved as usize);
        self.unread().take(count).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn unread(&mut self) -> impl Read {
        (&mut self.ahead).chain(&mut self.opened.reader)
    }

    fn put_back(&mut self, bytes: &[u8]) {
        self.ahead.extend(bytes);
        self.ahead.rotate_right(bytes.len());
    }

    fn report(&mut self, problem: Problem) {
        self.ready.push_back(Box::new(Item::Failed(problem)));
        self.reported = true;
    }

    /// Reports damage by which a known number of automata are lost.
    fn report_loss(&mut self, automata: u64, cause: String) {
        self.report(Problem {
            automata,
            ..Problem::new(&*self.file.name, cause)
        });
    }

    /// Reports a defect that loses no automata, or an unknown number of them.
    fn report_defect(&mut self, cause: impl Into<String>) {
        self.report_loss(0, cause.into());
    }

    /// Reads a signature or a frame, or else skips to the next byte that could start one.
    fn step(&mut self) -> io::Result<()> {
        let bytes = self.take(Frame::SIZE as u64)?;
        if bytes.starts_with(&MAGIC) && self.end.is_none() {
            self.put_back(&bytes[MAGIC.len()..]);
            self.close_corpus();
            self.place = Place::Inside;
        } else if let Some(frame) = Frame::parse(&bytes) {
            self.read_frame(frame)?;
        } else if bytes.is_empty() {
            match self.end {
                Some(end) => self.note_gap(end.blocks_before, end.automata_before),
                None => self.close_corpus(),
            }
            self.place = Place::Ended;
        } else {
            let could_start = |&byte: &u8| byte == frame::SYNC[0] || byte == MAGIC[0];
            let next = bytes[1..]
                .iter()
                .position(could_start)
                .map_or(bytes.len(), |at| at + 1);
            self.put_back(&bytes[next..]);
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
                    "is cut off or damaged at block {}: the index is missing, and any automata \
                     after the first {automata_before} are lost",
                    blocks_before + 1
                );
                self.report_defect(cause);
            }
            Place::Outside { after_corpus } if self.skipped => {
                let cause = if after_corpus {
                    "has other data after the end of the corpus"
                } else {
                    "does not start as a .nrd corpus does, or is cut off before block 1"
                };
                self.report_defect(cause);
            }
            _ => {}
        }
        self.earlier_automata = self
            .earlier_automata
            .saturating_add(automata_before)
            .min(frame::COUNT_BOUND);
        self.next = IndexEntry::default();
        self.skipped = false;
        self.reported = false;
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
            self.report_loss(automata_before.saturating_sub(next.automata_before), cause);
        } else if (self.skipped && !self.reported) || self.place != Place::Inside {
            let block = blocks_before + 1;
            self.report_defect(format!(
                "is damaged before block {block}; no automaton is lost there"
            ));
        }

        self.next.blocks_before = blocks_before;
        self.next.automata_before = automata_before;
        self.place = Place::Inside;
        self.skipped = false;
        self.reported = false;
    }

    /// Checks the place of an intact frame in the sequence, and reads its payload.
    fn read_frame(&mut self, frame: Frame) -> io::Result<()> {
        if frame.version != frame::VERSION || frame.kind > frame::INDEX {
            self.report_defect(format!(
                "is a version {} corpus, and this nerode reads version {}; upgrade it",
                frame.version,
                frame::VERSION
            ));
            self.place = Place::Ended;
            return Ok(());
        }

        let repeats = frame.blocks_before < self.next.blocks_before;
        if repeats && frame.kind == frame::HEADER {
            self.close_corpus();
        } else if repeats {
            let block = frame.blocks_before + 1;
            self.report_defect(format!(
                "block {block} comes again, or out of order, and is left out"
            ));
            self.skipped = true;
            return Ok(());
        }

        self.note_gap(frame.blocks_before, frame.automata_before);
        if frame.kind == frame::BLOCK {
            self.next.blocks_before += 1;
            self.next.automata_before += u64::from(frame.automata);
        }
        self.read_payload(frame)
    }

    fn read_payload(&mut self, frame: Frame) -> io::Result<()> {
        let max_bytes = self.file.limits.max_bytes;
        if frame.length > max_bytes as u64 {
            io::copy(&mut self.unread().take(frame.length), &mut io::sink())?;
            let why = Refusal::Memory(max_bytes).to_string();
            self.report(lost(&self.file, frame, &why));
            return Ok(());
        }

        let payload = self.take(frame.length)?;
        if (payload.len() as u64) < frame.length {
            self.reject_payload(frame, &payload, "is cut off");
        } else if crc32fast::hash(&payload) != frame.checksum {
            self.reject_payload(frame, &payload, "fails its checksum");
        } else {
            self.accept_payload(frame, payload);
        }
        Ok(())
    }

    fn reject_payload(&mut self, frame: Frame, payload: &[u8], why: &str) {
        match frame.kind {
            frame::BLOCK => self.report(lost(&self.file, frame, why)),
            frame::HEADER => self.report_defect(format!("the header before block 1 {why}")),
            _ => {
                let block = frame.blocks_before;
                self.report_defect(format!(
                    "the index after block {block} {why}; no automaton is lost"
                ));
                self.place = Place::Outside { after_corpus: true };
                return;
            }
        }
        // Bytes may have gone missing, and then the next frame starts within these.
        self.put_back(payload);
    }

    fn accept_payload(&mut self, frame: Frame, payload: Vec<u8>) {
        match frame.kind {
            frame::BLOCK => {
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
            }
            frame::INDEX => self.place = Place::Outside { after_corpus: true },
            // A pipe has no length, so the count in the header is the total of its progress bar.
            _ => {
                if self.file.size.is_none()
                    && let Ok(Some(expected)) = Cursor::new(&payload).decode::<Option<u64>>()
                {
                    self.file.total.fetch_add(expected, Ordering::Relaxed);
                    self.counts_automata = true;
                }
            }
        }
    }
}

impl Iterator for Reader<'_> {
    type Item = Box<dyn Piece>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.ready.is_empty() && self.place != Place::Ended {
            if let Err(error) = self.step() {
                let block = self.next.blocks_before + 1;
                self.report_defect(format!("cannot be read at block {block}: {error}"));
                self.place = Place::Ended;
            }
        }
        self.ready.pop_front()
    }
}
