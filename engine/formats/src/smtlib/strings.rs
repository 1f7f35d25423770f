//! The characters of SMT-LIB, which are the code points up to U+2FFFF.
//!
//! They include the surrogates, which are no characters for Nerode. Each gets a stand-in from
//! U+30000 on, above the characters of SMT-LIB, so that every answer about a file is exact.

use nerode_automata::SymbolSet;

use crate::text::{Fault, bail};

pub const LAST: u32 = 0x2_ffff;
const FIRST_SURROGATE: u32 = 0xd800;
const LAST_SURROGATE: u32 = 0xdfff;

pub fn character(code: u32) -> char {
    let stand_in =
        || char::from_u32(LAST + 1 + code - FIRST_SURROGATE).expect("it is below U+30800");
    char::from_u32(code).unwrap_or_else(stand_in)
}

/// The characters from one code point to another.
pub fn range(first: u32, last: u32) -> SymbolSet {
    let pieces = [
        (0, FIRST_SURROGATE - 1),
        (FIRST_SURROGATE, LAST_SURROGATE),
        (LAST_SURROGATE + 1, LAST),
    ];
    let clipped = pieces.into_iter().filter_map(|(start, end)| {
        let start = start.max(first);
        let end = end.min(last);
        (start <= end).then(|| (character(start), character(end)))
    });
    SymbolSet::from_ranges(clipped)
}

/// The code points of a literal. A backslash that starts no escape is itself.
pub fn unescaped(mut text: &str) -> Result<Vec<u32>, Fault> {
    let mut codes = Vec::new();
    while let Some(first) = text.chars().next() {
        // A quote is doubled within a literal.
        let length = if first == '"' { 2 } else { first.len_utf8() };
        let (code, rest) = escape(text).unwrap_or((first.into(), &text[length..]));
        if code > LAST {
            bail!("U+{code:X} is no character of SMT-LIB, whose last is U+{LAST:X}");
        }
        codes.push(code);
        text = rest;
    }
    Ok(codes)
}

/// `\u0041` or `\u{41}`, and the text after it.
fn escape(text: &str) -> Option<(u32, &str)> {
    let text = text.strip_prefix("\\u")?;
    let (digits, rest) = match text.strip_prefix('{') {
        Some(inner) => {
            // There are at most five digits before the brace.
            let length = inner.bytes().take(6).position(|byte| byte == b'}')?;
            (&inner[..length], &inner[length + 1..])
        }
        None => text.split_at_checked(4)?,
    };
    let code = u32::from_str_radix(digits, 16)
        .ok()
        .filter(|&code| code <= LAST && !digits.starts_with('+'))?;
    Some((code, rest))
}
