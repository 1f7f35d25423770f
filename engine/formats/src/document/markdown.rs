//! The tables of a Markdown file. A pattern is taken as it is written, since its `*` and `\` are no markup.

use super::table::headings;
use super::tree::{Node, Nodes, Value};
use crate::text::Fault;
use crate::text::markdown::{self, Row};

/// What the parser and its tables hold for each byte.
const GROWTH: usize = 16;

pub fn parse(text: &str, columns: &[&str], nodes: &mut Nodes) -> Result<Node, Fault> {
    nodes.admit(GROWTH * text.len())?;
    let mut items = Vec::new();
    for table in markdown::tables(text) {
        let Some((header, rows)) = table.split_first() else {
            continue;
        };
        let written: Vec<&str> = header.cells.iter().map(|cell| cell.shown.trim()).collect();
        let headings = headings(&written, columns);
        let has_patterns = headings.iter().any(|heading| **heading == *columns[0]);
        for Row {
            line,
            cells,
            is_too_long,
        } in rows
        {
            let value = if *is_too_long && has_patterns {
                Value::BadRow(
                    "has more cells than there are headings; write a `|` in a cell as `\\|`".into(),
                )
            } else {
                let value = |text: &str| {
                    if text.is_empty() {
                        Value::Nothing
                    } else {
                        Value::Text(text.into())
                    }
                };
                let cells = cells
                    .iter()
                    .map(|cell| nodes.node(*line, value(&cell.verbatim)));
                Value::Map(
                    headings
                        .iter()
                        .cloned()
                        .zip(cells.collect::<Result<Vec<_>, _>>()?)
                        .collect(),
                )
            };
            items.push(nodes.node(*line, value)?);
        }
    }
    nodes.node(0, Value::List(items.into()))
}
