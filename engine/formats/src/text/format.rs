//! What a text format provides: a reader, and perhaps a writer and a test for its files.

use super::fault::Fault;
use super::reading::Reading;
use super::writing::Writing;
use crate::RegexSyntax;
use crate::line::List;

/// A text format.
pub(crate) struct TextFormat {
    pub name: &'static str,
    pub extensions: &'static [&'static str],
    /// Whether the start of a file is plainly of this format. `None` where any text could be.
    pub recognizes: Option<fn(&str) -> bool>,
    /// Where a file has one automaton after another: the length of the first one's text, if another
    /// starts after it. Such files are streamed, and read in parallel. Others are read whole.
    pub first_unit: Option<FirstUnit>,
    /// For a list of patterns: its kind, given the syntax of patterns in the options. Its units are
    /// lines, which are read one by one and can be written again as they were typed.
    pub list: Option<fn(RegexSyntax) -> List>,
    /// Reads one unit, or the whole file.
    pub read: Read,
    /// The text that an empty file stands for, if it is no error.
    pub empty: Option<&'static str>,
    /// Appends one automaton to a text. `None` if the format is only read.
    pub write: Option<Write>,
    /// What stands between two automata. `None` if a file holds just one.
    pub separator: Option<&'static str>,
    /// How another tool would misread a file of several automata, or nothing.
    pub caveat_of_several: &'static str,
}

impl TextFormat {
    /// A format that is only read, a whole file at a time, and told by its extension alone.
    pub const fn new(name: &'static str, extensions: &'static [&'static str], read: Read) -> Self {
        Self {
            name,
            extensions,
            recognizes: None,
            first_unit: None,
            list: None,
            read,
            empty: None,
            write: None,
            separator: None,
            caveat_of_several: "",
        }
    }
}

pub(crate) type Read = fn(&str, &mut Reading) -> Result<(), Fault>;
pub(crate) type FirstUnit = fn(&[u8]) -> Option<usize>;
pub(crate) type Write = fn(&Writing, &mut String) -> Result<(), nerode_automata::Refusal>;
