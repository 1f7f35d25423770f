//! Quantifiers: `*`, `+`, `?` and counts in braces, each perhaps lazy or possessive.

use super::cursor::Cursor;
use super::syntax::{Possessive, Quantifier, QuantifierGaps, Quantifiers, Syntax};
use crate::error::{Result, invalid};
use crate::flags::Flags;
use crate::tree::Count;

#[derive(Clone, Copy)]
struct Bounds {
    count: Count,
    /// Whether it is written like `{3}`, without a comma.
    is_single_number: bool,
}

/// What may follow the bounds.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Suffix {
    Absent,
    /// A `?`.
    Lazy,
    /// A `+`.
    Possessive,
}

/// Takes the quantifier that is next, if one is.
pub fn quantifier(cursor: &mut Cursor, syntax: &Syntax) -> Result<Option<Quantifier>> {
    let rules = &syntax.quantifiers;
    let is_braced = cursor.peek() == Some('{');
    let bounds = if is_braced {
        cursor.attempt(|cursor| take_braces(cursor, syntax))
    } else {
        take_sign(cursor)
    };
    let Some(bounds) = bounds else {
        return Ok(None);
    };
    check_count(bounds.count, rules)?;

    if rules.gaps >= QuantifierGaps::BeforeSuffix {
        syntax.gaps.skip(cursor)?;
    }
    let may_be_lazy = rules.has_lazy_exact || !bounds.is_single_number;
    let may_be_possessive = match rules.possessive {
        Possessive::Never => false,
        Possessive::AfterSigns => !is_braced,
        Possessive::Always => true,
    };
    let suffix = if cursor.is_quoting {
        Suffix::Absent
    } else if may_be_lazy && cursor.take("?") {
        Suffix::Lazy
    } else if may_be_possessive && cursor.take("+") {
        Suffix::Possessive
    } else {
        Suffix::Absent
    };

    let is_ungreedy = cursor.flags.has(Flags::UNGREEDY);
    let is_lazy = match suffix {
        Suffix::Absent => is_ungreedy,
        Suffix::Lazy => !is_ungreedy,
        Suffix::Possessive => false,
    };
    Ok(Some(Quantifier {
        count: Count {
            is_lazy,
            ..bounds.count
        },
        is_possessive: suffix == Suffix::Possessive,
        is_braced,
    }))
}

fn check_count(Count { least, most, .. }: Count, rules: &Quantifiers) -> Result<()> {
    if most.unwrap_or(0).max(least) > rules.most {
        return Err(invalid!(
            "a count of repetitions is larger than {}",
            rules.most
        ));
    }
    if most.is_some_and(|most| most < least) {
        return Err(invalid!("a count of repetitions runs backwards"));
    }
    Ok(())
}

fn take_sign(cursor: &mut Cursor) -> Option<Bounds> {
    let count = match cursor.peek()? {
        '*' => Count::new(0, None),
        '+' => Count::new(1, None),
        '?' => Count::new(0, Some(1)),
        _ => return None,
    };
    cursor.advance();
    Some(Bounds {
        count,
        is_single_number: false,
    })
}

/// Takes `{3}`, `{3,}` or `{3,5}`. Anything else that starts with a `{` is no quantifier.
fn take_braces(cursor: &mut Cursor, syntax: &Syntax) -> Option<Bounds> {
    let rules = &syntax.quantifiers;
    cursor.require("{")?;
    let least = bound(&take_digits(cursor, syntax)?);
    let has_comma = cursor.take(",");
    skip_in_braces(cursor, syntax)?;
    let most = if has_comma {
        bound(&take_digits(cursor, syntax)?)
    } else {
        least
    };
    cursor.require("}")?;

    let least = match (least, most) {
        (Some(least), _) => least,
        (None, Some(_)) if rules.has_default_least => 0,
        (None, None) if has_comma && rules.has_default_both => 0,
        (None, _) => return None,
    };
    Some(Bounds {
        count: Count::new(least, most),
        is_single_number: !has_comma,
    })
}

/// Takes the digits of a bound, of which there may be none. `None` if the braces are no quantifier.
fn take_digits(cursor: &mut Cursor, syntax: &Syntax) -> Option<String> {
    let mut digits = String::new();
    while let Some(digit) = cursor.peek().filter(char::is_ascii_digit) {
        digits.push(digit);
        cursor.advance();
        skip_in_braces(cursor, syntax)?;
    }
    let is_padded = digits.len() > 1 && digits.starts_with('0');
    (syntax.quantifiers.has_leading_zeros || !is_padded).then_some(digits)
}

/// `None` if the bound is left out. One that is too large is `u32::MAX`, which no dialect allows.
fn bound(digits: &str) -> Option<u32> {
    (!digits.is_empty()).then(|| digits.parse().unwrap_or(u32::MAX))
}

/// Skips the gaps that the dialect allows between braces. `None` if the braces are no quantifier.
fn skip_in_braces(cursor: &mut Cursor, syntax: &Syntax) -> Option<()> {
    if syntax.quantifiers.gaps == QuantifierGaps::Anywhere {
        syntax.gaps.skip(cursor).ok()?;
    }
    (!cursor.is_quoting).then_some(())
}
