//! JSON and JSON Lines. `docs/formats.md` gives the shape.

mod object;
mod read;
mod write;

use self::object::has_our_keys;
use crate::text::{NEARLY_FULL_HEAD, TextFormat, content_lines, first_line};

/// One object, or an array of them.
pub(crate) const FORMAT: TextFormat = TextFormat {
    recognizes: Some(|head| head.trim_start().starts_with(['{', '[']) && has_our_keys(head)),
    write: Some(write::object),
    ..TextFormat::new("json", &["json"], read::values)
};

/// An object on each line.
pub(crate) const LINES: TextFormat = TextFormat {
    recognizes: Some(recognizes_lines),
    first_unit: Some(first_object),
    write: Some(write::object),
    separator: Some(""),
    ..TextFormat::new("jsonl", &["jsonl", "ndjson"], read::values)
};

/// Whether the first line is a whole object, or one that goes on past the head.
fn recognizes_lines(head: &str) -> bool {
    content_lines(head).next().is_some_and(|(_, line)| {
        line.starts_with('{')
            && has_our_keys(line)
            && (line.ends_with('}') || line.len() > NEARLY_FULL_HEAD)
    })
}

/// Up to the end of the first line that is not blank.
fn first_object(text: &[u8]) -> Option<usize> {
    let blank = text.len() - text.trim_ascii_start().len();
    first_line(&text[blank..]).map(|length| blank + length)
}
