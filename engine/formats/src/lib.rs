//! The file formats, one to a module, and the streams of automata that they are read into.
//!
//! This crate is a part of Nerode. Programs should depend on `nerode`, which re-exports what is stable.

mod att;
mod ba;
mod buffers;
mod document;
mod dot;
mod files;
mod format;
mod input;
mod item;
mod jflap;
mod json;
mod line;
mod lists;
mod mata;
pub mod names;
mod nrd;
mod options;
mod output;
mod rule;
mod symbols;
mod table;
mod text;
mod timbuk;
mod typed;
mod walnut;
mod words;

pub use att::SymbolTable;
pub use buffers::Buffers;
pub use files::{
    Scratch, Temporary, abandon_unfinished_files, decoded, is_unfinished, remove_unfinished_files,
};
pub use format::Format;
pub use input::{Existing, Input, Overlap, Pieces, Source, is_document, list, load, shards};
pub use item::{Identity, Item, Origin, Piece, Problem, Record, tiny_records};
pub use line::Line;
pub use nerode_patterns::RegexSyntax;
pub use nrd::stash::{restore, store};
pub use nrd::{Index, IndexEntry};
pub use options::{ReadOptions, Symbols};
pub use output::{Destination, Encoded, Encoder, Writer};
pub use rule::{Rule, Scope};
pub use text::decode_whole;
pub use typed::{record_of, regex};
