//! Engines that hold a text in UTF-16 also start a search between the two surrogates of a character.
//! If the pattern matches the empty word there, as `\B` does, every such character is a match.

use crate::error::{PatternError, Result, unsupported};
use crate::tree::{Expression, Sets, Tree};
use crate::unicode::CodePoints;

/// In this order, so that "and" is the least and "or" the greatest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Truth {
    No,
    Maybe,
    Yes,
}

impl Truth {
    fn negated_if(self, is_negated: bool) -> Self {
        match self {
            Self::No if is_negated => Self::Yes,
            Self::Yes if is_negated => Self::No,
            _ => self,
        }
    }
}

pub fn unclear_start() -> PatternError {
    unsupported!("an assertion that could match within a pair of surrogates is not supported here")
}

/// The same pattern, and any character of two units if the pattern `holds` within those.
pub fn with_matches_inside(tree: Tree, holds: Truth) -> Result<Tree> {
    let Tree {
        expression,
        mut sets,
        unit,
    } = tree;
    match holds {
        Truth::No => Ok(Tree {
            expression,
            sets,
            unit,
        }),
        Truth::Maybe => Err(unclear_start()),
        Truth::Yes => {
            let pair = sets.any_of(CodePoints::supplementary().symbols());
            Ok(Tree {
                expression: Expression::Choice(vec![expression, pair]),
                sets,
                unit,
            })
        }
    }
}

/// Whether it matches the empty word without an assertion, and so is found in every text.
pub fn holds_everywhere(expression: &Expression) -> bool {
    match expression {
        Expression::Set(_) | Expression::Look { .. } => false,
        Expression::Choice(parts) => parts.iter().any(holds_everywhere),
        Expression::Repeat { count, .. } if count.least == 0 => true,
        _ => expression.parts().iter().all(holds_everywhere),
    }
}

/// Whether it matches the empty word between two surrogates. `matches_half` tells whether a set matches one of those.
pub fn holds_inside(expression: &Expression, matches_half: &impl Fn(usize) -> Truth) -> Truth {
    holds(expression, &|_| Truth::No, matches_half)
}

fn holds(
    expression: &Expression,
    reads: &dyn Fn(usize) -> Truth,
    matches_half: &dyn Fn(usize) -> Truth,
) -> Truth {
    let parts = expression
        .parts()
        .iter()
        .map(|part| holds(part, reads, matches_half));
    match expression {
        &Expression::Set(set) => reads(set),
        Expression::Look {
            is_negated, body, ..
        } => looks(body, matches_half).negated_if(*is_negated),
        Expression::Choice(_) => parts.max().unwrap_or(Truth::No),
        Expression::Repeat { count, .. } if count.least == 0 => Truth::Yes,
        _ => parts.min().unwrap_or(Truth::Yes),
    }
}

/// Whether the body of a look-around matches. What lies beyond the nearest surrogate is not known.
fn looks(body: &Expression, matches_half: &dyn Fn(usize) -> Truth) -> Truth {
    if let &Expression::Set(set) = body {
        return matches_half(set);
    }
    let without_reading = holds(body, &|_| Truth::No, matches_half);
    let by_reading = if may_read_half(body, matches_half) {
        Truth::Maybe
    } else {
        Truth::No
    };
    without_reading.max(by_reading)
}

fn may_read_half(expression: &Expression, matches_half: &dyn Fn(usize) -> Truth) -> bool {
    match expression {
        &Expression::Set(set) => matches_half(set) != Truth::No,
        Expression::Look { .. } => false,
        _ => expression
            .parts()
            .iter()
            .any(|part| may_read_half(part, matches_half)),
    }
}

pub fn characters(set: usize, sets: &Sets) -> CodePoints {
    CodePoints::of_chars(sets.get(set).ranges().iter().copied())
}

/// A tree keeps no surrogates. A set that had them was negated or spans them, so it has the characters on both sides.
pub fn has_surrogates(characters: &CodePoints) -> bool {
    characters.contains(0xd7ff) && characters.contains(0xe000)
}
