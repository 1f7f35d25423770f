//! TOML.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::tree::{Lines, MAX_DEPTH, Node, Nodes, Value, too_deep};
use crate::text::{AtLine, Fault};

/// The memory to allow for each sign of punctuation. The parser keeps a token and an event for each
/// sign, and a table for each part of a dotted key.
const BYTES_PER_SIGN: usize = 200;

pub fn parse(text: &str, nodes: &mut Nodes) -> Result<Node, Fault> {
    let signs = text
        .bytes()
        .filter(|byte| b"\n,=.[{".contains(byte))
        .count();
    nodes.admit(BYTES_PER_SIGN * signs)?;

    let lines = Lines::new(text);
    match DeTable::parse(text) {
        Ok(table) => map(table.get_ref(), &lines, 0, nodes).and_then(|map| nodes.node(0, map)),
        Err(error) => {
            let line = lines.at(error.span().map_or(0, |span| span.start));
            Err(format!("is not TOML: {}", error.message())).at_line(line)
        }
    }
}

fn node(
    value: &Spanned<DeValue>,
    lines: &Lines,
    depth: usize,
    nodes: &mut Nodes,
) -> Result<Node, Fault> {
    let line = lines.at(value.span().start);
    let value = match value.get_ref() {
        _ if depth > MAX_DEPTH => return too_deep(line),
        DeValue::String(text) => Value::Text((**text).into()),
        DeValue::Array(items) => Value::List(
            items
                .iter()
                .map(|item| node(item, lines, depth + 1, nodes))
                .collect::<Result<_, _>>()?,
        ),
        DeValue::Table(table) => map(table, lines, depth + 1, nodes)?,
        DeValue::Integer(number) => Value::Scalar(number.to_string().into()),
        DeValue::Float(number) => Value::Scalar(number.to_string().into()),
        DeValue::Boolean(truth) => Value::Scalar(truth.to_string().into()),
        DeValue::Datetime(date) => Value::Scalar(date.to_string().into()),
    };
    nodes.node(line, value)
}

fn map(table: &DeTable, lines: &Lines, depth: usize, nodes: &mut Nodes) -> Result<Value, Fault> {
    let entries = table
        .iter()
        .map(|(key, value)| Ok(((**key.get_ref()).into(), node(value, lines, depth, nodes)?)));
    entries.collect::<Result<_, Fault>>().map(Value::Map)
}
