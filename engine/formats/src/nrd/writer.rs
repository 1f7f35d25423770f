//! Writing a corpus. Its bytes depend on the sequence of automata alone, and not on how they were
//! batched on the way here.

use std::io::{self, Write};
use std::sync::Arc;

use hashbrown::HashMap;
use nerode_automata::{Alphabet, Tiny, TinyBatch};

use super::bits::put_number;
use super::block::{MAX_AUTOMATA, alphabet_bits};
use super::codec::to_bincode;
use super::frame::{self, Frame, MAGIC};
use super::index::{Index, IndexEntry};
use super::record::{NAMED, Packed, TINY_RUN};

/// A block ends once it has this many bytes, not counting tiny automata.
const BLOCK_BYTES: usize = 1 << 16;
/// A block has [`MAX_AUTOMATA`] places. A tiny automaton takes one, and any other this many.
const PLACES_OF_PACKED: usize = 16;
/// A run of tiny automata ends before it has more alphabets than this.
const MAX_RUN_ALPHABETS: usize = 64;

pub struct Writer<W> {
    frames: Frames<W>,
    index: Index,
    /// The block that is open: its alphabets, its encoded entries, and how many automata and places
    /// they are. The open run is not among them yet.
    alphabets: Alphabets,
    entries: Vec<u8>,
    automata: usize,
    places: usize,
    /// The run that is open: its alphabets, by their number in the block, and its items.
    run_alphabets: Vec<usize>,
    run: Vec<Tiny>,
}

impl<W: Write> Writer<W> {
    /// `expected` is the number of automata to come, if it is known. It lets a reader at the other
    /// end of a pipe tell the time left.
    pub fn new(mut out: W, expected: Option<u64>) -> io::Result<Self> {
        out.write_all(&MAGIC)?;
        let mut frames = Frames {
            out,
            next: IndexEntry {
                offset: MAGIC.len() as u64,
                ..IndexEntry::default()
            },
        };
        let mut header = Vec::new();
        to_bincode(expected, &mut header);
        frames.write(frame::HEADER, 0, &[&header])?;
        Ok(Self {
            frames,
            index: Index::default(),
            alphabets: Alphabets::default(),
            entries: Vec::new(),
            automata: 0,
            places: 0,
            run_alphabets: Vec::new(),
            run: Vec::new(),
        })
    }

    pub fn destination(&self) -> &W {
        &self.frames.out
    }

    pub fn write_packed(&mut self, packed: &Packed) -> io::Result<()> {
        self.end_run();
        let tag = packed.kind + if packed.name.is_some() { NAMED } else { 0 };
        put_number(&mut self.entries, tag);
        if let Some(name) = &packed.name {
            to_bincode(name, &mut self.entries);
        }
        put_number(&mut self.entries, self.alphabets.number(&packed.alphabet));
        self.automata += 1;
        self.places += PLACES_OF_PACKED;

        if self.is_full(packed.body.len()) {
            return self.end_block(&packed.body);
        }
        self.entries.extend_from_slice(&packed.body);
        Ok(())
    }

