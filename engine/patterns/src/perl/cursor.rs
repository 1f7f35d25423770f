//! The text of a pattern that is still to be parsed, and what is in force there.

use hashbrown::HashMap;

use crate::error::{Result, invalid};
use crate::flags::Flags;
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
    pub is_in_look_around: bool,
    pub is_in_look_behind: bool,
    pub is_in_negative_look_behind: bool,
    /// While a look-behind is being ended: the pattern from the start of its body on.
    pub look_behind_text: &'a [char],
    pub groups: Groups,
    pub sets: &'a mut Sets,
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
        match self.numbers.get(&name) {
            Some(&earlier) if earlier == number => {}
            Some(_) if !may_repeat => {
                return Err(invalid!("two groups have the name `{name:.40}`"));
            }
            Some(_) => _ = self.numbers.insert(name, None),
            None => _ = self.numbers.insert(name, number),
        }
        Ok(())
    }
}

impl Cursor<'_> {
    pub fn peek(&self) -> Option<char> {
        self.rest.first().copied()
    }

    pub fn next(&mut self) -> Option<char> {
        self.rest.split_off_first().copied()
    }

    /// What follows a `\`.
    pub fn escaped(&mut self) -> Result<char> {
        self.next()
            .ok_or_else(|| invalid!("the pattern ends in a `\\`"))
    }

    /// `text` is ASCII.
    pub fn is_at(&self, text: &str) -> bool {
        self.rest.iter().copied().take(text.len()).eq(text.chars())
    }

    pub fn take(&mut self, text: &str) -> bool {
        self.is_at(text) && self.rest.split_off(..text.len()).is_some()
    }

    /// Takes the first of these texts that is next, and gives the value beside it.
    pub fn take_any<T: Clone>(&mut self, choices: &[(&str, T)]) -> Option<T> {
        choices
            .iter()
            .find(|choice| self.take(choice.0))
            .map(|choice| choice.1.clone())
    }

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
        self.next()
            .map(|_| taken)
            .ok_or_else(|| invalid!("a `{end}` is missing"))
    }

    /// Tries to read something, and goes back if it is not there.
    pub fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let before = self.rest;
        read(self).or_else(|| {
            self.rest = before;
            None
        })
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
            cursor.take("{").then_some(())?;
            cursor
                .take_number(radix, 1..=usize::MAX)
                .filter(|_| cursor.take("}"))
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

    /// The code that an escape has spelled, if it is that of a unit.
    pub fn checked(&self, code: Option<u32>, letter: char) -> Result<u32> {
        let unit = if self.unit == Unit::Byte {
            "byte"
        } else {
            "character"
        };
        code.filter(|&code| code <= self.unit.last())
            .ok_or_else(|| invalid!("an escape `\\{letter}` names no {unit}"))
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
        let both = Expression::Sequence(vec![self.sets.just('\r'), self.sets.just('\n')]);
        Expression::Choice(vec![
            both,
            self.any_of(&CodePoints::listed("\n-\r\u{85}\u{2028}\u{2029}")),
        ])
    }
}
