//! Parsing XML, for the formats that are made of it.

use roxmltree::{Document, ParsingOptions};

use super::fault::{AtLine, Fault, bail, line_of};

/// The XML parser recurses, so this bounds its stack. Real files nest about five deep.
const MAX_DEPTH: usize = 100;

/// The document, and the offset in the text from which its own offsets count.
pub fn parse(text: &str) -> Result<(Document<'_>, usize), Fault> {
    if depth(text) > MAX_DEPTH {
        bail!("elements are nested more than {MAX_DEPTH} deep");
    }
    if let Some(at) = text.find("<!ENTITY") {
        // Each use would be written out, so that a small file could stand for a huge one.
        return Err("declares an entity, which is not supported").at_line(line_of(text, at));
    }

    let offset = text.len() - text.trim_start().len();
    let options = ParsingOptions {
        allow_dtd: true,
        ..ParsingOptions::default()
    };
    match Document::parse_with_options(&text[offset..], options) {
        Ok(document) => Ok((document, offset)),
        Err(error) => Err(format!("is not well-formed XML: {error}"))
            .at_line(line_of(text, offset) + error.pos().row as usize - 1),
    }
}

/// How deep elements nest, or a little more.
fn depth(text: &str) -> usize {
    let mut depth = 0usize;
    let mut deepest = 0;
    let mut rest = text;
    while let Some((_, tag)) = rest.split_once('<') {
        rest = tag;
        if let Some(after) = after_other_markup(tag) {
            rest = after;
        } else if tag.starts_with('/') {
            depth = depth.saturating_sub(1);
        } else if !closes_itself(tag) {
            depth += 1;
        }
        deepest = deepest.max(depth);
    }
    deepest
}

/// If the text after a `<` starts a comment, a CDATA section, a processing instruction or a
/// declaration, the text in which to look for the next tag.
fn after_other_markup(tag: &str) -> Option<&str> {
    let delimiters = [("!--", "-->"), ("![CDATA[", "]]>"), ("?", "?>"), ("!", "")];
    delimiters.into_iter().find_map(|(start, end)| {
        let inside = tag.strip_prefix(start)?;
        Some(inside.split_once(end).map_or("", |(_, rest)| rest))
    })
}

/// Whether the tag at the start of a text ends in `/>`. A value in quotes may have a `>`.
fn closes_itself(tag: &str) -> bool {
    let mut quote = None;
    for (at, byte) in tag.bytes().enumerate() {
        match (byte, quote) {
            (b'<', _) => return false,
            (b'>', None) => return tag[..at].ends_with('/'),
            (b'"' | b'\'', None) => quote = Some(byte),
            (_, Some(open)) if open == byte => quote = None,
            _ => {}
        }
    }
    false
}
