//! Spelling a syntax tree as PCRE does, with no flags: each set is written out, and each anchor is
//! a look-around.

use super::classes::{Names, class};
use crate::tree::{Count, Expression, Sets, Side, Tree, WhenEmpty};
use crate::unicode::{CodePoints, Unit};

/// `None` if PCRE has no way to say it. A set of code units that has every surrogate is written as
/// one of characters.
pub fn spelled(tree: &Tree, names: &Names) -> Option<String> {
    let mut printer = Printer {
        sets: &tree.sets,
        unit: tree.unit,
        names,
        out: String::new(),
    };
    printer.expression(&tree.expression)?;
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
                is_negated,
                body,
            } => self.look_around(*side, *is_negated, body)?,
            Expression::Sequence(parts) => self.sequence(parts)?,
            Expression::Choice(parts) => self.choice(parts)?,
            Expression::Repeat { body, count } => self.repetition(body, *count)?,
            Expression::Atomic(body) => self.group("(?>", body)?,
            Expression::Intersection(_) | Expression::Complement(_) | Expression::Fragment(_) => {
                return None;
            }
        }
        Some(())
    }

    fn look_around(&mut self, side: Side, is_negated: bool, body: &Expression) -> Option<()> {
        if is_negated && self.is_anything(body) {
            self.out += if side == Side::Behind { r"\A" } else { r"\z" };
            return Some(());
        }
        let opening = match (side, is_negated) {
            (Side::Ahead, false) => "(?=",
            (Side::Ahead, true) => "(?!",
            (Side::Behind, false) => "(?<=",
            (Side::Behind, true) => "(?<!",
        };
        self.group(opening, body)
    }

    fn sequence(&mut self, parts: &[Expression]) -> Option<()> {
        for part in parts {
            match part {
                Expression::Choice(_) => self.group("(?:", part)?,
                _ => self.expression(part)?,
            }
        }
        Some(())
    }

    fn choice(&mut self, parts: &[Expression]) -> Option<()> {
        if parts.is_empty() {
            self.out += "(?!)";
        }
        for (index, part) in parts.iter().enumerate() {
            if index > 0 {
                self.out += "|";
            }
            self.expression(part)?;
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
        if count.is_lazy {
            self.out += "?";
        }
        Some(())
    }

    fn is_anything(&self, expression: &Expression) -> bool {
        let &Expression::Set(set) = expression else {
            return false;
        };
        self.sets.get(set).ranges() == [('\0', char::MAX)]
    }

    /// `None` for a set with names, or with only some of the surrogates.
    fn characters(&self, set: usize) -> Option<CodePoints> {
        let symbols = self.sets.get(set);
        if symbols.names().len() > 0 {
            return None;
        }
        if self.unit != Unit::Utf16 {
            return Some(CodePoints::of_symbols(symbols));
        }

        let units = Unit::code_units(symbols);
        let surrogates = units.intersection(&CodePoints::surrogates());
        if surrogates.is_empty() {
            Some(units)
        } else if surrogates == CodePoints::surrogates() {
            Some(units.union(&CodePoints::supplementary()))
        } else {
            None
        }
    }
}
