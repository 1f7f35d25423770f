//! The lines of a `.mata` text, and the tokens of a line.

use std::borrow::Cow;

use crate::text::{Fault, bail};

/// The line at the start of `text`, joined with those that it continues into, and its length.
pub fn line(text: &str) -> (Cow<'_, str>, usize) {
    let physical =
        |text: &str| memchr::memchr(b'\n', text.as_bytes()).map_or(text.len(), |end| end + 1);
    let mut end = physical(text);
    let first = text[..end].trim_ascii();
    let Some(start) = first.strip_suffix('\\').filter(|_| !first.starts_with('#')) else {
        return (first.into(), end);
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
        let token;
        (token, *line) = text.split_at(
            text.bytes()
                .position(|byte| byte.is_ascii_whitespace())
                .unwrap_or(text.len()),
        );
        return Ok((!token.is_empty()).then_some(Token {
            text: token.into(),
            quoted: false,
        }));
    };
    let (mut name, mut chars) = (String::new(), inside.chars());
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

/// A name as a token, unless it has a line break.
pub fn quote(name: &str) -> Option<String> {
    if name.is_empty() || name.contains(['\n', '\r']) {
        return None;
    }
    let special = |c: char| c <= ' ' || c.is_whitespace() || "&|!@()%\"#\u{feff}".contains(c);
    Some(
        if name.contains(special) || ["\\true", "\\false"].contains(&name) {
            format!("\"{}\"", name.replace('\\', "\\\\").replace('"', "\\\""))
        } else {
            name.into()
        },
    )
}
