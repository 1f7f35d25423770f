//! Spelling a syntax tree as PCRE does, with no flags: each set is written out, and each anchor is a look-around.

use super::classes::{Names, class};
use crate::tree::{Count, Expression, Sets, Side, WhenEmpty};
use crate::unicode::{CodePoints, Unit};

/// None if PCRE has no way to say it. A set of code units that has every surrogate is written as one of characters.
pub fn spelled(expression: &Expression, sets: &Sets, unit: Unit, names: &Names) -> Option<String> {
    let mut printer = Printer {
        sets,
        unit,
        names,
        out: String::new(),
    };
    printer.expression(expression)?;
    Some(printer.out)
}

struct Printer<'a> {
    sets: &'a Sets,
    unit: Unit,
    names: &'a Names,
    out: String,
}

impl Printer<'_> {
    fn group(&mut self, opening: &str, body: &Expression) -> Option<()> {
        self.out += opening;
        self.expression(body)?;
        self.out += ")";
        Some(())
    }

    fn expression(&mut self, expression: &Expression) -> Option<()> {
        match expression {
            &Expression::Set(set) => self.out += &class(&self.characters(set)?, self.names),
            Expression::Look {
                side,
                is_negated: true,
                body,
            } if self.is_anything(body) => {
                self.out += if *side == Side::Behind { r"\A" } else { r"\z" };
            }
            Expression::Look {
                side,
                is_negated,
                body,
            } => {
                let opening = match (side, is_negated) {
                    (Side::Ahead, false) => "(?=",
                    (Side::Ahead, true) => "(?!",
                    (Side::Behind, false) => "(?<=",
                    (Side::Behind, true) => "(?<!",
                };
                self.group(opening, body)?;
            }
            Expression::Sequence(parts) => parts.iter().try_for_each(|part| match part {
                Expression::Choice(_) => self.group("(?:", part),
                _ => self.expression(part),
            })?,
            Expression::Choice(parts) if parts.is_empty() => self.out += "(?!)",
            Expression::Choice(parts) => {
                for (index, part) in parts.iter().enumerate() {
                    self.out += if index > 0 { "|" } else { "" };
                    self.expression(part)?;
                }
            }
            Expression::Repeat { body, count } => self.repetition(body, *count)?,
            Expression::Atomic(body) => self.group("(?>", body)?,
            Expression::Intersection(_) | Expression::Complement(_) | Expression::Fragment(_) => {
                return None;
            }
        }
        Some(())
    }

    fn repetition(&mut self, body: &Expression, count: Count) -> Option<()> {
        match body {
            _ if count.when_empty != WhenEmpty::Unbounded => return None,
            Expression::Set(_) => self.expression(body)?,
            _ => self.group("(?:", body)?,
        }
        self.out += &match (count.least, count.most) {
            (0, None) => "*".into(),
            (1, None) => "+".into(),
            (0, Some(1)) => "?".into(),
            (least, None) => format!("{{{least},}}"),
            (least, Some(most)) if least == most => format!("{{{least}}}"),
            (least, Some(most)) => format!("{{{least},{most}}}"),
        };
        self.out += if count.is_lazy { "?" } else { "" };
        Some(())
    }

    fn is_anything(&self, expression: &Expression) -> bool {
        matches!(expression, &Expression::Set(set) if self.sets.get(set).ranges() == [('\0', char::MAX)])
    }

    fn characters(&self, set: usize) -> Option<CodePoints> {
        let symbols = self.sets.get(set);
        if symbols.names().len() > 0 {
            return None;
        } else if self.unit != Unit::Utf16 {
            return Some(CodePoints::of_chars(symbols.ranges().iter().copied()));
        }
        let units = Unit::code_units(symbols);
        match units.intersection(&CodePoints::surrogates()) {
            surrogates if surrogates.is_empty() => Some(units),
            surrogates if surrogates == CodePoints::surrogates() => {
                Some(units.union(&CodePoints::supplementary()))
            }
            _ => None,
        }
    }
}
