//! The tokens of DOT.

use std::rc::Rc;

use crate::text::{AtLine, Fault, bail, line_of};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Token {
    Id(Id),
    Mark(&'static str),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Id {
    /// Without its quotes. Of the escapes, only `\"` has been undone.
    pub text: Rc<str>,
    pub kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Bare,
    Quoted,
    Html,
}

impl Token {
    pub fn is_keyword(&self, keyword: &str) -> bool {
        matches!(self, Self::Id(Id { text, kind: Kind::Bare }) if text.eq_ignore_ascii_case(keyword))
    }
}

/// Each token with its line. It ends after an error.
pub fn all(mut text: &str) -> impl Iterator<Item = Result<(usize, Token), Fault>> {
    let mut line = 0;
    std::iter::from_fn(move || {
        let start = without_comments(text);
        line += line_of(text, text.len() - start.len());
        text = start;
        let token = (!text.is_empty()).then(|| next(&mut text).at_line(line).map(|token| (line, token)))?;
        line += line_of(start, start.len() - text.len());
        Some(token.inspect_err(|_| text = ""))
    })
}

fn without_comments(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        let comment =
            [("//", "\n"), ("#", "\n"), ("/*", "*/")].into_iter().find(|(start, _)| text.starts_with(start));
        let Some((start, end)) = comment else { return text };
        text = text[start.len()..].split_once(end).map_or("", |(_, rest)| rest);
    }
}

fn next(text: &mut &str) -> Result<Token, Fault> {
    let (token, length) = if let Some(mark) =
        ["->", "--", "{", "}", "[", "]", "=", ";", ",", ":"].into_iter().find(|mark| text.starts_with(mark))
    {
        (Token::Mark(mark), mark.len())
    } else if text.starts_with('"') {
        return quoted(text).map(|text| Token::Id(Id { text: text.into(), kind: Kind::Quoted }));
    } else if text.starts_with('<') {
        let mut depth = 0;
        let closes = |byte: u8| {
            depth += i64::from(byte == b'<') - i64::from(byte == b'>');
            depth == 0
        };
        let end = text.bytes().position(closes).ok_or("a `<` is not closed")?;
        (Token::Id(Id { text: text[1..end].into(), kind: Kind::Html }), end + 1)
    } else {
        let is_part =
            |c: char| c.is_ascii_alphanumeric() || "_.".contains(c) || !(c.is_ascii() || c.is_whitespace());
        let rest = text.strip_prefix('-').unwrap_or(text).trim_start_matches(is_part);
        match &text[..text.len() - rest.len()] {
            "" | "-" => bail!("`{:.1}` cannot stand here; put the name or the label in double quotes", *text),
            name => (Token::Id(Id { text: name.into(), kind: Kind::Bare }), name.len()),
        }
    };
    *text = &text[length..];
    Ok(token)
}

/// A string, and those that `+` joins to it.
fn quoted(text: &mut &str) -> Result<String, Fault> {
    let (mut value, mut chars) = (String::new(), text[1..].chars());
    loop {
        match chars.next().ok_or("a quote is not closed")? {
            '"' => match without_comments(chars.as_str())
                .strip_prefix('+')
                .and_then(|rest| without_comments(rest).strip_prefix('"'))
            {
                Some(more) => chars = more.chars(),
                None => break,
            },
            '\\' => match chars.next() {
                Some('"') => value.push('"'),
                Some('\r') if chars.as_str().starts_with('\n') => _ = chars.next(),
                Some('\n') => {}
                other => value.extend(['\\'].into_iter().chain(other)),
            },
            c => value.push(c),
        }
    }
    *text = chars.as_str();
    Ok(value)
}
