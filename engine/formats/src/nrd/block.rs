//! Decoding a block, which needs nothing from any other.

use std::sync::Arc;

use nerode_automata::{Alphabet, Dfa, Limits, Tiny, TinyBatch};

use super::bits::{Cursor, Malformed, word_at};
use super::frame::Frame;
use super::record::{self, NAMED, TINY_RUN};
use crate::files::File;
use crate::{Identity, Item, Origin, Piece, Problem, ReadOptions, Record, Symbols, tiny_records};

/// The most automata in one block.
pub const MAX_AUTOMATA: usize = 1 << 14;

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
        // Decoded, a packed automaton is several times its bytes.
        self.payload.len() + 12 * self.frame.automata as usize
    }

    fn progress(&self) -> u64 {
        self.progress
    }

    fn load(&self, limits: &Limits) -> Vec<Item> {
        // A transition of a few bits takes 8 bytes, and more while an NFA is put together.
        if limits.admit(0, 6 * self.payload.len()).is_err() && self.frame.automata == 1 {
            let name = Origin::new(
                self.file.name.clone(),
                self.offset + self.frame.automata_before,
            )
            .to_string();
            return vec![Item::Failed(Problem::too_large(&name, limits))];
        }
        match self.decode() {
            Ok(items)
                if self.file.options.symbols != Symbols::Names || self.file.options.all_accept =>
            {
                items
                    .into_iter()
                    .flat_map(|item| interpreted(item, &self.file.options, limits))
                    .collect()
            }
            Ok(items) => items,
            Err(cause) => {
                vec![Item::Failed(lost(
                    &self.file,
                    self.frame,
                    &format!("is malformed ({cause})"),
                ))]
            }
        }
    }
}

/// The problem that a whole block is lost. Blocks and automata count from 1 in messages.
pub fn lost(file: &File, frame: Frame, why: &str) -> Problem {
    let (first, last) = (
        frame.automata_before + 1,
        frame.automata_before + u64::from(frame.automata),
    );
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
    fn decode(&self) -> Result<Vec<Item>, Malformed> {
        let mut cursor = Cursor(&self.payload);
        let alphabets = cursor.list(|cursor| super::alphabet::decode(cursor).map(Arc::new))?;
        let alphabet = |cursor: &mut Cursor| {
            alphabets
                .get(cursor.number()?)
                .cloned()
                .ok_or(Malformed::from("an alphabet is missing"))
        };
        let expected = (self.frame.automata as usize).min(MAX_AUTOMATA);
        let (mut items, mut count) = (Vec::new(), 0);
        while count < expected {
            let origin = Origin::new(
                self.file.name.clone(),
                self.offset + self.frame.automata_before + count as u64,
            );
            let tag = cursor.number()?;
            if tag == TINY_RUN {
                let batch = tiny_run(cursor.list(alphabet)?, expected - count, &mut cursor)?;
                count += batch.items().len();
                items.push(Item::Tiny(origin, batch));
            } else if tag < 2 * NAMED && tag != NAMED {
                let name = (tag > NAMED)
                    .then(|| cursor.decode::<&str>().map(String::from))
                    .transpose()?;
                let automaton = record::decode(tag % NAMED, alphabet(&mut cursor)?, &mut cursor)?;
                count += 1;
                items.push(Item::Record(Record::identified(
                    Identity {
                        name,
                        ..origin.into()
                    },
                    automaton,
                )));
            } else {
                return Err(format!("{tag} is no kind of automaton"));
            }
        }
        if count != self.frame.automata as usize || !cursor.0.is_empty() {
            return Err("it does not hold as many automata as it says".into());
        }
        Ok(items)
    }
}

/// The low bits of a tiny record that tell which of so many alphabets it has.
pub fn alphabet_bits(alphabets: usize) -> u32 {
    alphabets.next_power_of_two().ilog2()
}

fn tiny_run(
    alphabets: Vec<Arc<Alphabet>>,
    most: usize,
    cursor: &mut Cursor,
) -> Result<TinyBatch, Malformed> {
    let (count, width) = (cursor.number()?, cursor.number()?);
    if !(1..=most).contains(&count)
        || !(1..=8).contains(&width)
        || alphabets.len() > Tiny::MAX_ALPHABETS
    {
        return Err("a run of tiny automata has an impossible size".into());
    }
    let (bytes, shift) = (cursor.bytes(count * width)?, alphabet_bits(alphabets.len()));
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

fn interpreted(item: Item, options: &ReadOptions, limits: &Limits) -> Vec<Item> {
    let decode = |mut record: Record| match crate::symbols::interpret(
        std::mem::replace(&mut record.automaton, Dfa::default().into()),
        options,
        limits,
    ) {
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
