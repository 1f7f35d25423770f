//! The effects of Java going through a text by the code units of UTF-16: a look-behind and a search
//! can both start between the two surrogates of a character.

use nerode_automata::SymbolSet;

use super::anchors::line_ends;
use crate::dialects::surrogate_pairs::{self, Truth, has_surrogates};
use crate::error::{PatternError, Result, invalid, unsupported};
use crate::flags::Flags;
use crate::perl::Cursor;
use crate::tree::Expression::{self, Sequence};
use crate::tree::{Sets, Tree};
use crate::unicode::CodePoints;

pub fn unbounded_look_behind() -> PatternError {
    invalid!("a look-behind must have an obvious greatest length in this dialect")
}

/// Java steps back by code units to find the start of a look-behind. It steps by characters only if
/// one of two units is written in the look-behind or later in the pattern.
pub fn look_behind(cursor: &mut Cursor, alternatives: Vec<Expression>) -> Result<Expression> {
    let mut body = Expression::alternation(alternatives);
    if body.longest() > i32::MAX as usize {
        return Err(unbounded_look_behind());
    }

    let steps_by_characters = cursor.look_behind_text.iter().any(|c| c.len_utf16() == 2);
    if steps_by_characters || !reads_supplementary(&body, cursor.sets) {
        return Ok(body);
    }

    let varies_in_length = body.longest() > 1 && body.fixed_length().is_none();
    if varies_in_length || asserts_before_pair(&body, cursor.sets, &|_| true) {
        return Err(unsupported!(
            "this look-behind is not supported, since Java could start it within a pair of \
             surrogates"
        ));
    }
    narrow_to_code_units(&mut body, true, cursor);
    Ok(body)
}

fn reads_supplementary(expression: &Expression, sets: &Sets) -> bool {
    match expression {
        &Expression::Set(set) => sets
            .get(set)
            .ranges()
            .iter()
            .any(|(_, last)| last.len_utf16() == 2),
        Expression::Look { .. } => false,
        _ => expression
            .parts()
            .iter()
            .any(|part| reads_supplementary(part, sets)),
    }
}

/// Narrows the sets of a look-behind to what they match when Java steps back one code unit for
/// each. Only the first set can then meet a character of two units, of which it sees the second
/// surrogate.
fn narrow_to_code_units(expression: &mut Expression, is_first: bool, cursor: &mut Cursor) {
    match expression {
        Expression::Set(set) => {
            let members = cursor.sets.characters(*set);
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
                narrow_to_code_units(part, is_first, cursor);
                is_first &= part.longest() == 0;
            }
        }
        Expression::Repeat { body, count } if is_first && count.least > 1 => {
            // The first iteration is narrowed differently from the others.
            let first = (**body).clone();
            let others = count.least - 1;
            let later = first.clone().repeated(others, Some(others));
            *expression = Sequence(vec![first, later]);
            narrow_to_code_units(expression, is_first, cursor);
        }
        Expression::Look { .. } => {}
        _ => {
            for part in expression.parts_mut() {
                narrow_to_code_units(part, is_first, cursor);
            }
        }
    }
}

/// A search also starts between the surrogates of a pair, unless the pattern has a *wide* set: one
/// other than `.` that, to Java, could hold a character of two units.
pub fn with_starts_inside_pairs(tree: Tree, text: &[char], flags: Flags) -> Result<Tree> {
    let Tree {
        expression, sets, ..
    } = &tree;
    if has_wide_set(sets) || surrogate_pairs::holds_everywhere(expression) {
        return Ok(tree);
    }

    let matches_half = |set| Truth::of(has_surrogates(&sets.characters(set)));
    let holds = surrogate_pairs::holds_inside(expression, &matches_half);
    if holds != Truth::No {
        let holds = if may_seem_wide(text, flags) {
            Truth::Maybe
        } else {
            holds
        };
        return surrogate_pairs::with_matches_inside(tree, holds);
    }

    // A match that starts within a pair can have a `.` for the second surrogate alone. That differs
    // from a `.` for the whole pair only to an assertion that looks back.
    let sees_first_surrogate = |assertion: &Expression| {
        assertion.look_behind_reach() > 0
            && surrogate_pairs::holds_inside(assertion, &matches_half) != Truth::No
    };
    if asserts_before_pair(expression, sets, &sees_first_surrogate) {
        return Err(unsupported!(
            "a `.` after `\\B` or a look-behind is not supported where Java could start within a \
             pair of surrogates"
        ));
    }
    Ok(tree)
}

/// Whether some set is wide by its members.
fn has_wide_set(sets: &Sets) -> bool {
    let dots = ["", "\n", line_ends(Flags::NONE)]
        .map(|excluded| CodePoints::listed(excluded).complement().symbols());
    let is_wide = |set: &SymbolSet| {
        let characters = CodePoints::of_symbols(set);
        let greatest = characters.ranges().last().map(|&(_, last)| last);
        greatest.is_none_or(|code| code > u16::MAX.into()) || has_surrogates(&characters)
    };
    sets.mentioned()
        .flatten()
        .any(|set| is_wide(set) && !dots.contains(set))
}

/// Java goes by how a set is made, and not by its members. So a class, a property or a letter
/// under Unicode's cases can count as wide though it has no character of two units.
fn may_seem_wide(mut text: &[char], flags: Flags) -> bool {
    while let Some(first) = text.split_off_first() {
        let starts_such_set = match (first, text) {
            ('[', _) | ('\\', ['p' | 'P', ..]) => true,
            ('(', ['?', inline @ ..]) => inline
                .iter()
                .take_while(|c| c.is_ascii_alphabetic())
                .any(|c| c.eq_ignore_ascii_case(&'u')),
            _ => false,
        };
        if starts_such_set {
            return true;
        }
    }
    flags.has(Flags::UNICODE_CASE)
}

/// Whether a match can start with an assertion that passes a test, and then a character of two
/// units.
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
            let may_only_assert =
                |part: &Expression| part.shortest() == 0 && part.has(&is_assertion) && test(part);
            let mut after_assertion = leading
                .iter()
                .skip_while(|part| !may_only_assert(part))
                .skip(1);
            after_assertion.any(|part| starts_with_pair(part, sets))
                || leading.iter().any(is_inside)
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
        &Expression::Set(set) => has_surrogates(&sets.characters(set)),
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
