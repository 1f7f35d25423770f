//! What engines read very differently, and so must not be guessed at in silence.

use nerode_automata::Setting;

use crate::dialect::Notation;

/// A piece of a pattern, as far as it can be told without knowing the dialect.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Lexeme<'a> {
    /// A `\`, and the pattern after it.
    Escape(&'a [u8]),
    /// The pattern from a byte on that is neither escaped nor quoted, with whether that is in a class.
    Plain(&'a [u8], bool),
}

fn lexemes(mut rest: &[u8]) -> impl Iterator<Item = Lexeme<'_>> {
    // The bytes that are left where the class at hand could first end.
    let mut class_ends_within = None;
    std::iter::from_fn(move || {
        let (lexeme, length) = match rest {
            [] => return None,
            [b'\\', b'Q', ..] => {
                let end = rest.windows(2).position(|mark| mark == br"\E");
                (
                    Lexeme::Escape(&rest[1..]),
                    end.map_or(rest.len(), |end| end + 2),
                )
            }
            [b'\\', escape @ ..] => (Lexeme::Escape(escape), 2),
            _ => (Lexeme::Plain(rest, class_ends_within.is_some()), 1),
        };
        class_ends_within = match (rest, class_ends_within) {
            ([b'[', b'^', inside @ ..] | [b'[', inside @ ..], None) => Some(inside.len()),
            ([b']', ..], Some(within)) if rest.len() < within => None,
            (_, unchanged) => unchanged,
        };
        rest = rest.get(length..).unwrap_or_default();
        Some(lexeme)
    })
}

/// Whether a pattern has an escape that only makes sense among Unicode's characters, such as `\p{Han}` or `\u200b`.
pub fn names_characters(pattern: &str) -> bool {
    lexemes(pattern.as_bytes()).any(|lexeme| match lexeme {
        Lexeme::Escape([b'p' | b'P' | b'u', ..]) => true,
        Lexeme::Escape([b'x', b'{', code @ ..]) => {
            code.iter()
                .skip_while(|&&digit| digit == b'0')
                .take_while(|digit| digit.is_ascii_hexdigit())
                .count()
                > 2
        }
        _ => false,
    })
}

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
        && flags.len() < 6
        && flags.chars().all(is_flag)
}

/// The warning about the first such construct, if no engine is named for the pattern.
pub fn of_guess(pattern: &[u8], notation: &Notation) -> Option<String> {
    if !notation.is_guess() {
        return None;
    }
    let is_rust = *notation == Notation::Argument;
    let construct = lexemes(pattern).find_map(|lexeme| doubt(lexeme, is_rust))?;
    Some(format!(
        "{construct}; name the engine with {dialect}",
        dialect = Setting::Dialect
    ))
}

fn doubt(lexeme: Lexeme, is_rust: bool) -> Option<&'static str> {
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
            "`\\<` and `\\>` are the signs themselves here, and the edges of a word in Rust and grep"
        }
        Lexeme::Plain([b'[', b'^', b']', ..], false) => {
            "`[^]` starts a class without `]` here, and is any character in JavaScript"
        }
        Lexeme::Plain([b'&', b'&', ..], true) => {
            "`&&` within a class is an intersection in Java, Ruby and Rust, and two signs in other engines"
        }
        Lexeme::Plain([b'{', b',', rest @ ..], false) if ends_count(rest) => {
            "`{,n}` is no count here, and is `{0,n}` in Python and Ruby"
        }
        Lexeme::Plain([b'*' | b'+' | b'?', b'+', ..], false) if is_rust => {
            "a `+` after a quantifier repeats again here, and makes it possessive in most engines"
        }
        Lexeme::Plain([b'{', rest @ ..], false) if is_rust && is_possessive_count(rest) => {
            "a `+` after a count repeats again here, and makes it possessive in most engines"
        }
        _ => return None,
    })
}

fn ends_count(text: &[u8]) -> bool {
    let digits = text.iter().take_while(|byte| byte.is_ascii_digit()).count();
    digits > 0 && text.get(digits) == Some(&b'}')
}

fn is_possessive_count(text: &[u8]) -> bool {
    let length = text
        .iter()
        .take_while(|byte| byte.is_ascii_digit() || **byte == b',')
        .count();
    length > 0 && text[length..].starts_with(b"}+")
}
