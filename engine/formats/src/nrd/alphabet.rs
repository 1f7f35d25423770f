//! An alphabet in a block.

use nerode_automata::{Alphabet, AlphabetParts};

use super::bits::{Cursor, Malformed};
use super::codec::to_bincode;

pub fn encode(alphabet: &Alphabet) -> Vec<u8> {
    let AlphabetParts {
        spans,
        names,
        variables,
        nodes,
        root,
    } = alphabet.into();
    let mut bytes = Vec::new();
    to_bincode((spans, names, variables, nodes, root), &mut bytes);
    bytes
}

pub fn decode(cursor: &mut Cursor) -> Result<Alphabet, Malformed> {
    let parts = AlphabetParts {
        spans: cursor.list(Cursor::decode)?,
        names: cursor.list(|cursor| {
            let (name, class): (&str, u32) = cursor.decode()?;
            Ok((name.into(), class))
        })?,
        variables: cursor.list(|cursor| cursor.decode::<&str>().map(String::from))?,
        nodes: cursor.list(Cursor::decode)?,
        root: cursor.decode()?,
    };
    Alphabet::try_from(parts).map_err(|invalid| invalid.to_string())
}
