//! Cutting CSV into rows and cells.
//!
//! Patterns are full of quotes and separators. A library for CSV silently mends what is malformed,
//! which would change a rule or swallow the rows after it. This parser notes how each cell was
//! quoted instead.

use std::borrow::Cow;

pub struct Row<'a> {
    pub line: usize,
    pub cells: Vec<Cell<'a>>,
}

pub struct Cell<'a> {
    pub text: Cow<'a, str>,
    pub quoting: Quoting,
}

/// Only a cell that is quoted as a whole loses its quotes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Quoting {
    None,
    Whole,
    /// As a whole, but over lines that look like rows.
    AroundRows,
    /// Something follows the closing quote.
    Partial,
    Unclosed,
}

pub struct Rows<'a> {
    rest: &'a str,
    line: usize,
    pub separator: u8,
}

impl<'a> Rows<'a> {
    pub fn new(text: &'a str, separator: u8) -> Self {
        Self {
            rest: text,
            line: 0,
            separator,
        }
    }

    /// `width` is the number of headings, once that is known.
    pub fn next_row(&mut self, width: usize) -> Option<Row<'a>> {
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
        let Some(inside) = self.rest.strip_prefix('"') else {
            return self.verbatim_cell(Quoting::None);
        };
        match closing_quote(inside) {
            Some(end) if self.ends_cell(&inside[end + 1..]) => {
                let quoted = &inside[..end];
                self.line += quoted.matches('\n').count();
                self.rest = &inside[end + 1..];
                let quoting = if self.looks_like_rows(quoted, width) {
                    Quoting::AroundRows
                } else {
                    Quoting::Whole
                };
                let text = quoted.replace("\"\"", "\"").into();
                Cell { text, quoting }
            }
            Some(end) if !inside[..end].contains('\n') => self.verbatim_cell(Quoting::Partial),
            _ => self.verbatim_cell(Quoting::Unclosed),
        }
    }

    /// The text up to the next separator or the end of the line, with any quotes that it has.
    fn verbatim_cell(&mut self, quoting: Quoting) -> Cell<'a> {
        let end =
            memchr::memchr2(self.separator, b'\n', self.rest.as_bytes()).unwrap_or(self.rest.len());
        let (mut text, rest) = self.rest.split_at(end);
        self.rest = rest;
        let is_last = !rest.starts_with(char::from(self.separator));
        if is_last {
            text = text.trim_end_matches('\r');
        }
        Cell {
            text: text.into(),
            quoting,
        }
    }

    /// Whether the lines of a quoted text may be rows between two stray quotes: each has all the
    /// separators of one.
    fn looks_like_rows(&self, quoted: &str, width: usize) -> bool {
        let is_row = |line: &str| {
            line.matches(char::from(self.separator)).count() + 1 == width
                && !line.starts_with([' ', '\t'])
        };
        width > 1 && quoted.contains('\n') && quoted.split('\n').skip(1).all(is_row)
    }
}

/// The offset of the closing quote, in the text after an opening one. Two quotes in a row stand for
/// one.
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
