//! The lines of AT&T text, as their fields.

use std::iter::Enumerate;
use std::str::Lines;

/// Goes through the lines that have a field, with one buffer for all of them.
pub struct Rows<'a> {
    lines: Enumerate<Lines<'a>>,
    /// Only in a text that has both tabs and spaces can a space be a part of a field.
    is_mixed: bool,
    fields: Vec<&'a str>,
}

impl<'a> Rows<'a> {
    pub fn new(text: &'a str) -> Self {
        let is_mixed = text.contains(' ') && text.contains('\t');
        Self {
            lines: text.lines().enumerate(),
            is_mixed,
            fields: Vec::new(),
        }
    }

    /// The number of the next line, counted from 0, and its fields. A line `--` is passed over.
    #[inline]
    pub fn advance(&mut self) -> Option<(usize, &[&'a str])> {
        loop {
            let (number, line) = self.lines.next()?;
            if !(self.is_mixed && self.split_at_tabs(line)) {
                self.fields.clear();
                line.split_ascii_whitespace()
                    .for_each(|field| self.fields.push(field));
            }
            if !matches!(self.fields[..], [] | ["--"]) {
                return Some((number, &self.fields));
            }
        }
    }

    /// Tabs alone separate the fields of an arc that has them, since foma writes a space as it is.
    fn split_at_tabs(&mut self, line: &'a str) -> bool {
        self.fields.clear();
        self.fields.extend(
            line.trim_end_matches('\r')
                .split('\t')
                .filter(|field| !field.is_empty()),
        );
        let spaces = match self.fields[..] {
            [_, _, " "] | [_, _, " ", " ", ..] => 2..4,
            [_, _, _, ..] => 0..0,
            _ => return false,
        };
        for (_, field) in self
            .fields
            .iter_mut()
            .enumerate()
            .filter(|(at, _)| !spaces.contains(at))
        {
            *field = field.trim_ascii();
        }
        self.fields.retain(|field| !field.is_empty());
        true
    }
}
