//! Tapes: streams of bytes that are written once and read in order, many to one file.
//!
//! A tape is a chain of checksummed chunks, each of which names the one before it. So a file only
//! grows at its end, and a tape is known by one number however long it is.

use std::io::{self, SeekFrom};
use std::ops::Range;
use std::sync::Arc;

use super::spool::Spool;

/// The most bytes in a chunk.
pub const MAX_CHUNK: usize = 1 << 16;
/// The fewest bytes that a writer collects for a chunk.
const MIN_CHUNK: usize = 1024;
/// A record is put in parts of this size, each of which fits in any chunk.
const RECORD_PART: usize = MIN_CHUNK / 2;
/// The longest content that a reader accepts. It leaves room for a writer's vector to have more
/// capacity than was asked for.
const MAX_CONTENT: usize = 2 * MAX_CHUNK;

/// The bytes of a chunk's header, whose fields follow. They are little-endian.
const HEADER: usize = 16;
/// The offset of the chunk before.
const PREVIOUS: Range<usize> = 0..8;
/// The length of the content.
const LENGTH: Range<usize> = 8..12;
/// The checksum of the other two fields and the content.
const CHECKSUM: Range<usize> = 12..HEADER;

/// The offset that stands for no chunk.
const NOWHERE: u64 = u64::MAX;

#[derive(Clone, Debug)]
pub struct Tape {
    pub spool: Arc<Spool>,
    /// The offset of its last chunk.
    pub last: u64,
}

pub struct TapeWriter {
    tape: Tape,
    /// A header, and the content so far.
    chunk: Vec<u8>,
    capacity: usize,
}

fn checksum(chunk: &[u8]) -> [u8; 4] {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(&chunk[..CHECKSUM.start]);
    hasher.update(&chunk[HEADER..]);
    hasher.finalize().to_le_bytes()
}

impl TapeWriter {
    pub fn new(spool: &Arc<Spool>, chunk_bytes: usize) -> Self {
        Self {
            tape: Tape {
                spool: spool.clone(),
                last: NOWHERE,
            },
            chunk: Vec::new(),
            capacity: chunk_bytes.clamp(MIN_CHUNK, MAX_CHUNK),
        }
    }

    /// Appends a few bytes, all to the same chunk.
    #[inline]
    pub fn put(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self.chunk.len() + bytes.len() > self.chunk.capacity() {
            self.flush()?;
            self.chunk.reserve_exact(self.capacity + HEADER);
            self.chunk.resize(HEADER, 0);
        }
        self.chunk.extend_from_slice(bytes);
        Ok(())
    }

    /// Appends a number, seven bits to a byte.
    #[inline]
    pub fn put_number(&mut self, mut number: u64) -> io::Result<()> {
        while number >= 0x80 {
            self.put(&[number as u8 | 0x80])?;
            number >>= 7;
        }
        self.put(&[number as u8])
    }

    /// Appends any number of bytes, after their length.
    pub fn put_record(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.put_number(bytes.len() as u64)?;
        bytes
            .chunks(RECORD_PART)
            .try_for_each(|part| self.put(part))
    }

    pub fn put_value(&mut self, value: impl bincode::Encode) -> io::Result<()> {
        let bytes =
            bincode::encode_to_vec(value, bincode::config::standard()).map_err(io::Error::other)?;
        self.put_record(&bytes)
    }

    #[cold]
    fn flush(&mut self) -> io::Result<()> {
        if let Some(length) = self.chunk.len().checked_sub(HEADER) {
            self.chunk[PREVIOUS].copy_from_slice(&self.tape.last.to_le_bytes());
            self.chunk[LENGTH].copy_from_slice(&(length as u32).to_le_bytes());
            let checksum = checksum(&self.chunk);
            self.chunk[CHECKSUM].copy_from_slice(&checksum);
            self.tape.last = self.tape.spool.append(&self.chunk)?;
        }
        self.chunk.clear();
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<Tape> {
        self.flush()?;
        Ok(self.tape)
    }
}

/// Reads tapes, one after another.
pub struct TapeReader {
    tapes: std::vec::IntoIter<Tape>,
    spool: Option<Arc<Spool>>,
    /// The offsets and lengths of the chunks to come, the next one last.
    pending: Vec<(u64, usize)>,
    chunk: Vec<u8>,
    position: usize,
}

impl TapeReader {
    pub fn new(tapes: impl Into<Vec<Tape>>) -> Self {
        Self {
            tapes: tapes.into().into_iter(),
            spool: None,
            pending: Vec::new(),
            chunk: Vec::new(),
            position: 0,
        }
    }

