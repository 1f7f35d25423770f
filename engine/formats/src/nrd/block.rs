//! Decoding a block, which needs nothing from any other.

use std::sync::Arc;

use nerode_automata::{Alphabet, Limits, Tiny, TinyBatch};

use super::bits::{Cursor, Malformed, word_at};
use super::frame::Frame;
use super::record::{self, NAMED, TINY_RUN};
use crate::files::File;
use crate::symbols::interpret;
use crate::{Identity, Item, Origin, Piece, Problem, ReadOptions, Record, Symbols, tiny_records};

/// The most automata in one block.
pub const MAX_AUTOMATA: usize = 1 << 14;

/// Decoded, an automaton is several times its packed bytes, so each adds this to the size of its
/// piece.
const SIZE_PER_AUTOMATON: usize = 12;

/// The memory to allow for each byte of a payload. A transition of a few bits takes 8 bytes when it
/// is decoded, and more while an NFA is put together.
const MEMORY_PER_BYTE: usize = 6;

/// A block whose checksum has been found right.
pub struct Block {
    pub file: Arc<File>,
    pub frame: Frame,
    pub payload: Vec<u8>,
    /// The automata of earlier corpora in the same stream.
    pub offset: u64,
    pub progress: u64,
}

impl Piece for Block {
    fn size(&self) -> usize {
        self.payload.len() + SIZE_PER_AUTOMATON * self.frame.automata as usize
    }

    fn progress(&self) -> u64 {
        self.progress
    }

    fn load(&self, limits: &Limits) -> Vec<Item> {
        let memory = MEMORY_PER_BYTE * self.payload.len();
        if limits.admit(0, memory).is_err() && self.frame.automata == 1 {
            let name = self.origin(0).to_string();
            return vec![Item::Failed(Problem::too_large(&name, limits))];
        }

        let items = match self.decode() {
            Ok(items) => items,
            Err(cause) => {
                let why = format!("is malformed ({cause})");
                return vec![Item::Failed(lost(&self.file, self.frame, &why))];
            }
        };
        let options = &self.file.options;
        if options.symbols == Symbols::Names && !options.all_accept {
            return items;
        }
        items
            .into_iter()
            .flat_map(|item| interpreted(item, options, limits))
            .collect()
    }
}

/// The problem that a whole block is lost. Blocks and automata count from 1 in messages.
pub fn lost(file: &File, frame: Frame, why: &str) -> Problem {
    let first = frame.automata_before + 1;
    let last = frame.automata_before + u64::from(frame.automata);
    let cause = format!(
        "block {} {why}: automata {first} to {last} are lost",
        frame.blocks_before + 1
    );
    Problem {
        automata: frame.automata.into(),
        ..Problem::new(&*file.name, cause)
    }
}

impl Block {
    /// The origin of the automaton at a position in this block.
    fn origin(&self, position: usize) -> Origin {
        let index = self.offset + self.frame.automata_before + position as u64;
        Origin::new(self.file.name.clone(), index)
    }

    fn decode(&self) -> Result<Vec<Item>, Malformed> {
        let mut cursor = Cursor::new(&self.payload);
        let alphabets = cursor.list(|cursor| super::alphabet::decode(cursor).map(Arc::new))?;
        let alphabet = |cursor: &mut Cursor| {
            alphabets
                .get(cursor.number()?)
                .cloned()
                .ok_or(Malformed::from("an alphabet is missing"))
        };
        let expected = (self.frame.automata as usize).min(MAX_AUTOMATA);

        let mut items = Vec::new();
        let mut count = 0;
        while count < expected {
            let origin = self.origin(count);
            let tag = cursor.number()?;
            if tag == TINY_RUN {
                let batch = tiny_run(cursor.list(alphabet)?, expected - count, &mut cursor)?;
                count += batch.items().len();
                items.push(Item::Tiny(origin, batch));
            } else if tag < 2 * NAMED && tag != NAMED {
                let name = if tag > NAMED {
                    Some(cursor.decode::<&str>()?.to_owned())
                } else {
                    None
                };
                let automaton = record::decode(tag % NAMED, alphabet(&mut cursor)?, &mut cursor)?;
                count += 1;
                let identity = Identity {
                    name,
                    ..origin.into()
                };
                items.push(Item::Record(Record::identified(identity, automaton)));
            } else {
                return Err(format!("{tag} is no kind of automaton"));
            }
        }
        if count != self.frame.automata as usize || !cursor.rest.is_empty() {
            return Err("it does not hold as many automata as it says".into());
        }
        Ok(items)
    }
}

/// The low bits of a tiny record that tell which of the run's alphabets it has.
pub fn alphabet_bits(alphabets: usize) -> u32 {
    alphabets.next_power_of_two().ilog2()
}

/// Decodes a run of at most `most` tiny automata. Each is a record of `width` bytes, with its table
/// above the number of its alphabet.
fn tiny_run(
    alphabets: Vec<Arc<Alphabet>>,
    most: usize,
    cursor: &mut Cursor,
) -> Result<TinyBatch, Malformed> {
    let count = cursor.number()?;
    let width = cursor.number()?;
    if !(1..=most).contains(&count)
        || !(1..=8).contains(&width)
        || alphabets.len() > Tiny::MAX_ALPHABETS
    {
        return Err("a run of tiny automata has an impossible size".into());
    }

    let bytes = cursor.bytes(count * width)?;
    let shift = alphabet_bits(alphabets.len());
    // The bits of all records are gathered on the way, so that one test finds any that is too wide.
    let mut seen = 0;
    let item = |index: usize| {
        let record = word_at(bytes, index * width) & u64::MAX >> (64 - 8 * width);
        seen |= record;
        Tiny::new((record & ((1 << shift) - 1)) as usize, record >> shift)
    };
    let items = (0..count).map(item).collect();
    if seen >> shift >> Tiny::TABLE_BITS != 0 {
        return Err("a tiny automaton has too many bits".into());
    }
    TinyBatch::new(alphabets, items).map_err(|invalid| invalid.to_string())
}

/// The automata of an item with the meaning that the options ask for.
fn interpreted(item: Item, options: &ReadOptions, limits: &Limits) -> Vec<Item> {
    let decode = |record: Record| match interpret(record.automaton, options, limits) {
        Ok(automaton) => Item::Record(Record {
            automaton,
            ..record
        }),
        Err(refusal) => Item::Failed(record.identity.refused(&refusal)),
    };
    match item {
        Item::Record(record) => vec![decode(record)],
        Item::Tiny(origin, batch) => tiny_records(&origin, &batch).map(decode).collect(),
        other => vec![other],
    }
}
