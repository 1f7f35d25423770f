//! Bytes in and out, below every format: decoding a file, and files that are not yet finished.

mod file;
mod temporary;

pub use self::file::decoded;
pub(crate) use self::file::{Bytes, File, HEAD, Opened, SMALL_FILE, starts_with, unwrap};
pub use self::temporary::{
    Scratch, Temporary, abandon_unfinished_files, is_unfinished, remove_unfinished_files,
};
