//! The lines of AT&T text, as their fields.

use std::iter::Enumerate;
use std::str::Lines;

/// An arc has at most a source, a target, an input, an output and a weight.
pub const MAX_FIELDS: usize = 5;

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
            let is_split = self.is_mixed && self.split_at_tabs(line);
            if !is_split {
                self.fields.clear();
                line.split_ascii_whitespace()
                    .for_each(|field| self.fields.push(field));
            }
            if !matches!(self.fields[..], [] | ["--"]) {
                return Some((number, &self.fields));
            }
        }
    }

    /// Splits a line at its tabs alone, since foma writes the symbol for a space as it is. Returns
    /// false if that does not give the fields of an arc.
    fn split_at_tabs(&mut self, line: &'a str) -> bool {
        self.fields.clear();
        self.fields.extend(
            line.trim_end_matches('\r')
                .split('\t')
                .filter(|field| !field.is_empty()),
        );
        // The positions of the labels that are a space, and so must not be trimmed.
        let spaces = match self.fields[..] {
            [_, _, " "] | [_, _, " ", " ", ..] => 2..4,
            [_, _, _, ..] => 0..0,
            _ => return false,
        };
        for (at, field) in self.fields.iter_mut().enumerate() {
            if !spaces.contains(&at) {
                *field = field.trim_ascii();
            }
        }
        self.fields.retain(|field| !field.is_empty());
        true
    }
}
