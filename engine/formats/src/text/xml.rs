//! Parsing XML, for the formats that are made of it.

use roxmltree::{Document, ParsingOptions};

use super::fault::{AtLine, Fault, bail, line_of};

/// The XML parser recurses. A real file is five deep.
const MAX_DEPTH: usize = 100;

/// The document, and the offset in the text from which its own offsets count.
pub fn parse(text: &str) -> Result<(Document<'_>, usize), Fault> {
    if depth(text) > MAX_DEPTH {
        bail!("elements are nested more than {MAX_DEPTH} deep");
    } else if let Some(at) = text.find("<!ENTITY") {
        // Each use would be written out, so that a small file could stand for a huge one.
        return Err("declares an entity, which is not supported").at_line(line_of(text, at));
    }
    let offset = text.len() - text.trim_start().len();
    match Document::parse_with_options(
        &text[offset..],
        ParsingOptions {
            allow_dtd: true,
            ..ParsingOptions::default()
        },
    ) {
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
        let skipped = [("!--", "-->"), ("![CDATA[", "]]>"), ("?", "?>"), ("!", "")]
            .into_iter()
            .find(|(start, _)| tag.starts_with(start));
        rest = skipped.map_or(tag, |(start, end)| {
            tag[start.len()..]
                .split_once(end)
                .map_or("", |(_, rest)| rest)
        });
        match skipped {
            None if tag.starts_with('/') => depth = depth.saturating_sub(1),
            None if !closes_itself(tag) => depth += 1,
            _ => {}
        }
        deepest = deepest.max(depth);
    }
    deepest
}

/// Whether the tag at the start of a text ends in `/>`. A value in quotes may have a `>`.
fn closes_itself(tag: &str) -> bool {
    let mut quote = None;
    let is_end = |&byte: &u8| {
        match quote {
            None if b"\"'".contains(&byte) => quote = Some(byte),
            Some(open) if open == byte => quote = None,
            _ => {}
        }
        byte == b'<' || (byte == b'>' && quote.is_none())
    };
    tag.as_bytes()
        .iter()
        .position(is_end)
        .is_some_and(|end| tag[..=end].ends_with("/>"))
}
