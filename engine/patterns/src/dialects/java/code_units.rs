//! Where it shows that Java goes through a text by the code units of UTF-16.

use nerode_automata::SymbolSet;

use super::anchors::line_ends;
use crate::dialects::pairs::{self, Truth, characters, has_surrogates};
use crate::error::{PatternError, Result, invalid, unsupported};
use crate::flags::Flags;
use crate::perl::Cursor;
use crate::tree::Expression::{self, Sequence};
use crate::tree::{Sets, Tree};
use crate::unicode::CodePoints;

pub fn unbounded_look_behind() -> PatternError {
    invalid!("a look-behind must have an obvious greatest length in this dialect")
}

/// Java steps back by code units, unless a character of two units is written here or later in the pattern.
pub fn look_behind(cursor: &mut Cursor, alternatives: Vec<Expression>) -> Result<Expression> {
    let mut body = Expression::alternation(alternatives);
    if body.longest() > i32::MAX as usize {
        return Err(unbounded_look_behind());
    }
    let mut later = cursor.look_behind_text.iter();
    if later.any(|c| c.len_utf16() == 2) || !reads_supplementary(&body, cursor.sets) {
        return Ok(body);
    }
    if (body.longest() > 1 && body.fixed_length().is_none())
        || asserts_before_pair(&body, cursor.sets, &|_| true)
    {
        return Err(unsupported!(
            "this look-behind is not supported, since Java could start it within a pair of surrogates"
        ));
    }
    within_code_units(&mut body, true, cursor);
    Ok(body)
}

fn reads_supplementary(expression: &Expression, sets: &Sets) -> bool {
    match expression {
        &Expression::Set(set) => sets
            .get(set)
            .ranges()
            .iter()
            .any(|range| range.1.len_utf16() == 2),
        Expression::Look { .. } => false,
        _ => expression
            .parts()
            .iter()
            .any(|part| reads_supplementary(part, sets)),
    }
}

/// With one unit to spend for each set, only the first can meet a pair, and it sees the second surrogate alone.
fn within_code_units(expression: &mut Expression, is_first: bool, cursor: &mut Cursor) {
    match expression {
        Expression::Set(set) => {
            let members = characters(*set, cursor.sets);
            let narrow = members.difference(&CodePoints::supplementary());
            let seen = if is_first && has_surrogates(&members) {
                narrow.union(&CodePoints::supplementary())
            } else {
                narrow
            };
            *expression = cursor.any_of(&seen);
        }
        Expression::Sequence(parts) => {
            let mut is_first = is_first;
            for part in parts {
                within_code_units(part, is_first, cursor);
                is_first &= part.longest() == 0;
            }
        }
        Expression::Repeat { body, count } if is_first && count.least > 1 => {
            let later = (**body)
                .clone()
                .repeated(count.least - 1, Some(count.least - 1));
            *expression = Sequence(vec![(**body).clone(), later]);
            within_code_units(expression, is_first, cursor);
        }
        Expression::Look { .. } => {}
        _ => expression
            .parts_mut()
            .iter_mut()
            .for_each(|part| within_code_units(part, is_first, cursor)),
    }
}

/// A search also starts between the surrogates of a pair, unless the pattern has a set other than `.` that Java
/// takes for one that could hold such a character.
pub fn with_starts_inside_pairs(tree: Tree, text: &[char], flags: Flags) -> Result<Tree> {
    let Tree {
        expression, sets, ..
    } = &tree;
    let dots = ["", "\n", line_ends(Flags::NONE)]
        .map(|excluded| CodePoints::listed(excluded).complement().symbols());
    let is_wide = |set: &SymbolSet| {
        let characters = CodePoints::of_chars(set.ranges().iter().copied());
        characters
            .ranges()
            .last()
            .is_none_or(|range| range.1 > 0xffff)
            || has_surrogates(&characters)
    };
    let has_wide_set = sets
        .mentioned()
        .flatten()
        .any(|set| is_wide(set) && !dots.contains(set));
    if has_wide_set || pairs::holds_everywhere(expression) {
        return Ok(tree);
    }
    let matches_half = |set| {
        if has_surrogates(&characters(set, sets)) {
            Truth::Yes
        } else {
            Truth::No
        }
    };
    let holds = pairs::holds_inside(expression, &matches_half);
    if holds != Truth::No {
        let holds = if may_seem_wide(text, flags) {
            Truth::Maybe
        } else {
            holds
        };
        return pairs::with_matches_inside(tree, holds);
    }
    // A `.` can then match the second surrogate alone, which only what looks back can tell from the whole pair.
    let tells = |assertion: &Expression| {
        assertion.horizon() > 0 && pairs::holds_inside(assertion, &matches_half) != Truth::No
    };
    if asserts_before_pair(expression, sets, &tells) {
        return Err(unsupported!(
            "a `.` after `\\B` or a look-behind is not supported where Java could start within a pair of surrogates"
        ));
    }
    Ok(tree)
}

/// Java goes by how a set is made, and not by its members. So a class, a property or a letter
/// under Unicode's cases can count as wide though it has no character of two units.
fn may_seem_wide(mut text: &[char], flags: Flags) -> bool {
    while let Some(first) = text.split_off_first() {
        let is_such = match (first, text) {
            ('[', _) | ('\\', ['p' | 'P', ..]) => true,
            ('(', ['?', inline @ ..]) => inline
                .iter()
                .take_while(|c| c.is_ascii_alphabetic())
                .any(|c| c.eq_ignore_ascii_case(&'u')),
            _ => false,
        };
        if is_such {
            return true;
        }
    }
    flags.has(Flags::UNICODE_CASE)
}

/// Whether a match can start with an assertion that passes a test, and then a character of two units.
fn asserts_before_pair(
    expression: &Expression,
    sets: &Sets,
    test: &impl Fn(&Expression) -> bool,
) -> bool {
    let is_assertion = |part: &Expression| {
        part.longest() == 0
            && part.has(&|inner| matches!(inner, Expression::Look { .. }))
            && test(part)
    };
    let is_inside = |part: &Expression| asserts_before_pair(part, sets, test);
    match expression {
        Expression::Look { .. } => false,
        Expression::Sequence(parts) => {
            let leading = leading(parts);
            let asserting = leading
                .iter()
                .position(|part| part.shortest() == 0 && part.has(&is_assertion) && test(part));
            let after = asserting.map_or(&[][..], |position| &leading[position + 1..]);
            after.iter().any(|part| starts_with_pair(part, sets)) || leading.iter().any(is_inside)
        }
        _ => expression.parts().iter().any(is_inside),
    }
}

/// The parts of a sequence that its first character can be in.
fn leading(parts: &[Expression]) -> &[Expression] {
    parts
        .split_inclusive(|part| part.shortest() > 0)
        .next()
        .unwrap_or_default()
}

fn starts_with_pair(expression: &Expression, sets: &Sets) -> bool {
    match expression {
        &Expression::Set(set) => has_surrogates(&characters(set, sets)),
        Expression::Look { .. } => false,
        Expression::Sequence(parts) => leading(parts)
            .iter()
            .any(|part| starts_with_pair(part, sets)),
        _ => expression
            .parts()
            .iter()
            .any(|part| starts_with_pair(part, sets)),
    }
}
