//! Constructs that engines read very differently. Where no engine is named, they get a warning.

use nerode_automata::Setting;

use crate::dialect::Notation;

/// A piece of a pattern, as far as it can be told without knowing the dialect.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Lexeme<'a> {
    /// A `\`, and the pattern after it.
    Escape(&'a [u8]),
    /// The pattern from a byte on that is neither escaped nor quoted, and stands outside a class.
    Outside(&'a [u8]),
    /// The same within a class.
    InClass(&'a [u8]),
}

fn lexemes(mut rest: &[u8]) -> impl Iterator<Item = Lexeme<'_>> {
    // Within a class: how many bytes were left at its first member. A `]` there is a member, and
    // only a later one ends the class.
    let mut left_at_first_member = None;
    std::iter::from_fn(move || {
        let (lexeme, length) = match rest {
            [] => return None,
            [b'\\', b'Q', ..] => (Lexeme::Escape(&rest[1..]), quotation_length(rest)),
            [b'\\', escape @ ..] => (Lexeme::Escape(escape), 2),
            _ if left_at_first_member.is_some() => (Lexeme::InClass(rest), 1),
            _ => (Lexeme::Outside(rest), 1),
        };
        left_at_first_member = match (rest, left_at_first_member) {
            ([b'[', b'^', inside @ ..] | [b'[', inside @ ..], None) => Some(inside.len()),
            ([b']', ..], Some(left)) if rest.len() < left => None,
            (_, unchanged) => unchanged,
        };
        rest = rest.get(length..).unwrap_or_default();
        Some(lexeme)
    })
}

/// The bytes up to and with the next `\E`, or all of them if there is none.
fn quotation_length(text: &[u8]) -> usize {
    let end = text.windows(2).position(|mark| mark == br"\E");
    end.map_or(text.len(), |end| end + 2)
}

/// Whether a pattern has an escape that only makes sense among Unicode's characters, such as
/// `\p{Han}` or `\u200b`.
pub fn names_characters(pattern: &str) -> bool {
    lexemes(pattern.as_bytes()).any(|lexeme| match lexeme {
        Lexeme::Escape([b'p' | b'P' | b'u', ..]) => true,
        Lexeme::Escape([b'x', b'{', code @ ..]) => {
            let significant_digits = code
                .iter()
                .skip_while(|&&digit| digit == b'0')
                .take_while(|digit| digit.is_ascii_hexdigit())
                .count();
            // Two digits may still mean a byte.
            significant_digits > 2
        }
        _ => false,
    })
}

/// More letters than this after the last `/` are taken for a part of the text, and not for flags.
const MAX_FLAGS: usize = 5;

/// Whether a text looks like `/pattern/flags`, with the flags of PCRE, Snort or JavaScript.
pub fn has_slashes(text: &str) -> bool {
    let Some((body, flags)) = text
        .trim()
        .strip_prefix('/')
        .and_then(|rest| rest.rsplit_once('/'))
    else {
        return false;
    };
    let is_flag = |flag| "imsxgABCDEGHIKMOPQRSUVWYZ".contains(flag);
    !body.is_empty()
        && !body.starts_with(['*', '/'])
        && flags.len() <= MAX_FLAGS
        && flags.chars().all(is_flag)
}

/// The warning about the first ambiguous construct, if no engine is named for the pattern.
pub fn warning(pattern: &[u8], notation: &Notation) -> Option<String> {
    if !notation.is_guess() {
        return None;
    }
    let is_rust = *notation == Notation::Argument;
    let readings = lexemes(pattern).find_map(|lexeme| differing_readings(lexeme, is_rust))?;
    Some(format!(
        "{readings}; name the engine with {}",
        Setting::Dialect
    ))
}

/// How a lexeme is read here and how elsewhere, if those differ.
fn differing_readings(lexeme: Lexeme, is_rust: bool) -> Option<&'static str> {
    Some(match lexeme {
        Lexeme::Escape([b'v', ..]) if is_rust => {
            "`\\v` is the vertical tab here, and any vertical space in PCRE and Java"
        }
        Lexeme::Escape([b'v', ..]) => {
            "`\\v` is any vertical space here, and only the vertical tab in most engines"
        }
        Lexeme::Escape([b'h' | b'H', ..]) => {
            "`\\h` is a horizontal space in PCRE and Java, and a hexadecimal digit in Ruby"
        }
        Lexeme::Escape([b'<' | b'>', ..]) if is_rust => {
            "`\\<` and `\\>` are the edges of a word here, and the signs themselves in most engines"
        }
        Lexeme::Escape([b'<' | b'>', ..]) => {
            "`\\<` and `\\>` are the signs themselves here, and the edges of a word in Rust and \
             grep"
        }
        Lexeme::Outside([b'[', b'^', b']', ..]) => {
            "`[^]` starts a class without `]` here, and is any character in JavaScript"
        }
        Lexeme::InClass([b'&', b'&', ..]) => {
            "`&&` within a class is an intersection in Java, Ruby and Rust, and two signs in other \
             engines"
        }
        Lexeme::Outside([b'{', b',', rest @ ..]) if ends_count(rest) => {
            "`{,n}` is no count here, and is `{0,n}` in Python and Ruby"
        }
        Lexeme::Outside([b'*' | b'+' | b'?', b'+', ..]) if is_rust => {
            "a `+` after a quantifier repeats again here, and makes it possessive in most engines"
        }
        Lexeme::Outside([b'{', rest @ ..]) if is_rust && is_possessive_count(rest) => {
            "a `+` after a count repeats again here, and makes it possessive in most engines"
        }
        _ => return None,
    })
}

/// Whether it starts with digits and a `}`.
fn ends_count(text: &[u8]) -> bool {
    let digits = text.iter().take_while(|byte| byte.is_ascii_digit()).count();
    digits > 0 && text.get(digits) == Some(&b'}')
}

/// Whether it starts with the bounds of a count, and `}+`.
fn is_possessive_count(text: &[u8]) -> bool {
    let length = text
        .iter()
        .take_while(|byte| byte.is_ascii_digit() || **byte == b',')
        .count();
    length > 0 && text[length..].starts_with(b"}+")
}
