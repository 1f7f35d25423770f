//! The lines of a list of patterns, as they were typed.

use std::sync::Arc;

use nerode_patterns::RegexSyntax;

/// The kind of a list of patterns, which decides what its lines mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum List {
    /// A `.pcre` file.
    Rules,
    /// A `.re` file.
    Patterns(RegexSyntax),
}

/// A pattern, a comment or a blank line, byte for byte.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Line {
    pub(crate) list: List,
    /// With its line end, if it has one.
    bytes: Arc<[u8]>,
    /// Whether it was read with a dialect, flags or an anchoring that the list does not say.
    pub(crate) needs_options: bool,
}

impl Line {
    pub(crate) fn new(list: List, bytes: &[u8], needs_options: bool) -> Self {
        Self {
            list,
            bytes: bytes.into(),
            needs_options,
        }
    }

    /// Without its line end.
    pub(crate) fn content(&self) -> &[u8] {
        let length = self
            .bytes
            .iter()
            .rposition(|byte| !b"\r\n".contains(byte))
            .map_or(0, |last| last + 1);
        &self.bytes[..length]
    }

    /// With a line feed at its end, so that any line can follow.
    pub(crate) fn with_line_feed(&self) -> Vec<u8> {
        if self.bytes.ends_with(b"\n") {
            self.bytes.to_vec()
        } else {
            [self.content(), b"\n"].concat()
        }
    }
}

/// The length of the first line of a list. A lone carriage return ends a line only in a text
/// without any line feed, as classic Mac OS wrote them.
pub(crate) fn first_of_list(text: &[u8]) -> Option<usize> {
    let old_mac = || memchr::memchr(b'\r', text).filter(|&end| end + 1 < text.len());
    memchr::memchr(b'\n', text)
        .or_else(old_mac)
        .map(|end| end + 1)
}
