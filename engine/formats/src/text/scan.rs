//! Small helpers for finding lines and numerals in a text.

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

/// The first unit of a format that has an automaton on each line.
pub(crate) fn first_line(text: &[u8]) -> Option<usize> {
    memchr::memchr(b'\n', text).map(|end| end + 1)
}
