//! The file formats, one to a module, and the streams of automata that they are read into.
//!
//! This crate is a part of Nerode. Programs should depend on `nerode`, which re-exports what is stable.

mod att;
mod ba;
mod buffers;
mod document;
mod dot;
mod format;
mod input;
mod item;
mod jflap;
mod json;
mod line;
mod mata;
pub mod names;
mod nrd;
mod options;
mod output;
mod pattern;
mod symbols;
mod table;
mod text;
mod timbuk;
mod walnut;
mod words;

pub use att::SymbolTable;
pub use buffers::Buffers;
pub use format::Format;
pub use input::{Existing, Input, Overlap, Pieces, Source, decoded, list, load, shards};
pub use item::{Identity, Item, Origin, Piece, Problem, Record, tiny_records};
pub use line::Line;
pub use nrd::stash::{restore, store};
pub use nrd::{Index, IndexEntry};
pub use options::{ReadOptions, RegexSyntax, Symbols};
pub use output::{
    Destination, Encoded, Encoder, Scratch, Temporary, Writer, abandon_unfinished_files, is_unfinished,
    remove_unfinished_files,
};
pub use pattern::{pattern, regex};
pub use text::decode_whole;
