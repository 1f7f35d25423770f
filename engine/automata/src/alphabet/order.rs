//! The order of symbols.

use std::cmp::Ordering;

/// The order of names and of variables: shorter first, then by bytes. Numerals sort by value.
pub(super) fn name_order(a: &str, b: &str) -> Ordering {
    // Names are short, and a loop beats a call of `memcmp`.
    a.len().cmp(&b.len()).then_with(|| a.bytes().cmp(b.bytes()))
}

/// The first code point after `c` that is a character, or one past the last.
pub(super) fn after(c: char) -> u32 {
    if c == '\u{d7ff}' {
        0xe000
    } else {
        c as u32 + 1
    }
}
