//! A fault of Ruby's optimizer that changes what a pattern matches.
//!
//! The engine makes a repetition possessive if it cannot match the letter after it. Where case is
//! ignored, it forgets that letter's other cases. So in `\W+k` the `\W+` keeps a Kelvin sign that
//! the `k` would match, and so does the `k+` of `k+\W`.

use super::case::variants;
use crate::error::{Result, unsupported};
use crate::tree::{Expression, Sets};

/// The letters of ASCII that have a third case outside it: the Kelvin sign and the long s.
const THIRD_CASES: [(char, char); 2] = [('k', '\u{212a}'), ('s', 'ſ')];

/// Makes those repetitions possessive that the engine wrongly does.
pub fn make_possessive(expression: &mut Expression, sets: &Sets) -> Result<()> {
    for part in expression.parts_mut() {
        make_possessive(part, sets)?;
    }
    let Expression::Sequence(parts) = expression else {
        return Ok(());
    };

    for next in 1..parts.len() {
        let (Some(repeated), Some(following)) =
            (looped_set(&parts[next - 1]), first_set(&parts[next]))
        else {
            continue;
        };
        if overlap_in_third_case(following, repeated, sets)
            || overlap_in_third_case(repeated, following, sets)
        {
            parts[next - 1] = parts[next - 1].clone().atomic();
        } else {
            check_latin_1_capital(following, repeated, sets)?;
            check_latin_1_capital(repeated, following, sets)?;
        }
    }
    Ok(())
}

/// Whether `cased` is `k` or `s` in all three cases, and `other` has the third but not the letter.
fn overlap_in_third_case(cased: usize, other: usize, sets: &Sets) -> bool {
    let is_overlooked =
        |&(letter, third): &(char, char)| overlap_is_overlooked(cased, other, letter, third, sets);
    sets.get(cased).ranges().len() == 3 && THIRD_CASES.iter().any(is_overlooked)
}

/// The engine forgets a capital of Latin-1 in the same way. That is refused and not imitated,
/// because the tree cannot tell `(?i)É` from `[Éé]`, which does not have the fault.
fn check_latin_1_capital(cased: usize, other: usize, sets: &Sets) -> Result<()> {
    if let &[(capital @ 'À'..='Þ', _), (small, _), ..] = sets.get(cased).ranges()
        && overlap_is_overlooked(cased, other, small, capital, sets)
    {
        return Err(unsupported!(
            "a repetition that sets `{capital}` without `{small}` beside both is not supported"
        ));
    }
    Ok(())
}

/// Whether `cased` is a letter in all its cases, and `other` has one `variant` but not the letter.
fn overlap_is_overlooked(
    cased: usize,
    other: usize,
    letter: char,
    variant: char,
    sets: &Sets,
) -> bool {
    if sets.characters(cased) != variants(letter.into()) {
        return false;
    }
    let other = sets.characters(other);
    other.contains(variant.into()) && !other.contains(letter.into())
}

/// The set of a greedy loop over one set. The engine makes one such loop of `(?:x+)+` too.
fn looped_set(expression: &Expression) -> Option<usize> {
    match expression {
        Expression::Repeat { body, count } if count.is_greedy_loop() => match **body {
            Expression::Set(set) => Some(set),
            _ => looped_set(body),
        },
        _ => None,
    }
}

/// The set that every match starts with, as far as the engine looks for one.
fn first_set(expression: &Expression) -> Option<usize> {
    match expression {
        &Expression::Set(set) => Some(set),
        Expression::Repeat { count, .. } if count.least == 0 => None,
        Expression::Sequence(_) | Expression::Repeat { .. } | Expression::Atomic(_) => {
            first_set(expression.parts().first()?)
        }
        _ => None,
    }
}
