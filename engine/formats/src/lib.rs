//! The file formats, one to a module, and the streams of automata that they are read into.
//!
//! The modules are in layers. No format's module imports another's.
//!
//! | modules | job |
//! |---|---|
//! | `item`, `piece`, `rule`, `line` | what reading yields, and the unit of work |
//! | `files` | bytes in and out: compression, encodings, temporary files |
//! | `text`, `symbols`, `symbol_table` | what the formats share |
//! | `mata`, `att`, `dot`, `nrd` and so on | one format each; `format` has the table of them |
//! | `document` | patterns within JSON, YAML, TOML, XML, CSV and Markdown |
//! | `input`, `output` | sources and writers, for any format |
//!
//! This crate is a part of Nerode. Programs should depend on `nerode`, which re-exports what is
//! stable.

mod aldebaran;
mod att;
mod ba;
mod buffers;
mod document;
mod dot;
mod files;
mod format;
mod grail;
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
mod piece;
mod rule;
mod smtlib;
mod symbol_table;
mod symbols;
mod table;
mod text;
mod timbuk;
mod typed;
mod walnut;
mod words;

pub use buffers::Buffers;
pub use files::{
    Destination, FileId, Scratch, Temporary, abandon_unfinished_files, decode_whole, decoded,
    decompressed, is_folder, is_stdout, is_unfinished, remove_unfinished_files, resolved,
};
pub use format::Format;
pub use input::{Input, Source, is_document, leave_out, list, load, shards, with_shared_names};
pub use item::{Identity, Item, Named, Origin, Problem, Record, tiny_records};
pub use line::Line;
pub use nerode_patterns::RegexSyntax;
pub use nrd::stash::{restore, store};
pub use nrd::{Index, IndexEntry};
pub use options::{ReadOptions, Symbols};
pub use output::{Encoded, Encoder, Outputs, Report, Writer};
pub use piece::{Piece, Pieces};
pub use rule::{Group, Rule, Scope};
pub use symbol_table::SymbolTable;
pub use typed::{named, regex};
