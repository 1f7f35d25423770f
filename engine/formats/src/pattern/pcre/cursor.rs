//! The text of a pattern that is still to be parsed, and the options in force there.

use crate::pattern::characters::{Characters, EVERY_BYTE, EVERY_CHARACTER, of_ranges, others};

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    pub caseless: bool,
    pub multiline: bool,
    pub dot_all: bool,
    /// White space and comments are skipped.
    pub extended: bool,
    /// Spaces and tabs are skipped within classes too.
    pub extended_more: bool,
    /// Plain parentheses do not capture.
    pub no_capture: bool,
}

impl Options {
    /// Turns on or off the options that these letters stand for. Others do not change what matches.
    pub fn set(&mut self, letters: &str, value: bool) {
        for letter in letters.chars() {
            match letter {
                'i' => self.caseless = value,
                'm' => self.multiline = value,
                's' => self.dot_all = value,
                'n' => self.no_capture = value,
                'x' => (self.extended, self.extended_more) = (value, value && letters.contains("xx")),
                _ => {}
            }
        }
    }
}

pub struct Cursor<'a> {
    pub rest: &'a [char],
    /// Whether the pattern is over bytes. Each stands for the character of the same number.
    pub is_bytes: bool,
    pub options: Options,
    /// Between `\Q` and `\E`, where every character is itself.
    pub is_quoting: bool,
    /// The capturing groups so far.
    pub groups: usize,
}

impl Cursor<'_> {
    pub fn peek(&self) -> Option<char> {
        self.rest.first().copied()
    }

    pub fn next(&mut self) -> Option<char> {
        self.rest.split_off_first().copied()
    }

    /// `text` is ASCII.
    pub fn is_at(&self, text: &str) -> bool {
        self.rest.iter().copied().take(text.len()).eq(text.chars())
    }

    pub fn take(&mut self, text: &str) -> bool {
        self.is_at(text) && self.rest.split_off(..text.len()).is_some()
    }

    pub fn take_while(&mut self, most: usize, wanted: impl Fn(char) -> bool) -> String {
        let taken: String = self.rest.iter().take(most).take_while(|&&c| wanted(c)).collect();
        self.rest = &self.rest[taken.chars().count()..];
        taken
    }

    /// What comes before the next `end`, which is taken too.
    pub fn take_until(&mut self, end: char) -> Result<String, String> {
        let taken = self.take_while(usize::MAX, |c| c != end);
        self.next().map(|_| taken).ok_or_else(|| format!("a `{end}` is missing"))
    }

    /// Takes a `\Q` or an `\E`, if one is next and counts.
    pub fn take_quote(&mut self) -> bool {
        let starts = !self.is_quoting && self.take("\\Q");
        (starts || self.take("\\E")).then(|| self.is_quoting = starts).is_some()
    }

    pub fn all(&self) -> (char, char) {
        if self.is_bytes { EVERY_BYTE } else { EVERY_CHARACTER }
    }

    pub fn others(&self, characters: &Characters) -> Characters {
        others(characters, self.all())
    }

    /// With the other cases of its letters, if case is ignored. Of bytes, only ASCII has case.
    pub fn folded(&self, mut characters: Characters) -> Characters {
        if self.options.caseless && self.is_bytes {
            let letters = characters.iter().flat_map(|range| range.start().max('A')..=range.end().min('z'));
            let cases = letters.flat_map(|c| [c.to_ascii_lowercase(), c.to_ascii_uppercase()]);
            characters.union(&of_ranges(&cases.map(|c| (c, c)).collect::<Vec<_>>()));
        } else if self.options.caseless {
            characters.case_fold_simple();
        }
        characters
    }
}
