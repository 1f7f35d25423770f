//! Temporary data that need not fit in memory.

mod spool;
mod tape;

pub use self::spool::Spool;
pub use self::tape::{MAX_CHUNK, Player, Recorder, Tape};
