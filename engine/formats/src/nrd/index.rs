//! The index at the end of a corpus, by which a file is entered in the middle.

use std::io::{self, Read, Seek, SeekFrom};

use super::bits::Cursor;
use super::codec::to_bincode;
use super::frame::{self, Frame};

/// Past this many entries every other one is dropped, so that a writer's memory is bounded.
const MAX_ENTRIES: usize = 1 << 14;

/// No index frame is longer: an entry is three numbers of at most 9 bytes each.
const MAX_INDEX_BYTES: u64 = 32 * MAX_ENTRIES as u64;

/// A place where a frame starts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct IndexEntry {
    /// The blocks before it.
    pub blocks_before: u64,
    /// The automata before it.
    pub automata_before: u64,
    /// Its distance from the start of the corpus, in bytes.
    pub offset: u64,
}

/// Where the blocks of a corpus start: all of them, or in a very long one every 2nd, 4th, and so
/// on.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Index {
    entries: Vec<IndexEntry>,
    /// Blocks are listed when their number has this many trailing zeros.
    thinning: u32,
}

impl Index {
    /// The listed blocks in order, and then the place where the blocks end.
    pub fn entries(&self) -> &[IndexEntry] {
        &self.entries
    }

    pub(super) fn push(&mut self, entry: IndexEntry) {
        if entry.blocks_before.trailing_zeros() >= self.thinning {
            self.entries.push(entry);
        }
        if self.entries.len() > MAX_ENTRIES {
            self.thinning += 1;
            self.entries
                .retain(|entry| entry.blocks_before.trailing_zeros() >= self.thinning);
        }
    }

    /// The payload of the index frame, which starts at `end`. Its last 8 bytes are its own offset.
    pub(super) fn to_payload(&self, end: IndexEntry) -> Vec<u8> {
        let mut payload = Vec::new();
        let entries: Vec<[u64; 3]> = self
            .entries
            .iter()
            .map(|entry| [entry.blocks_before, entry.automata_before, entry.offset])
            .collect();
        to_bincode(entries, &mut payload);
        payload.extend(end.offset.to_le_bytes());
        payload
    }

    /// The index of a file that is one corpus with an intact end. Any other file has none, and can
    /// only be read from its start.
    pub fn read(mut file: impl Read + Seek) -> io::Result<Option<Self>> {
        let length = file.seek(SeekFrom::End(0))?;
        let Some(last) = length.checked_sub(8) else {
            return Ok(None);
        };
        let mut offset = [0; 8];
        file.seek(SeekFrom::Start(last))?;
        file.read_exact(&mut offset)?;
        let offset = u64::from_le_bytes(offset);
        if offset > length || length - offset > MAX_INDEX_BYTES {
            return Ok(None);
        }
        let mut bytes = Vec::new();
        file.seek(SeekFrom::Start(offset))?;
        file.read_to_end(&mut bytes)?;
        Ok(Self::parse(&bytes, offset))
    }

    fn parse(bytes: &[u8], offset: u64) -> Option<Self> {
        let frame = Frame::parse(bytes)?;
        let payload = &bytes[Frame::SIZE..];
        let is_index = frame.version == frame::VERSION && frame.kind == frame::INDEX;
        let is_intact =
            frame.length == payload.len() as u64 && frame.checksum == crc32fast::hash(payload);
        if !is_index || !is_intact {
            return None;
        }

        let entry = |cursor: &mut Cursor| {
            let [blocks_before, automata_before, offset]: [u64; 3] = cursor.decode()?;
            Ok(IndexEntry {
                blocks_before,
                automata_before,
                offset,
            })
        };
        let mut entries = Cursor::new(payload).list(entry).ok()?;
        entries.push(IndexEntry {
            blocks_before: frame.blocks_before,
            automata_before: frame.automata_before,
            offset,
        });
        let is_ordered = entries.is_sorted_by(|a, b| {
            a.offset < b.offset
                && a.blocks_before < b.blocks_before
                && a.automata_before <= b.automata_before
        });
        is_ordered.then_some(Self {
            entries,
            thinning: 0,
        })
    }
}
