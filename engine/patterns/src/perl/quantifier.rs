//! Quantifiers, and the gaps that may stand before and within them.

use super::cursor::Cursor;
use super::syntax::{Comments, Gaps, Possessive, Quantifier, QuantifierGaps, Syntax};
use crate::error::{Result, invalid};
use crate::flags::Flags;
use crate::tree::Count;

impl Gaps {
    /// Goes past what means nothing: comments, the marks of quoting, and perhaps white space.
    pub fn skip(&self, cursor: &mut Cursor) -> Result<()> {
        let is_extended = cursor.flags.has(Flags::EXTENDED);
        loop {
            match cursor.peek() {
                Some('\\') if self.take_quote(cursor) => {}
                _ if cursor.is_quoting => return Ok(()),
                Some('(') if self.comments != Comments::Absent && cursor.take("(?#") => {
                    self.skip_comment(cursor)?
                }
                Some('#') if is_extended => {
                    let line_ends = (self.line_ends)(cursor.flags);
                    cursor.take_while(usize::MAX, |c| !line_ends.contains(c));
                }
                Some(c) if is_extended && self.spaces.contains(c) => _ = cursor.next(),
                _ => return Ok(()),
            }
        }
    }

    fn skip_comment(&self, cursor: &mut Cursor) -> Result<()> {
        loop {
            match cursor.next() {
                None => return Err(invalid!("a comment is not closed")),
                Some(')') => return Ok(()),
                Some('\\') if self.comments == Comments::WithEscapes => _ = cursor.next(),
                Some(_) => {}
            }
        }
    }

    /// Takes a `\Q` or an `\E`, if one is next and counts.
    pub fn take_quote(&self, cursor: &mut Cursor) -> bool {
        if !self.has_quoting {
            return false;
        }
        let starts = !cursor.is_quoting && cursor.take("\\Q");
        let ends = !starts && (cursor.is_quoting || self.has_lone_end) && cursor.take("\\E");
        cursor.is_quoting = starts || (cursor.is_quoting && !ends);
        starts || ends
    }
}

/// The quantifier that is next, if one is.
pub fn quantifier(cursor: &mut Cursor, syntax: &Syntax) -> Result<Option<Quantifier>> {
    let rules = &syntax.quantifiers;
    let is_braced = cursor.peek() == Some('{');
    let bounds = match cursor.peek() {
        Some('{') => cursor.attempt(|cursor| braces(cursor, syntax)),
        Some('*' | '+' | '?') => cursor.take_any(&[
            ("*", (0, None, false)),
            ("+", (1, None, false)),
            ("?", (0, Some(1), false)),
        ]),
        _ => None,
    };
    let Some((least, most, is_single_number)) = bounds else {
        return Ok(None);
    };
    if most.unwrap_or(0).max(least) > rules.most {
        return Err(invalid!(
            "a count of repetitions is larger than {}",
            rules.most
        ));
    }
    if most.is_some_and(|most| most < least) {
        return Err(invalid!("a count of repetitions runs backwards"));
    }

    if rules.gaps >= QuantifierGaps::BeforeSuffix {
        syntax.gaps.skip(cursor)?;
    }
    let may_be_lazy = rules.has_lazy_exact || !is_single_number;
    let may_be_possessive = match rules.possessive {
        Possessive::Never => false,
        Possessive::AfterSigns => !is_braced,
        Possessive::Always => true,
    };
    let is_marked_lazy = !cursor.is_quoting && may_be_lazy && cursor.take("?");
    let is_possessive =
        !cursor.is_quoting && !is_marked_lazy && may_be_possessive && cursor.take("+");
    let is_lazy = !is_possessive && is_marked_lazy != cursor.flags.has(Flags::UNGREEDY);
    Ok(Some(Quantifier {
        count: Count {
            is_lazy,
            ..Count::new(least, most)
        },
        is_possessive,
        is_braced,
    }))
}

/// The bounds of `{3}`, `{3,}` or `{3,5}`, and whether there is no comma. Anything else is no quantifier.
fn braces(cursor: &mut Cursor, syntax: &Syntax) -> Option<(u32, Option<u32>, bool)> {
    let rules = &syntax.quantifiers;
    let skip = |cursor: &mut Cursor| {
        if rules.gaps == QuantifierGaps::Anywhere {
            syntax.gaps.skip(cursor).ok()?;
        }
        (!cursor.is_quoting).then_some(())
    };
    let number = |cursor: &mut Cursor| {
        let mut digits = String::new();
        while let Some(digit) = cursor.peek().filter(char::is_ascii_digit) {
            digits.push(digit);
            cursor.next();
            skip(cursor)?;
        }
        let is_padded = digits.len() > 1 && digits.starts_with('0');
        (rules.has_leading_zeros || !is_padded)
            .then(|| (!digits.is_empty()).then(|| digits.parse().unwrap_or(u32::MAX)))
    };
    cursor.next();
    let least = number(cursor)?;
    let has_comma = cursor.take(",");
    skip(cursor)?;
    let most = if has_comma { number(cursor)? } else { least };
    let has_default = if most.is_some() {
        rules.has_default_least
    } else {
        has_comma && rules.has_default_both
    };
    let least = least.or(has_default.then_some(0))?;
    cursor.take("}").then_some((least, most, !has_comma))
}
