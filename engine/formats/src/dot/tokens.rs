//! The tokens of DOT.

use std::borrow::Cow;

use crate::text::{AtLine, Fault, bail};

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
        matches!(self, Self::Id(Id { text, kind: Kind::Bare }) if text.eq_ignore_ascii_case(keyword))
    }
}

/// Each token with its line. It ends after an error.
pub fn all(mut text: &str) -> impl Iterator<Item = Result<(usize, Token<'_>), Fault>> {
    let (mut line, mut before) = (0, text);
    std::iter::from_fn(move || {
        // From the start of the token before. That is too short for `memchr` to pay.
        text = without_comments(text);
        line += before
            .bytes()
            .take(before.len() - text.len())
            .filter(|&byte| byte == b'\n')
            .count();
        before = text;
        let token =
            (!text.is_empty()).then(|| next(&mut text).at_line(line).map(|token| (line, token)))?;
        Some(token.inspect_err(|_| text = ""))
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

#[inline]
fn next<'a>(text: &mut &'a str) -> Result<Token<'a>, Fault> {
    let whole = *text;
    let (token, length) = match *whole.as_bytes() {
        [b'-', second @ (b'>' | b'-'), ..] => (Token::Mark(second.into()), 2),
        [
            mark @ (b'{' | b'}' | b'[' | b']' | b'=' | b';' | b',' | b':'),
            ..,
        ] => (Token::Mark(mark.into()), 1),
        [b'"', ..] => {
            return quoted(text).map(|text| {
                Token::Id(Id {
                    text,
                    kind: Kind::Quoted,
                })
            });
        }
        [b'<', ..] => {
            let mut depth = 0;
            let closes = |byte: u8| {
                depth += i64::from(byte == b'<') - i64::from(byte == b'>');
                depth == 0
            };
            let end = whole
                .bytes()
                .position(closes)
                .ok_or("a `<` is not closed")?;
            (
                Token::Id(Id {
                    text: whole[1..end].into(),
                    kind: Kind::Html,
                }),
                end + 1,
            )
        }
        _ => {
            let is_part = |c: char| {
                c.is_ascii_alphanumeric()
                    || c == '_'
                    || c == '.'
                    || !(c.is_ascii() || c.is_whitespace())
            };
            let rest = whole
                .strip_prefix('-')
                .unwrap_or(whole)
                .trim_start_matches(is_part);
            match &whole[..whole.len() - rest.len()] {
                "" | "-" => {
                    bail!(
                        "`{whole:.1}` cannot stand here; put the name or the label in double quotes"
                    )
                }
                name => (
                    Token::Id(Id {
                        text: name.into(),
                        kind: Kind::Bare,
                    }),
                    name.len(),
                ),
            }
        }
    };
    *text = &whole[length..];
    Ok(token)
}

/// A string, and those that `+` joins to it.
fn quoted<'a>(text: &mut &'a str) -> Result<Cow<'a, str>, Fault> {
    let (mut value, mut rest) = (Cow::default(), &text[1..]);
    loop {
        let stop = rest
            .bytes()
            .position(|byte| byte == b'"' || byte == b'\\')
            .ok_or("a quote is not closed")?;
        value += &rest[..stop];
        let length = match rest.as_bytes()[stop..] {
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
            [_, b'\n', ..] => 2,
            [_, b'\r', b'\n', ..] => 3,
            [_, b'"', ..] => (value += "\"", 2).1,
            [_, b'\\', ..] => (value += "\\\\", 2).1,
            _ => (value += "\\", 1).1,
        };
        rest = &rest[stop + length..];
    }
}
