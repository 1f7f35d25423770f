//! The parser for all dialects that descend from Perl's. A dialect is a [`Syntax`], the table of
//! its differences.

mod class;
mod cursor;
mod errors;
mod gaps;
mod parser;
mod quantifier;
mod sequence;
mod syntax;

pub use self::cursor::Cursor;
pub use self::errors::*;
pub use self::parser::parse;
pub use self::syntax::*;
