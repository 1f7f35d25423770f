//! The binary corpus. `docs/nrd.md` specifies its bytes.

mod alphabet;
mod bits;
mod block;
mod codec;
mod frame;
mod index;
mod reader;
mod record;
pub(crate) mod stash;
mod writer;

use self::frame::{Frame, MAGIC};
pub use self::index::{Index, IndexEntry};
pub(crate) use self::reader::Reader;
pub(crate) use self::record::Packed;
pub(crate) use self::writer::Writer;

/// Whether a file with these first bytes is a corpus, even one with a damaged signature.
pub(crate) fn recognizes(head: &[u8]) -> bool {
    head.starts_with(&MAGIC) || head.get(MAGIC.len()..).and_then(Frame::parse).is_some()
}
