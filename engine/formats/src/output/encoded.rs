//! Automata as bytes that are ready to be appended, and their form in a temporary file.

use std::borrow::Cow;
use std::sync::Arc;

use nerode_automata::TinyBatch;

use super::listing::{Fidelity, ListLine};
use crate::nrd;

// The first byte of each kind when it is stored.
const TEXT: u8 = 0;
const PACKED: u8 = 1;
const TINY: u8 = 2;
const LINE: u8 = 3;
const FILE: u8 = 4;

/// Ends a stored name. No UTF-8 text has this byte.
const END_OF_NAME: u8 = 0xff;

/// The memory that is counted for a value beside its bytes.
const OVERHEAD: usize = 128;

/// Automata that are ready to be appended.
pub struct Encoded(pub(super) Kind);

pub(super) enum Kind {
    /// A text, and a warning of how another tool would misread it. The warning may be empty.
    Text(String, Cow<'static, str>),
    /// A line of a list, with the name of its rule if it is not just as that was typed.
    Line(ListLine, String),
    Packed(nrd::Packed),
    Tiny(TinyBatch),
    /// One automaton for a file of its own, with its name.
    File(Option<String>, Box<Encoded>),
}

impl Encoded {
    /// Only the automata whose flags are set, if there are any.
    pub fn select(mut self, mut flags: impl Iterator<Item = bool>) -> Option<Self> {
        match &mut self.0 {
            Kind::Tiny(batch) => batch.retain(|_| flags.next() == Some(true)),
            _ if flags.next() == Some(true) => {}
            _ => return None,
        }
        Some(self)
    }

    /// Its bytes, if it is in a text format.
    pub fn into_text(self) -> Option<Vec<u8>> {
        match self.0 {
            Kind::Text(text, _) => Some(text.into()),
            Kind::Line(line, _) => Some(line.bytes),
            Kind::Packed(_) | Kind::Tiny(_) | Kind::File(..) => None,
        }
    }

    /// Whether it is a line of a list.
    pub fn is_line(&self) -> bool {
        matches!(self.0, Kind::Line(..))
    }

    /// Appends it as bytes, for a temporary file that the same release reads.
    pub fn store(&self, out: &mut Vec<u8>) {
        match &self.0 {
            Kind::Text(text, caveat) => {
                out.push(TEXT);
                out.extend_from_slice(caveat.as_bytes());
                out.push(b'\n');
                out.extend_from_slice(text.as_bytes());
            }
            Kind::Line(line, name) => {
                out.extend([LINE, line.fidelity as u8]);
                store_name(name, out);
                out.extend_from_slice(&line.bytes);
            }
            Kind::Packed(packed) => {
                out.push(PACKED);
                nrd::stash::store_packed(packed, out);
            }
            Kind::Tiny(batch) => {
                out.push(TINY);
                nrd::stash::store_tiny(batch, out);
            }
            Kind::File(name, content) => {
                out.push(FILE);
                store_name(name.as_deref().unwrap_or_default(), out);
                content.store(out);
            }
        }
    }

    /// The inverse of [`store`](Self::store).
    pub fn restore(bytes: &[u8]) -> Option<Self> {
        let (&tag, rest) = bytes.split_first()?;
        let kind = match (tag, rest) {
            (TEXT, _) => {
                let (caveat, text) = str::from_utf8(rest).ok()?.split_once('\n')?;
                Kind::Text(text.into(), caveat.to_owned().into())
            }
            (PACKED, _) => Kind::Packed(nrd::stash::restore_packed(rest).ok()?),
            (LINE, [fidelity, rest @ ..]) => {
                let fidelity = *Fidelity::ALL.get(usize::from(*fidelity))?;
                let (name, line) = restore_name(rest)?;
                let bytes = line.into();
                Kind::Line(ListLine { bytes, fidelity }, name)
            }
            (FILE, _) => {
                let (name, content) = restore_name(rest)?;
                Kind::File(Some(name), Box::new(Self::restore(content)?))
            }
            _ => Kind::Tiny(nrd::stash::restore_tiny(rest).ok()?),
        };
        Some(Self(kind))
    }

    /// Roughly the memory that it holds, in bytes.
    pub fn footprint(&self) -> usize {
        match &self.0 {
            Kind::Text(text, _) => text.len(),
            Kind::Line(line, name) => line.bytes.len() + name.len(),
            Kind::Packed(packed) => {
                OVERHEAD
                    + packed.body.len()
                    + packed.alphabet.footprint() / Arc::strong_count(&packed.alphabet)
            }
            Kind::Tiny(batch) => OVERHEAD + 8 * batch.items().len(),
            Kind::File(name, content) => {
                OVERHEAD + name.as_ref().map_or(0, String::len) + content.footprint()
            }
        }
    }
}

fn store_name(name: &str, out: &mut Vec<u8>) {
    out.extend_from_slice(name.as_bytes());
    out.push(END_OF_NAME);
}

/// The name at the start of some bytes, and the bytes after it.
fn restore_name(bytes: &[u8]) -> Option<(String, &[u8])> {
    let end = memchr::memchr(END_OF_NAME, bytes)?;
    let name = str::from_utf8(&bytes[..end]).ok()?;
    Some((name.into(), &bytes[end + 1..]))
}
