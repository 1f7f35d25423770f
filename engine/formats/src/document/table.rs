//! CSV and TSV, as spreadsheets save them and as people type them. A table is a list of maps.

use std::rc::Rc;

use super::csv_rows::{Cell, Quoting, Row, Rows};
use super::tree::{Node, Nodes, Value};
use crate::text::{AtLine, Fault};

const SEPARATORS: [u8; 4] = [b',', b';', b'\t', b'|'];
/// Above the headings there may be a title and notes, but no more rows of those than this.
const MAX_TITLE_ROWS: usize = 20;

/// `usual` is the separator that the file's name stands for.
pub fn parse(text: &str, usual: u8, columns: &[&str], nodes: &mut Nodes) -> Result<Node, Fault> {
    let (header, mut rows) = header(text, usual, columns[0])?;
    let written: Vec<&str> = header.cells.iter().map(|cell| cell.text.trim()).collect();
    let headings = headings(&written, columns);
    let has_patterns = headings.iter().any(|heading| **heading == *columns[0]);
    if !has_patterns && header.cells.len() < 2 {
        return nodes.node(0, Value::List([].into()));
    }

    let is_padded = header.cells.iter().any(|cell| {
        cell.text.trim().eq_ignore_ascii_case(columns[0]) && cell.text.trim() != cell.text
    });
    let has_quoted_headings = header
        .cells
        .iter()
        .any(|cell| cell.quoting == Quoting::Whole);
    let table = Table {
        headings,
        separator: rows.separator,
        is_padded,
        has_quoted_headings,
    };

    let mut items = Vec::new();
    while let Some(row) = rows.next_row(table.headings.len()) {
        if row.cells.iter().any(|cell| !cell.text.trim().is_empty()) {
            items.push(table.row(row, nodes)?);
        }
    }
    nodes.node(0, Value::List(items.into()))
}

/// The first row that has the column, and the rows below it. If none has, it is the first row of
/// several cells.
fn header<'a>(text: &'a str, usual: u8, column: &str) -> Result<(Row<'a>, Rows<'a>), Fault> {
    // Excel writes `sep=;` on a first line of its own.
    let declared = text
        .trim_start_matches('"')
        .strip_prefix("sep=")
        .and_then(|rest| rest.bytes().next())
        .filter(u8::is_ascii);
    let separators = declared.map_or_else(
        || [usual].into_iter().chain(SEPARATORS).collect(),
        |separator| vec![separator],
    );
    let first_that = |separator: u8, is_header: &dyn Fn(&Row) -> bool| {
        let mut rows = Rows::new(text, separator);
        let mut candidates = std::iter::from_fn(|| rows.next_row(0))
            .skip(declared.is_some().into())
            .take(MAX_TITLE_ROWS);
        candidates.find(is_header).map(|header| (header, rows))
    };
    let has_column = |row: &Row| {
        row.cells
            .iter()
            .any(|cell| cell.text.trim().eq_ignore_ascii_case(column))
    };
    let filled = |row: &Row| {
        row.cells
            .iter()
            .filter(|cell| !cell.text.is_empty())
            .count()
    };

    // The tests for a header, from the best to the last resort. A title may be the name of the
    // column, so a row that also has other headings comes first.
    let is_wide = |row: &Row| has_column(row) && filled(row) > 1;
    let tests: [&dyn Fn(&Row) -> bool; 4] =
        [&is_wide, &has_column, &|row| filled(row) > 1, &|_| true];
    for test in tests {
        for &separator in &separators {
            if let Some(found) = first_that(separator, test) {
                return Ok(found);
            }
        }
    }
    Err("has no headings").at_line(0)
}

/// The headings under which the cells are stored. One that differs from a wanted column only in
/// case becomes that column, unless another heading has its exact spelling.
pub fn headings(written: &[&str], columns: &[&str]) -> Vec<Rc<str>> {
    let written = || written.iter().copied();
    let meant = |heading: &str| {
        columns.iter().copied().find(|column| {
            column.eq_ignore_ascii_case(heading) && written().all(|other| other != *column)
        })
    };
    written()
        .map(|heading| meant(heading).unwrap_or(heading).into())
        .collect()
}

struct Table {
    headings: Vec<Rc<str>>,
    separator: u8,
    /// Whether the heading of the patterns has spaces around it.
    is_padded: bool,
    has_quoted_headings: bool,
}

impl Table {
    fn row(&self, Row { line, cells }: Row, nodes: &mut Nodes) -> Result<Node, Fault> {
        if cells
            .iter()
            .skip(self.headings.len())
            .any(|cell| !cell.text.trim().is_empty())
        {
            let separator = char::from(self.separator).escape_default();
            let cause = format!(
                "has more cells than there are headings; a cell with a `{separator}` needs double \
                 quotes"
            );
            return nodes.node(line, Value::BadRow(cause.into()));
        }
        let mut cells = cells.into_iter();
        let mut entries = Vec::new();
        for heading in &self.headings {
            let node = match cells.next() {
                Some(cell) => self.cell(&cell, line, nodes)?,
                None => nodes.node(line, Value::Nothing)?,
            };
            entries.push((heading.clone(), node));
        }
        nodes.node(line, Value::Map(entries.into()))
    }

    fn cell(&self, cell: &Cell, line: usize, nodes: &mut Nodes) -> Result<Node, Fault> {
        let is_tsv = self.separator == b'\t';
        let value = match cell.quoting {
            _ if cell.text.is_empty() => Value::Nothing,
            Quoting::Unclosed if !is_tsv => {
                let cause = "starts with a quote that is not closed; put the cell in double \
                    quotes, and double those within it";
                Value::Malformed(cause.into())
            }
            Quoting::None if self.is_padded && cell.text.trim() != cell.text => {
                let cause = "has spaces beside the separators, which may or may not belong to the \
                    pattern; take out those that do not, in the headings too";
                Value::Malformed(cause.into())
            }
            _ => Value::Text((*cell.text).into()),
        };
        let needs_quotes = cell.text.contains(['"', '\t', '\n', ',']);
        let doubt = match cell.quoting {
            Quoting::AroundRows => Some(
                "runs from a quote to another on a later line; if those lines are rows, double the \
                 quotes and put each such cell in quotes",
            ),
            Quoting::Partial if !is_tsv => {
                Some("has text after a closing quote, so its quotes are read as a part of it")
            }
            Quoting::Whole if is_tsv && !needs_quotes && !self.has_quoted_headings => Some(
                "is in quotes, which are taken off as a spreadsheet would; if they belong to it, \
                 write `\\\"`",
            ),
            _ => None,
        };
        let node = nodes.node(line, value)?;
        nodes.doubtful(node, doubt)
    }
}
