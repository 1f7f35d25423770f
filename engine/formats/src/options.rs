//! The choices that a file does not make for itself.

use crate::Format;

/// How input is read. The default tells formats from content and extension, and takes symbols by name.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format of every file, whatever it looks like.
    pub format: Option<Format>,
    /// Read a symbol that is a numeral as the character with that code point: `97` is `a`.
    pub symbol_codes: bool,
    /// Keep the names of states, which costs time.
    pub state_names: bool,
}
