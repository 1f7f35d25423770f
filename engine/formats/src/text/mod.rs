//! What the text formats share.

mod encoding;
mod names;
mod reading;
mod writing;

pub(crate) use self::encoding::{is_utf16, to_utf8, transcode_utf16};
pub(crate) use self::names::{Draft, Interner};
pub(crate) use self::reading::{AtLine, Fault, Reading, Text, bail, line_of};
pub(crate) use self::writing::{Writing, unwritable};

/// A text format.
pub(crate) struct TextFormat {
    pub name: &'static str,
    pub extensions: &'static [&'static str],
    /// Whether the start of a file is plainly of this format. `None` where any text could be.
    pub recognizes: Option<fn(&str) -> bool>,
    /// Where a file has one automaton after another: the length of the first one's text, if another
    /// starts after it. Such files are streamed, and read in parallel. Others are read whole.
    pub first_unit: Option<FirstUnit>,
    /// Reads one unit, or the whole file.
    pub read: fn(&str, &mut Reading) -> Result<(), Fault>,
    pub write: Option<Write>,
    /// What stands between two automata. `None` if a file holds just one.
    pub separator: Option<&'static str>,
}

pub(crate) type FirstUnit = fn(&[u8]) -> Option<usize>;
pub(crate) type Write = fn(&Writing, &mut String) -> Result<(), nerode_automata::Refusal>;

/// The lines of a text that are not blank, trimmed, each with its number counted from 0.
pub(crate) fn content_lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    text.lines().map(str::trim).enumerate().filter(|(_, line)| !line.is_empty())
}
