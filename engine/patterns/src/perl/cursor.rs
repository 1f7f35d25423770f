//! The text of a pattern that is still to be parsed, and what is in force there.

use hashbrown::HashMap;

use crate::error::{Result, invalid};
use crate::flags::{FlagTable, Flags};
use crate::tree::{Expression, Sets};
use crate::unicode::{CodePoints, Unit};

pub struct Cursor<'a> {
    /// Each is the [symbol](Unit::symbol) of a unit.
    pub rest: &'a [char],
    pub unit: Unit,
    pub flags: Flags,
    /// Between `\Q` and `\E`, where every character is itself.
    pub is_quoting: bool,
    /// Whether nothing has come yet but flags and comments.
    pub is_at_start: bool,
    pub within: Within,
    /// While a look-behind is being ended: the pattern from the start of its body on.
    pub look_behind_text: &'a [char],
    pub groups: Groups,
    pub sets: &'a mut Sets,
}

/// The look-arounds that enclose a position.
#[derive(Clone, Copy, Default)]
pub struct Within {
    /// Whether any does.
    pub look_around: bool,
    /// Whether the innermost is a look-behind.
    pub look_behind: bool,
    /// Whether any is a negative look-behind.
    pub negative_look_behind: bool,
}

/// The capturing groups.
#[derive(Default)]
pub struct Groups {
    /// How many have been opened so far.
    pub opened: usize,
    /// The number of each name, or `None` if several groups have it.
    pub numbers: HashMap<String, Option<usize>>,
    /// How many the whole pattern has, where a dialect counts them beforehand.
    pub total: usize,
    /// Whether any in the whole pattern has a name, where a dialect looks beforehand.
    pub has_names: bool,
}

