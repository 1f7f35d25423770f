//! The tables of a Markdown file. A pattern is taken as it is written, since its `*` and `\` are no
//! markup.

use std::rc::Rc;

use super::table::headings;
use super::tree::{Node, Nodes, Value};
use crate::text::Fault;
use crate::text::markdown::{self, Row};

/// The memory to allow for each byte of text, for the parser and its tables.
const MEMORY_PER_BYTE: usize = 16;

pub fn parse(text: &str, columns: &[&str], nodes: &mut Nodes) -> Result<Node, Fault> {
    nodes.admit(MEMORY_PER_BYTE * text.len())?;
    let mut items = Vec::new();
    for table in markdown::tables(text) {
        let Some((header, rows)) = table.split_first() else {
            continue;
        };
        let written: Vec<&str> = header.cells.iter().map(|cell| cell.shown.trim()).collect();
        let headings = headings(&written, columns);
        let has_patterns = headings.iter().any(|heading| **heading == *columns[0]);
        for row in rows {
            let value = if row.is_too_long && has_patterns {
                let cause =
                    "has more cells than there are headings; write a `|` in a cell as `\\|`";
                Value::BadRow(cause.into())
            } else {
                map(row, &headings, nodes)?
            };
            items.push(nodes.node(row.line, value)?);
        }
    }
    nodes.node(0, Value::List(items.into()))
}

/// A row as a map from the headings to its cells.
fn map(row: &Row, headings: &[Rc<str>], nodes: &mut Nodes) -> Result<Value, Fault> {
    let mut entries = Vec::new();
    for (heading, cell) in headings.iter().zip(&row.cells) {
        let value = match cell.verbatim.as_str() {
            "" => Value::Nothing,
            text => Value::Text(text.into()),
        };
        entries.push((heading.clone(), nodes.node(row.line, value)?));
    }
    Ok(Value::Map(entries.into()))
}
