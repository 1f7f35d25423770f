//! The file formats, one to a module, and the streams of automata that they are read into.
//!
//! This crate is a part of Nerode. Programs should depend on `nerode`, which re-exports what is stable.

mod codes;
mod format;
mod input;
mod item;
mod mata;
mod nrd;
mod options;
mod output;
mod text;

pub use format::Format;
pub use input::{Input, Pieces, Source, list, load};
pub use item::{Identity, Item, Origin, Piece, Problem, Record, tiny_records};
pub use nrd::{Index, IndexEntry};
pub use options::ReadOptions;
pub use output::{Destination, Encoded, Encoder, Scratch, Writer, remove_unfinished_files};