    pub fn write_tiny(&mut self, batch: &TinyBatch) -> io::Result<()> {
        const UNKNOWN: usize = usize::MAX;
        // Where each alphabet of the batch stands in the open run.
        let mut in_run = vec![UNKNOWN; batch.alphabets().len()];
        for item in batch.items() {
            let mut may_be_full = false;
            if in_run[item.alphabet()] == UNKNOWN {
                let number = self.alphabets.number(&batch.alphabets()[item.alphabet()]);
                if !self.run_alphabets.contains(&number) {
                    if self.run_alphabets.len() == MAX_RUN_ALPHABETS {
                        self.end_run();
                        in_run.fill(UNKNOWN);
                    }
                    self.run_alphabets.push(number);
                    may_be_full = true;
                }
                in_run[item.alphabet()] = self
                    .run_alphabets
                    .iter()
                    .take_while(|&&other| other != number)
                    .count();
            }
            self.run
                .push(Tiny::new(in_run[item.alphabet()], item.table()));
            if self.places + self.run.len() >= MAX_AUTOMATA || (may_be_full && self.is_full(0)) {
                self.end_block(&[])?;
                in_run.fill(UNKNOWN);
            }
        }
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<W> {
        self.end_block(&[])?;
        let payload = self.index.to_payload(self.frames.next);
        self.frames.write(frame::INDEX, 0, &[&payload])?;
        Ok(self.frames.out)
    }

    fn is_full(&self, more: usize) -> bool {
        self.places >= MAX_AUTOMATA
            || self.alphabets.bytes.len() + self.entries.len() + more >= BLOCK_BYTES
    }

    fn end_run(&mut self) {
        if self.run.is_empty() {
            return;
        }
        let shift = alphabet_bits(self.run_alphabets.len());
        let record = |item: &Tiny| item.table() << shift | item.alphabet() as u64;
        let used_bits = self.run.iter().fold(1, |bits, item| bits | record(item));
        let width = used_bits.ilog2() as usize / 8 + 1;

        let out = &mut self.entries;
        put_number(out, TINY_RUN);
        to_bincode(&self.run_alphabets, out);
        put_number(out, self.run.len());
        put_number(out, width);

        // Each record is stored as 8 bytes, and the next one overwrites what is past its width.
        let start = out.len();
        let length = self.run.len() * width;
        out.resize(start + length + 8, 0);
        for (index, item) in self.run.iter().enumerate() {
            out[start + index * width..][..8].copy_from_slice(&record(item).to_le_bytes());
        }
        out.truncate(start + length);

        self.automata += self.run.len();
        self.places += self.run.len();
        self.run.clear();
        self.run_alphabets.clear();
    }

    /// `tail` is the body of the last automaton, which may be huge and so is not copied.
    fn end_block(&mut self, tail: &[u8]) -> io::Result<()> {
        self.end_run();
        if self.automata == 0 {
            return Ok(());
        }
        let mut count = Vec::new();
        put_number(&mut count, self.alphabets.numbers.len());
        self.index.push(self.frames.next);
        self.frames.write(
            frame::BLOCK,
            self.automata,
            &[&count, &self.alphabets.bytes, &self.entries, tail],
        )?;
        self.alphabets = Alphabets::default();
        self.entries.clear();
        self.automata = 0;
        self.places = 0;
        Ok(())
    }
}

/// The output, and the place at which the next frame starts.
struct Frames<W> {
    out: W,
    next: IndexEntry,
}

impl<W: Write> Frames<W> {
    fn write(&mut self, kind: u16, automata: usize, payload: &[&[u8]]) -> io::Result<()> {
        let mut checksum = crc32fast::Hasher::new();
        for part in payload {
            checksum.update(part);
        }
        let frame = Frame {
            version: frame::VERSION,
            kind,
            blocks_before: self.next.blocks_before,
            automata_before: self.next.automata_before,
            automata: automata as u32,
            length: payload.iter().map(|part| part.len() as u64).sum(),
            checksum: checksum.finalize(),
        };
        self.out.write_all(&frame.to_bytes())?;
        for part in payload {
            self.out.write_all(part)?;
        }

        self.next.blocks_before += u64::from(kind == frame::BLOCK);
        self.next.automata_before += automata as u64;
        self.next.offset += Frame::SIZE as u64 + frame.length;
        Ok(())
    }
}

/// The alphabets of the open block, each stored once.
#[derive(Default)]
struct Alphabets {
    numbers: HashMap<Arc<Alphabet>, usize>,
    /// The one that was asked for last, which spares hashing it when the next automaton shares it.
    latest: Option<(Arc<Alphabet>, usize)>,
    bytes: Vec<u8>,
}

impl Alphabets {
    fn number(&mut self, alphabet: &Arc<Alphabet>) -> usize {
        if let Some((latest, number)) = &self.latest
            && Arc::ptr_eq(latest, alphabet)
        {
            return *number;
        }
        let next = self.numbers.len();
        let number = *self.numbers.entry(alphabet.clone()).or_insert_with(|| {
            self.bytes.extend(super::alphabet::encode(alphabet));
            next
        });
        self.latest = Some((alphabet.clone(), number));
        number
    }
}