    /// The error for content that cannot be right.
    pub fn damaged(&self) -> io::Error {
        match &self.spool {
            Some(spool) => spool.damaged(),
            None => io::Error::other("temporary data is missing"),
        }
    }

    /// Whether there is more. It loads the next chunk if this one is used up.
    #[inline]
    pub fn has_more(&mut self) -> io::Result<bool> {
        if self.position < self.chunk.len() {
            Ok(true)
        } else {
            self.load()
        }
    }

    #[cold]
    fn load(&mut self) -> io::Result<bool> {
        loop {
            if let (Some((offset, length)), Some(spool)) = (self.pending.pop(), &self.spool) {
                self.chunk.resize(HEADER + length, 0);
                spool.read(SeekFrom::Start(offset), &mut self.chunk)?;
                self.position = HEADER;
                return if self.chunk[CHECKSUM] == checksum(&self.chunk) {
                    Ok(true)
                } else {
                    Err(spool.damaged())
                };
            }
            let Some(tape) = self.tapes.next() else {
                return Ok(false);
            };
            self.open(tape)?;
        }
    }

    /// Lists the chunks of a tape, by following their headers from the last one back.
    fn open(&mut self, tape: Tape) -> io::Result<()> {
        let mut offset = tape.last;
        while offset != NOWHERE {
            let mut header = [0; HEADER];
            tape.spool.read(SeekFrom::Start(offset), &mut header)?;
            let header = u128::from_le_bytes(header);
            let previous = header as u64;
            let length = (header >> (8 * LENGTH.start)) as u32 as usize;

            // Offsets must decrease, or a damaged file could lead in a circle.
            let leads_back = previous < offset || previous == NOWHERE;
            if !leads_back || !(1..=MAX_CONTENT).contains(&length) {
                return Err(tape.spool.damaged());
            }
            self.pending.push((offset, length));
            offset = previous;
        }
        self.spool = Some(tape.spool);
        Ok(())
    }

    /// Up to `most` bytes, from one chunk. There are none only at the end.
    #[inline]
    fn take(&mut self, most: usize) -> io::Result<&[u8]> {
        self.has_more()?;
        let start = self.position;
        self.position += most.min(self.chunk.len() - start);
        Ok(&self.chunk[start..self.position])
    }

    /// The rest of the current chunk, or all of the next. It is empty only at the end.
    #[inline]
    pub fn take_chunk(&mut self) -> io::Result<&[u8]> {
        self.take(MAX_CONTENT)
    }

    #[inline]
    pub fn byte(&mut self) -> io::Result<u8> {
        self.take(1)?.first().copied().ok_or_else(|| self.damaged())
    }

    #[inline]
    pub fn number(&mut self) -> io::Result<u64> {
        let mut number = 0;
        for shift in (0..64).step_by(7) {
            let byte = self.byte()?;
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                break;
            }
        }
        Ok(number)
    }

    /// The next value, unless this is the end.
    pub fn value<T: bincode::Decode<()>>(&mut self) -> io::Result<Option<T>> {
        if !self.has_more()? {
            return Ok(None);
        }
        let decoded = bincode::decode_from_slice(&self.record()?, bincode::config::standard());
        decoded
            .map(|(value, _)| Some(value))
            .map_err(|_| self.damaged())
    }

    pub fn record(&mut self) -> io::Result<Vec<u8>> {
        let length = self.number()? as usize;
        let mut bytes = Vec::new();
        while bytes.len() < length {
            match self.take(length - bytes.len())? {
                [] => return Err(self.damaged()),
                part => bytes.extend_from_slice(part),
            }
        }
        Ok(bytes)
    }
}
