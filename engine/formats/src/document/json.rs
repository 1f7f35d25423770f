//! JSON and JSON Lines, also with comments and trailing commas.

use std::borrow::Cow;
use std::rc::Rc;

use serde_json::value::RawValue;

use super::tree::{Lines, MAX_DEPTH, Node, Nodes, Value, too_deep};
use crate::text::{AtLine, Fault, Object, json_error_cause};

/// Whether a text starts as only JSON would.
pub fn is_meant(start: &str) -> bool {
    let inside = start.trim_start_matches(|c: char| c.is_whitespace() || "[{".contains(c));
    let is_object = start[..start.len() - inside.len()].contains('{');
    inside.starts_with("//") || inside.starts_with("/*") || (is_object && inside.starts_with('"'))
}

pub fn parse(text: &str, nodes: &mut Nodes) -> Result<Node, Fault> {
    let text = &*without_comments(text);
    let mut parser = Parser {
        text,
        lines: Lines::new(text),
        nodes,
    };
    let values: Result<Vec<&RawValue>, _> = serde_json::Deserializer::from_str(text)
        .into_iter()
        .collect();
    let items = match values {
        Ok(values) => parser.items(values, 0)?,
        Err(_) if has_value_on_most_lines(text) => parser.line_by_line()?,
        Err(error) => {
            return Err(format!("is not JSON: {error}")).at_line(error.line().saturating_sub(1));
        }
    };
    parser.nodes.node(0, Value::List(items))
}

/// Whether a text that does not parse is JSON Lines with some bad lines: at least half of its lines
/// are whole values, and none ends in a bracket that opens a longer value.
fn has_value_on_most_lines(text: &str) -> bool {
    let lines = || text.lines().filter(|line| !line.trim().is_empty());
    let whole = lines().filter(|line| {
        line.starts_with(['{', '[', '"']) && serde_json::from_str::<&RawValue>(line).is_ok()
    });
    2 * whole.count() >= lines().count()
        && lines().all(|line| !line.trim_end().ends_with(['[', '{']))
}

/// The same text with spaces in place of its comments and its trailing commas.
fn without_comments(text: &str) -> Cow<'_, str> {
    let bytes = text.as_bytes();
    let mut blanks = Vec::new();
    let mut last_comma = None;
    let mut at = 0;
    while let Some(&byte) = bytes.get(at) {
        let rest = &bytes[at..];
        let length = match rest {
            [b'"', ..] => string_length(rest),
            [b'/', b'/', ..] => memchr::memchr(b'\n', rest).unwrap_or(rest.len()),
            [b'/', b'*', inside @ ..] => {
                memchr::memmem::find(inside, b"*/").map_or(1, |end| end + 4)
            }
            _ => 1,
        };
        match byte {
            b'/' if length > 1 => blanks.push(at..at + length),
            b']' | b'}' => blanks.extend(last_comma.take().map(|comma| comma..comma + 1)),
            b',' => last_comma = Some(at),
            _ if byte.is_ascii_whitespace() => {}
            _ => last_comma = None,
        }
        at += length;
    }
    if blanks.is_empty() {
        return text.into();
    }
    let mut blanked = bytes.to_vec();
    for at in blanks.into_iter().flatten() {
        if bytes[at] != b'\n' {
            blanked[at] = b' ';
        }
    }
    String::from_utf8(blanked)
        .expect("whole characters were replaced")
        .into()
}

/// The length of the string at the start of some bytes, with its quotes. One that is not closed
/// ends with its line.
fn string_length(string: &[u8]) -> usize {
    let mut at = 1;
    while let Some(&byte) = string.get(at) {
        match byte {
            b'"' | b'\n' => return at + 1,
            b'\\' => at += 2,
            _ => at += 1,
        }
    }
    string.len()
}

struct Parser<'a> {
    text: &'a str,
    lines: Lines,
    nodes: &'a mut Nodes,
}

impl Parser<'_> {
    fn line_by_line(&mut self) -> Result<Rc<[Node]>, Fault> {
        let lines = self
            .text
            .lines()
            .enumerate()
            .filter(|(_, line)| !line.trim().is_empty());
        let row = |(number, line)| match serde_json::from_str(line) {
            Ok(value) => self.node(value, 0),
            Err(error) => {
                let cause = format!("is not JSON: {}", json_error_cause(&error));
                self.nodes.node(number, Value::BadRow(cause.into()))
            }
        };
        lines.map(row).collect()
    }

    fn items(&mut self, values: Vec<&RawValue>, depth: usize) -> Result<Rc<[Node]>, Fault> {
        values
            .into_iter()
            .map(|value| self.node(value, depth))
            .collect()
    }

    fn node(&mut self, value: &RawValue, depth: usize) -> Result<Node, Fault> {
        let raw = value.get();
        // A raw value is a slice of the text, so its address tells where it stands.
        let offset = raw.as_ptr().addr() - self.text.as_ptr().addr();
        let line = self.lines.at(offset);
        let malformed = |error| format!("is not JSON: {}", json_error_cause(&error));
        let value = match raw.as_bytes()[0] {
            b'[' | b'{' if depth == MAX_DEPTH => return too_deep(line),
            b'[' => {
                let items: Vec<&RawValue> =
                    serde_json::from_str(raw).map_err(malformed).at_line(line)?;
                Value::List(self.items(items, depth + 1)?)
            }
            b'{' => {
                let Object { entries } =
                    serde_json::from_str(raw).map_err(malformed).at_line(line)?;
                let entry =
                    |(key, item): (String, _)| Ok((key.into(), self.node(item, depth + 1)?));
                let entries: Result<_, Fault> = entries.into_iter().map(entry).collect();
                Value::Map(entries?)
            }
            b'"' => match serde_json::from_str::<String>(raw) {
                Ok(text) => Value::Text(text.into()),
                Err(_) => Value::Malformed(
                    "has half of a pair of surrogates, which is no character".into(),
                ),
            },
            b'n' => Value::Nothing,
            _ => Value::Scalar(raw.into()),
        };
        self.nodes.node(line, value)
    }
}
