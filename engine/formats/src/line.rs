//! The lines of a list of patterns, as they were typed.

use std::sync::Arc;

use crate::RegexSyntax;

/// The flags by which Snort and Suricata choose a buffer, such as the URI, or the part of it after a match.
pub(crate) const BUFFER_FLAGS: &str = "BCDHIKMPQRSUVWYZ";

/// How PCRE2 is told, at the start of a pattern, to search Unicode characters and not bytes.
pub(crate) const UNICODE_MARK: &str = "(*UTF)(*UCP)";

/// The bit of [`Line::buffers`] for a rule with that mark.
pub(crate) const UNICODE_BIT: u32 = 1 << BUFFER_FLAGS.len();

/// What a line means depends on the list that it stands in.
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
}

impl Line {
    pub(crate) fn new(list: List, bytes: &[u8]) -> Self {
        Self { list, bytes: bytes.into() }
    }

    /// Without its line end.
    pub(crate) fn content(&self) -> &[u8] {
        let length = self.bytes.iter().rposition(|byte| !b"\r\n".contains(byte)).map_or(0, |last| last + 1);
        &self.bytes[..length]
    }

    /// As it is shown.
    pub fn text(&self) -> String {
        String::from_utf8_lossy(self.content()).into()
    }

    /// Whether its pattern matches anywhere in a text.
    pub fn is_rule(&self) -> bool {
        self.list == List::Rules
    }

    /// Whether its pattern is over bytes.
    pub fn searches_bytes(&self) -> bool {
        self.is_rule() && !self.searches_characters()
    }

    fn searches_characters(&self) -> bool {
        let pattern = self.content().splitn(2, |&byte| byte == b'/').nth(1);
        self.is_rule() && pattern.is_some_and(|pattern| pattern.starts_with(UNICODE_MARK.as_bytes()))
    }

    /// For a rule, which texts it searches: a bit for each flag of a buffer, and one for Unicode.
    pub fn buffers(&self) -> u32 {
        let flags = self.content().rsplit(|&byte| byte == b'/').next().filter(|_| self.list == List::Rules);
        let positions = flags
            .into_iter()
            .flatten()
            .filter_map(|flag| BUFFER_FLAGS.bytes().position(|known| known == *flag));
        positions.fold(if self.searches_characters() { UNICODE_BIT } else { 0 }, |bits, position| {
            bits | 1 << position
        })
    }

    /// With a line feed at its end, so that any line can follow.
    pub(crate) fn ended(&self) -> Vec<u8> {
        if self.bytes.ends_with(b"\n") { self.bytes.to_vec() } else { [self.content(), b"\n"].concat() }
    }
}

/// The length of the first line of a list. Lines end in a lone carriage return only if none ends otherwise.
pub(crate) fn first_of_list(text: &[u8]) -> Option<usize> {
    let old_mac = || memchr::memchr(b'\r', text).filter(|&end| end + 1 < text.len());
    memchr::memchr(b'\n', text).or_else(old_mac).map(|end| end + 1)
}
