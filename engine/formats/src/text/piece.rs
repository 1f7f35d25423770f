//! Running a format's parser over a piece of a text file, one unit after another.

use std::borrow::Cow;
use std::sync::Arc;

use nerode_automata::Limits;

use super::fault::line_of;
use super::format::{FirstUnit, TextFormat};
use super::reading::Reading;
use crate::files::{File, to_utf8};
use crate::line::List;
use crate::options::advice_for_documents;
use crate::piece::size_of_pattern;
use crate::{Item, Line, Origin, Piece, Problem};

/// A run of whole units of a text file, not yet parsed. A unit is the text of one automaton, one
/// line of a list, or the whole file if its format cannot be cut.
pub struct Text {
    pub file: Arc<File>,
    pub format: &'static TextFormat,
    pub bytes: Vec<u8>,
    /// The lines and the automata of the file that come before.
    pub lines_before: u64,
    pub automata_before: u64,
    pub progress: u64,
}

impl Piece for Text {
    fn size(&self) -> usize {
        if self.format.list.is_some() {
            size_of_pattern(self.bytes.len())
        } else {
            self.bytes.len()
        }
    }

    fn progress(&self) -> u64 {
        self.progress
    }

    fn name(&self) -> Option<Cow<'_, str>> {
        Some(format!("{}:{}", self.file.name, self.lines_before + 1).into())
    }

    fn origin(&self) -> Option<Origin> {
        let line = Some(self.lines_before + 1);
        self.format.list.map(|_| Origin {
            source: self.file.name.clone(),
            index: self.automata_before,
            line,
        })
    }

    fn load(&self, limits: &Limits) -> Vec<Item> {
        let typed = self.typed_line();
        let mut reading = Reading::new(
            &self.file,
            *limits,
            self.lines_before,
            self.automata_before,
            typed,
        );
        let (text, first_legacy_line) = to_utf8(&self.bytes);
        match self.format.first_unit {
            Some(first_unit) => self.read_units(&text, first_unit, &mut reading, limits),
            None => self.read_unit(&text, &mut reading),
        }

        let mut items = reading.items;
        if let Some(typed) = reading.typed {
            let list = typed.list;
            if items.iter().all(|item| matches!(item, Item::Warning(_))) {
                items.push(Item::Remark(typed));
            }
            if list == List::Rules {
                // A rule is read as bytes, so its encoding needs no warning.
                return items;
            }
        }
        if let Some(line) = first_legacy_line
            && items
                .iter()
                .any(|item| !matches!(item, Item::PassedOver(_)))
        {
            items.insert(0, self.encoding_warning(line));
        }
        items
    }
}

impl Text {
    /// In a list of patterns, the one line that this piece is.
    fn typed_line(&self) -> Option<Line> {
        let options = &self.file.options;
        let list = self.format.list?(options.regex_syntax);
        let needs_options = options.change_patterns(list == List::Rules);
        Some(Line::new(list, &self.bytes, needs_options))
    }

    /// Each unit counts as one automaton, whatever comes of it, and has the whole time limit.
    fn read_units(
        &self,
        mut text: &str,
        first_unit: FirstUnit,
        reading: &mut Reading,
        limits: &Limits,
    ) {
        while !text.trim_start().is_empty() {
            let length = first_unit(text.as_bytes()).unwrap_or(text.len());
            let (unit, rest) = text.split_at(length);
            let index = reading.index;
            self.read_unit(unit, reading);

            reading.index = index + 1;
            reading.limits = limits.restarted();
            if !rest.is_empty() {
                reading.lines_before += line_of(unit, unit.len()) as u64;
            }
            text = rest;
        }
    }

    fn read_unit(&self, text: &str, reading: &mut Reading) {
        let Err(mut fault) = (self.format.read)(text, reading) else {
            return;
        };
        if fault.is_no_automaton() && self.file.in_folder && reading.index == 0 {
            let problem = Problem::new(&*self.file.name, fault.cause);
            reading.items.push(Item::PassedOver(problem));
            return;
        }
        if !fault.is_over_limit() && ["csv", "tsv"].contains(&self.format.name) {
            fault.cause += &format!("; {}", advice_for_documents());
        }
        reading.fail(None, fault);
    }

    fn encoding_warning(&self, line: usize) -> Item {
        let cause = "is not UTF-8 and was read as Latin-1 (Windows-1252); if that is wrong, save \
            the file as UTF-8";
        Item::Warning(Problem {
            line: Some(self.lines_before + line as u64 + 1),
            ..Problem::new(&*self.file.name, cause)
        })
    }
}
