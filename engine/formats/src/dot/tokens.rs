//! The tokens of DOT.

use std::borrow::Cow;

use crate::text::{Fault, bail};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Token<'a> {
    Id(Id<'a>),
    Mark(Mark),
}

/// A punctuation mark. One of two characters is known by its second: [`ARROW`], or `-` for `--`.
pub type Mark = char;

pub const ARROW: Mark = '>';

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Id<'a> {
    /// Without its quotes. Of the escapes, only `\"` has been undone.
    pub text: Cow<'a, str>,
    pub kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Bare,
    Quoted,
    Html,
}

impl Token<'_> {
    pub fn is_keyword(&self, keyword: &str) -> bool {
        match self {
            Self::Id(id) => id.kind == Kind::Bare && id.text.eq_ignore_ascii_case(keyword),
            Self::Mark(_) => false,
        }
    }
}

/// Each token with its line. It ends after an error.
pub fn all(mut text: &str) -> impl Iterator<Item = Result<(usize, Token<'_>), Fault>> {
    let mut line = 0;
    // The text from the start of the previous token.
    let mut before = text;
    std::iter::from_fn(move || {
        text = without_comments(text);
        // The stretch since the previous token is too short for `memchr` to pay.
        line += before
            .bytes()
            .take(before.len() - text.len())
            .filter(|&byte| byte == b'\n')
            .count();
        before = text;
        if text.is_empty() {
            return None;
        }

        match next(&mut text) {
            Ok(token) => Some(Ok((line, token))),
            Err(fault) => {
                text = "";
                Some(Err(fault.on_line(line)))
            }
        }
    })
}

#[inline]
fn without_comments(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        let (rest, end) = match text.as_bytes() {
            [b'/', b'/', ..] | [b'#', ..] => (text, "\n"),
            [b'/', b'*', ..] => (&text[2..], "*/"),
            _ => return text,
        };
        text = rest.split_once(end).map_or("", |(_, rest)| rest);
    }
}

/// Takes the token at the start of a text off it.
#[inline]
fn next<'a>(text: &mut &'a str) -> Result<Token<'a>, Fault> {
    let whole = *text;
    let id = |text, kind| Token::Id(Id { text, kind });
    let (token, length) = match *whole.as_bytes() {
        [b'-', second @ (b'>' | b'-'), ..] => (Token::Mark(second.into()), 2),
        [
            mark @ (b'{' | b'}' | b'[' | b']' | b'=' | b';' | b',' | b':'),
            ..,
        ] => (Token::Mark(mark.into()), 1),
        [b'"', ..] => return Ok(id(quoted(text)?, Kind::Quoted)),
        [b'<', ..] => {
            let end = end_of_html(whole).ok_or("a `<` is not closed")?;
            (id(whole[1..end].into(), Kind::Html), end + 1)
        }
        _ => {
            let name = bare_name(whole)?;
            (id(name.into(), Kind::Bare), name.len())
        }
    };
    *text = &whole[length..];
    Ok(token)
}

/// The offset of the `>` that closes the `<` at the start of a text.
fn end_of_html(text: &str) -> Option<usize> {
    let mut depth = 0i64;
    for (at, byte) in text.bytes().enumerate() {
        depth += i64::from(byte == b'<') - i64::from(byte == b'>');
        if depth == 0 {
            return Some(at);
        }
    }
    None
}

/// The name or the number without quotes at the start of a text.
#[inline]
fn bare_name(text: &str) -> Result<&str, Fault> {
    let is_part = |c: char| {
        c.is_ascii_alphanumeric() || c == '_' || c == '.' || !(c.is_ascii() || c.is_whitespace())
    };
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    let rest = unsigned.trim_start_matches(is_part);
    match &text[..text.len() - rest.len()] {
        "" | "-" => {
            bail!("`{text:.1}` cannot stand here; put the name or the label in double quotes")
        }
        name => Ok(name),
    }
}

/// A string, and those that `+` joins to it.
fn quoted<'a>(text: &mut &'a str) -> Result<Cow<'a, str>, Fault> {
    let mut value = Cow::default();
    let mut rest = &text[1..];
    loop {
        let stop = rest
            .bytes()
            .position(|byte| byte == b'"' || byte == b'\\')
            .ok_or("a quote is not closed")?;
        value += &rest[..stop];
        // What an escape adds to the value, and its length in the text.
        let (addition, length) = match rest.as_bytes()[stop..] {
            [b'"', ..] => {
                *text = &rest[stop + 1..];
                let joined = without_comments(text).strip_prefix('+');
                let Some(more) = joined.and_then(|more| without_comments(more).strip_prefix('"'))
                else {
                    return Ok(value);
                };
                rest = more;
                continue;
            }
            [_, b'\n', ..] => ("", 2),
            [_, b'\r', b'\n', ..] => ("", 3),
            [_, b'"', ..] => ("\"", 2),
            [_, b'\\', ..] => ("\\\\", 2),
            _ => ("\\", 1),
        };
        value += addition;
        rest = &rest[stop + length..];
    }
}
