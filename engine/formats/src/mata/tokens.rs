//! The lines of a `.mata` text, and the tokens of a line.

use std::borrow::Cow;

use crate::text::{Fault, bail};

/// The line at the start of `text`, joined with those that it continues into, and its length.
pub fn line(text: &str) -> (Cow<'_, str>, usize) {
    let physical =
        |text: &str| memchr::memchr(b'\n', text.as_bytes()).map_or(text.len(), |end| end + 1);
    let mut end = physical(text);
    let first = text[..end].trim_ascii();
    let start = match first.strip_suffix('\\') {
        Some(start) if !first.starts_with('#') => start,
        _ => return (first.into(), end),
    };

    let mut joined = start.to_owned();
    loop {
        let next = &text[end..end + physical(&text[end..])];
        end += next.len();
        let next = next.trim_ascii();
        joined.extend([" ", next.strip_suffix('\\').unwrap_or(next)]);
        if !next.ends_with('\\') {
            return (joined.trim_ascii().to_owned().into(), end);
        }
    }
}

#[derive(Debug, PartialEq, Eq)]
pub struct Token<'a> {
    pub text: Cow<'a, str>,
    /// A token in quotes is a name, whatever it looks like.
    pub quoted: bool,
}

impl Token<'_> {
    pub fn is(&self, bare: &str) -> bool {
        !self.quoted && self.text == bare
    }

    pub fn starts_with(&self, prefix: char) -> bool {
        !self.quoted && self.text.starts_with(prefix)
    }
}

/// Takes the next token off a line.
#[inline]
pub fn next<'a>(line: &mut &'a str) -> Result<Option<Token<'a>>, Fault> {
    let text = line.trim_ascii_start();
    let Some(inside) = text.strip_prefix('"') else {
        let length = text
            .bytes()
            .position(|byte| byte.is_ascii_whitespace())
            .unwrap_or(text.len());
        let (token, rest) = text.split_at(length);
        *line = rest;
        return Ok((!token.is_empty()).then_some(Token {
            text: token.into(),
            quoted: false,
        }));
    };

    let mut name = String::new();
    let mut chars = inside.chars();
    loop {
        match chars.next() {
            Some('"') => break,
            Some('\\') if chars.as_str().starts_with(['"', '\\']) => name.extend(chars.next()),
            Some(c) => name.push(c),
            None => bail!("a quote is not closed"),
        }
    }
    *line = chars.as_str();
    if name.is_empty() || line.starts_with(|c: char| !c.is_ascii_whitespace()) {
        bail!("a name in quotes must not be empty, and a space must follow it");
    }
    Ok(Some(Token {
        text: name.into(),
        quoted: true,
    }))
}

pub fn all(mut line: &str) -> Result<Vec<Token<'_>>, Fault> {
    std::iter::from_fn(|| next(&mut line).transpose()).collect()
}

/// The tokens of a list, up to a comment. A token that starts with `#` begins one unless it
/// `is_name`.
pub fn before_comment(
    values: &str,
    is_name: impl Fn(&str) -> bool,
) -> Result<Vec<Token<'_>>, Fault> {
    let mut tokens = all(values)?;
    let starts_comment = |token: &Token| token.starts_with('#') && !is_name(&token.text);
    if let Some(comment) = tokens.iter().position(starts_comment) {
        tokens.truncate(comment);
    }
    Ok(tokens)
}

/// A name as a token, unless it has a line break.
pub fn quote(name: &str) -> Option<String> {
    if name.is_empty() || name.contains(['\n', '\r']) {
        return None;
    }
    let special = |c: char| c <= ' ' || c.is_whitespace() || "&|!@()%\"#\u{feff}".contains(c);
    if !name.contains(special) && !["\\true", "\\false"].contains(&name) {
        return Some(name.into());
    }
    let escaped = name.replace('\\', "\\\\").replace('"', "\\\"");
    Some(format!("\"{escaped}\""))
}

/// A formula with spaces around its operators, and without its parentheses. One with quotes stays.
pub fn spaced(formula: &str) -> String {
    if formula.contains('"') {
        return formula.into();
    }
    formula
        .replace(['(', ')'], " ")
        .replace('&', " & ")
        .replace('|', " | ")
        .replace('!', " ! ")
}
