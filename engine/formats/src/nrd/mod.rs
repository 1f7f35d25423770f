//! The binary corpus. `docs/nrd.md` specifies its bytes.

mod alphabet;
mod bits;
mod block;
mod frame;
mod index;
mod reader;
mod record;
pub(crate) mod stash;
mod writer;

pub use self::index::{Index, IndexEntry};
pub(crate) use self::reader::Reader;
pub(crate) use self::record::Packed;
pub(crate) use self::writer::Writer;

const MAGIC: [u8; 8] = *b"\x89NRD\r\n\x1a\n";

/// Whether a file that starts so is a corpus, even one with a damaged signature.
pub(crate) fn recognizes(head: &[u8]) -> bool {
    head.starts_with(&MAGIC)
        || head
            .get(MAGIC.len()..)
            .and_then(frame::Frame::parse)
            .is_some()
}

/// Bincode as the format uses it: little-endian, variable-width integers, and a bound on memory.
fn bincode_config() -> impl bincode::config::Config {
    bincode::config::standard().with_limit::<{ 1 << 30 }>()
}

fn to_bincode(value: impl bincode::Encode, out: &mut Vec<u8>) {
    bincode::encode_into_std_write(value, out, bincode_config())
        .expect("writing to memory does not fail");
}
