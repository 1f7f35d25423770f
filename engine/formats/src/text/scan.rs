//! Small helpers for finding lines and numerals in a text.

use super::fault::line_of;

/// Finds the lines of offsets that never decrease, in one pass over the text.
#[derive(Default)]
pub struct LineCounter {
    line: usize,
    offset: usize,
}

impl LineCounter {
    /// The line, counted from 0, that an offset is on.
    pub fn advance_to(&mut self, text: &str, offset: usize) -> usize {
        self.line += line_of(&text[self.offset..], offset - self.offset);
        self.offset = offset;
        self.line
    }

    /// The offset that it has counted up to.
    pub fn offset(&self) -> usize {
        self.offset
    }
}

/// Whether a text is ASCII digits, and not empty.
#[inline]
pub fn is_numeral(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The lines of a text that are not blank, trimmed, each with its number counted from 0.
pub(crate) fn content_lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    text.lines()
        .map(str::trim)
        .enumerate()
        .filter(|(_, line)| !line.is_empty())
}

/// The first line that is neither blank nor a comment, which starts with `mark`.
pub(crate) fn first_uncommented_line(text: &str, mark: char) -> Option<&str> {
    content_lines(text)
        .map(|(_, line)| line)
        .find(|line| !line.starts_with(mark))
}

/// The first unit of a format that has an automaton on each line.
pub(crate) fn first_line(text: &[u8]) -> Option<usize> {
    memchr::memchr(b'\n', text).map(|end| end + 1)
}

/// A head that is longer than this may have been cut off in the middle of a line. It is a little
/// less than the [`HEAD`](crate::files::HEAD) bytes from which a format is detected.
pub const NEARLY_FULL_HEAD: usize = 4000;
