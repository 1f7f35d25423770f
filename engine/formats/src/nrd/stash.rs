//! Encoded automata outside any block, while they wait on disk. This is no part of the format.

use std::sync::Arc;

use nerode_automata::{Automaton, Tiny, TinyBatch};

use super::alphabet;
use super::bits::{Cursor, Malformed, put_number};
use super::codec::to_bincode;
use super::record::{self, Packed};

/// An automaton as bytes, for a temporary file that the same release reads.
pub fn store(automaton: &Automaton) -> Vec<u8> {
    let mut bytes = Vec::new();
    store_packed(&Packed::new(None, automaton), &mut bytes);
    bytes
}

/// The inverse of [`store`].
pub fn restore(bytes: &[u8]) -> Option<Automaton> {
    let Packed {
        kind,
        alphabet,
        body,
        ..
    } = restore_packed(bytes).ok()?;
    record::decode(kind, alphabet, &mut Cursor::new(&body)).ok()
}

pub fn store_packed(packed: &Packed, out: &mut Vec<u8>) {
    to_bincode((packed.kind, &packed.name), out);
    out.extend(alphabet::encode(&packed.alphabet));
    out.extend_from_slice(&packed.body);
}

pub fn restore_packed(bytes: &[u8]) -> Result<Packed, Malformed> {
    let mut cursor = Cursor::new(bytes);
    let (kind, name) = cursor.decode()?;
    Ok(Packed {
        kind,
        name,
        alphabet: Arc::new(alphabet::decode(&mut cursor)?),
        body: cursor.rest.into(),
    })
}

pub fn store_tiny(batch: &TinyBatch, out: &mut Vec<u8>) {
    put_number(out, batch.alphabets().len());
    for alphabet in batch.alphabets() {
        out.extend(alphabet::encode(alphabet));
    }
    out.extend(batch.items().iter().flat_map(|item| item.0.to_le_bytes()));
}

pub fn restore_tiny(bytes: &[u8]) -> Result<TinyBatch, Malformed> {
    let mut cursor = Cursor::new(bytes);
    let alphabets = cursor.list(|cursor| alphabet::decode(cursor).map(Arc::new))?;
    let (words, _) = cursor.rest.as_chunks();
    let items = words
        .iter()
        .map(|&bytes| Tiny(u64::from_le_bytes(bytes)))
        .collect();
    TinyBatch::new(alphabets, items).map_err(|invalid| invalid.to_string())
}
