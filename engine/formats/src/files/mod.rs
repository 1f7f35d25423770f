//! Bytes in and out, below every format: decoding a file, its identity, and files that are not yet
//! finished.

mod destination;
mod encoding;
mod file;
mod identity;
mod temporary;

pub use self::destination::{Destination, is_folder, is_stdout};
pub(crate) use self::destination::{Sealed, write_error};
pub use self::encoding::decode_whole;
pub(crate) use self::encoding::to_utf8;
pub(crate) use self::file::{Bytes, File, HEAD, Opened, SMALL_FILE, decode, starts_with};
pub use self::file::{decoded, decompressed};
pub use self::identity::{FileId, resolved};
pub use self::temporary::{
    Scratch, Temporary, abandon_unfinished_files, is_unfinished, remove_unfinished_files,
};