impl Groups {
    /// Names the group that is about to be opened.
    pub fn name_next(&mut self, name: String, may_repeat: bool) -> Result<()> {
        let number = Some(self.opened + 1);
        let is_taken = self
            .numbers
            .get(&name)
            .is_some_and(|&earlier| earlier != number);
        if is_taken && !may_repeat {
            return Err(invalid!("two groups have the name `{name:.40}`"));
        }
        self.numbers
            .insert(name, if is_taken { None } else { number });
        Ok(())
    }
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a [char], unit: Unit, flags: Flags, sets: &'a mut Sets) -> Self {
        Self {
            rest: text,
            unit,
            flags,
            is_quoting: false,
            is_at_start: true,
            within: Within::default(),
            look_behind_text: &[],
            groups: Groups::default(),
            sets,
        }
    }

    pub fn peek(&self) -> Option<char> {
        self.rest.first().copied()
    }

    pub fn next(&mut self) -> Option<char> {
        self.rest.split_off_first().copied()
    }

    /// Goes past the next character, if there is one.
    pub fn advance(&mut self) {
        self.next();
    }

    /// Takes the character after a `\`.
    pub fn escaped(&mut self) -> Result<char> {
        self.next()
            .ok_or_else(|| invalid!("the pattern ends in a `\\`"))
    }

    /// Whether a text is next. It must be ASCII.
    pub fn is_at(&self, text: &str) -> bool {
        self.rest.iter().copied().take(text.len()).eq(text.chars())
    }

    /// Takes a text if it is next, and tells whether it was.
    pub fn take(&mut self, text: &str) -> bool {
        let is_next = self.is_at(text);
        if is_next {
            self.rest = &self.rest[text.len()..];
        }
        is_next
    }

    /// Like [`take`](Self::take), for a reader that gives up with `?`.
    pub fn require(&mut self, text: &str) -> Option<()> {
        self.take(text).then_some(())
    }

    /// Takes the first of these texts that is next, and gives the value beside it.
    pub fn take_any<T: Clone>(&mut self, choices: &[(&str, T)]) -> Option<T> {
        for (text, value) in choices {
            if self.take(text) {
                return Some(value.clone());
            }
        }
        None
    }

    /// Takes up to `most` characters, as long as they are wanted.
    pub fn take_while(&mut self, most: usize, wanted: impl Fn(char) -> bool) -> String {
        let taken: String = self
            .rest
            .iter()
            .take(most)
            .take_while(|&&c| wanted(c))
            .collect();
        self.rest = &self.rest[taken.chars().count()..];
        taken
    }

    /// What comes before the next `end`, which is taken too.
    pub fn take_until(&mut self, end: char) -> Result<String> {
        let taken = self.take_while(usize::MAX, |c| c != end);
        match self.next() {
            Some(_) => Ok(taken),
            None => Err(invalid!("a `{end}` is missing")),
        }
    }

    /// Takes a run of these letters, and gives the flags that they stand for in a table.
    pub fn take_flags(&mut self, letters: &str, table: &FlagTable) -> Flags {
        let taken = self.take_while(usize::MAX, |c| letters.contains(c));
        Flags::of_letters(&taken, table).unwrap_or_default()
    }

    /// Tries to read something, and goes back if it is not there.
    pub fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let before = self.rest;
        let found = read(self);
        if found.is_none() {
            self.rest = before;
        }
        found
    }

    /// Takes a number of so many digits. One that is too large is `u32::MAX`.
    pub fn take_number(
        &mut self,
        radix: u32,
        digits: std::ops::RangeInclusive<usize>,
    ) -> Option<u32> {
        self.attempt(|cursor| {
            let taken = cursor.take_while(*digits.end(), |c| c.is_digit(radix));
            let values = taken.chars().filter_map(|digit| digit.to_digit(radix));
            let number = values.fold(0, |number: u32, value| {
                number.saturating_mul(radix).saturating_add(value)
            });
            digits.contains(&taken.len()).then_some(number)
        })
    }

    /// Takes a number between `{` and `}`.
    pub fn take_braced(&mut self, radix: u32) -> Option<u32> {
        self.attempt(|cursor| {
            cursor.require("{")?;
            let number = cursor.take_number(radix, 1..=usize::MAX)?;
            cursor.require("}")?;
            Some(number)
        })
    }

    /// The octal number that starts with a digit that has been taken, and has up to two more.
    pub fn take_octal(&mut self, first: char) -> u32 {
        let digits = format!("{first}{}", self.take_while(2, |c| c.is_digit(8)));
        digits
            .chars()
            .filter_map(|digit| digit.to_digit(8))
            .fold(0, |number, value| 8 * number + value)
    }

    /// The decimal number that starts with a digit that has been taken. The other digits stay.
    pub fn peek_decimal(&self, first: char) -> usize {
        let values = [first]
            .into_iter()
            .chain(self.rest.iter().copied())
            .map_while(|digit| digit.to_digit(10));
        values.fold(0, |number: usize, value| {
            number.saturating_mul(10).saturating_add(value as usize)
        })
    }

    /// The code that the escape `\letter` has spelled. It is an error if there is none, or if it is
    /// too large for a unit.
    pub fn checked(&self, code: Option<u32>, letter: char) -> Result<u32> {
        let unit = if self.unit == Unit::Byte {
            "byte"
        } else {
            "character"
        };
        code.filter(|&code| code <= self.unit.last())
            .ok_or_else(|| invalid!("an escape `\\{letter}` names no {unit}"))
    }

    /// Like [`checked`](Self::checked), and a surrogate is an error too.
    pub fn checked_scalar(&self, code: Option<u32>, letter: char) -> Result<u32> {
        self.checked(code.filter(|&code| char::from_u32(code).is_some()), letter)
    }

    pub fn any_of(&mut self, set: &CodePoints) -> Expression {
        self.sets.any_of(self.unit.symbols(set))
    }

    pub fn just(&mut self, code: u32) -> Expression {
        match self.unit.symbol(code) {
            Some(symbol) => self.sets.just(symbol),
            None => self.any_of(&CodePoints::just(code)),
        }
    }

    /// `\R` without its atomicity: a carriage return and a line feed, or one vertical space.
    pub fn line_break(&mut self) -> Expression {
        let crlf = Expression::Sequence(vec![self.sets.just('\r'), self.sets.just('\n')]);
        let vertical_space = self.any_of(&CodePoints::listed("\n-\r\u{85}\u{2028}\u{2029}"));
        Expression::Choice(vec![crlf, vertical_space])
    }
}
