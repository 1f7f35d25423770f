//! CSV and TSV, as spreadsheets save them and as people type them.
//!
//! Patterns are full of quotes and separators. A library for CSV mends what is malformed in silence, which
//! would change a rule or swallow the rows after it, so the cells are cut here.

use std::borrow::Cow;
use std::rc::Rc;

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
    if headings
        .iter()
        .filter(|heading| &***heading == columns[0])
        .count()
        == 0
        && header.cells.len() < 2
    {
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

/// The first row that has the column, and the rows below it. If none has, it is the first row of several cells.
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
        let mut rows = Rows {
            rest: text,
            line: 0,
            separator,
        };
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
    // A title may be the name of the column, and then the true headings follow it.
    let is_wide = |row: &Row| has_column(row) && filled(row) > 1;
    let tests: [&dyn Fn(&Row) -> bool; 4] =
        [&is_wide, &has_column, &|row| filled(row) > 1, &|_| true];
    let mut found = tests.into_iter().flat_map(|test| {
        separators
            .iter()
            .filter_map(move |&separator| first_that(separator, test))
    });
    found.next().ok_or("has no headings").at_line(0)
}

/// A heading that differs from a wanted one only in case is that one, unless another is spelled just so.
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
                "has more cells than there are headings; a cell with a `{separator}` needs double quotes"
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
            Quoting::Unclosed if !is_tsv => Value::Malformed("starts with a quote that is not closed; put the cell in double quotes, and double those within it".into()),
            Quoting::None if self.is_padded && cell.text.trim() != cell.text => Value::Malformed(
                "has spaces beside the separators, which may or may not belong to the pattern; take out those that do not, in the headings too".into(),
            ),
            _ => Value::Text((*cell.text).into()),
        };
        let needs_quotes = cell.text.contains(['"', '\t', '\n', ',']);
        let doubt = match cell.quoting {
            Quoting::AroundRows => Some(
                "runs from a quote to another on a later line; if those lines are rows, double the quotes and put each such cell in quotes",
            ),
            Quoting::Partial if !is_tsv => {
                Some("has text after a closing quote, so its quotes are read as a part of it")
            }
            Quoting::Whole if is_tsv && !needs_quotes && !self.has_quoted_headings => Some(
                "is in quotes, which are taken off as a spreadsheet would; if they belong to it, write `\\\"`",
            ),
            _ => None,
        };
        let node = nodes.node(line, value)?;
        nodes.doubtful(node, doubt)
    }
}

struct Row<'a> {
    line: usize,
    cells: Vec<Cell<'a>>,
}

struct Cell<'a> {
    text: Cow<'a, str>,
    quoting: Quoting,
}

/// Only a cell that is quoted as a whole loses its quotes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Quoting {
    None,
    Whole,
    /// As a whole, but over lines that look like rows.
    AroundRows,
    /// Something follows the closing quote.
    Partial,
    Unclosed,
}

struct Rows<'a> {
    rest: &'a str,
    line: usize,
    separator: u8,
}

impl<'a> Rows<'a> {
    /// `width` is the number of headings, once that is known.
    fn next_row(&mut self, width: usize) -> Option<Row<'a>> {
        if self.rest.is_empty() {
            return None;
        }
        let mut row = Row {
            line: self.line,
            cells: vec![self.cell(width)],
        };
        while let Some(rest) = self.rest.strip_prefix(char::from(self.separator)) {
            self.rest = rest;
            row.cells.push(self.cell(width));
        }
        self.rest = self.rest.split_once('\n').map_or("", |(_, rest)| rest);
        self.line += 1;
        Some(row)
    }

    fn ends_cell(&self, text: &str) -> bool {
        text.is_empty()
            || text.starts_with([char::from(self.separator), '\n'])
            || text.starts_with("\r\n")
    }

    fn cell(&mut self, width: usize) -> Cell<'a> {
        let quoting = match self
            .rest
            .strip_prefix('"')
            .map(|inside| (inside, closing_quote(inside)))
        {
            None => Quoting::None,
            Some((inside, Some(end))) if self.ends_cell(&inside[end + 1..]) => {
                let quoted = &inside[..end];
                self.line += quoted.matches('\n').count();
                self.rest = &inside[end + 1..];
                let quoting = if self.looks_like_rows(quoted, width) {
                    Quoting::AroundRows
                } else {
                    Quoting::Whole
                };
                return Cell {
                    text: quoted.replace("\"\"", "\"").into(),
                    quoting,
                };
            }
            Some((inside, Some(end))) if !inside[..end].contains('\n') => Quoting::Partial,
            Some(_) => Quoting::Unclosed,
        };
        let end =
            memchr::memchr2(self.separator, b'\n', self.rest.as_bytes()).unwrap_or(self.rest.len());
        let (text, rest) = self.rest.split_at(end);
        self.rest = rest;
        let is_last = !rest.starts_with(char::from(self.separator));
        Cell {
            text: if is_last {
                text.trim_end_matches('\r')
            } else {
                text
            }
            .into(),
            quoting,
        }
    }

    /// Whether the lines of a quoted text may be rows between two stray quotes: each has all the separators of one.
    fn looks_like_rows(&self, quoted: &str, width: usize) -> bool {
        let is_row = |line: &str| {
            line.matches(char::from(self.separator)).count() + 1 == width
                && !line.starts_with([' ', '\t'])
        };
        width > 1 && quoted.contains('\n') && quoted.split('\n').skip(1).all(is_row)
    }
}

/// Where the quoted text ends that has begun. Two quotes in a row stand for one.
fn closing_quote(inside: &str) -> Option<usize> {
    let mut at = 0;
    loop {
        at += memchr::memchr(b'"', &inside.as_bytes()[at..])?;
        if !inside[at + 1..].starts_with('"') {
            return Some(at);
        }
        at += 2;
    }
}
