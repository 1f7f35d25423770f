//! Temporary data that need not fit in memory.

mod sorter;
mod spool;
mod tape;

pub use self::sorter::{Sorted, Sorter};
pub use self::spool::{Extent, Spool};
pub use self::tape::{MAX_CHUNK, Tape, TapeReader, TapeWriter};
