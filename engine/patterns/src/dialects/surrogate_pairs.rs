//! Engines that hold a text in UTF-16 also start a search between the two surrogates of a
//! character. If the pattern matches the empty word there, as `\B` does, every such character is a
//! match.

use crate::error::{Result, unsupported};
use crate::tree::{Expression, Tree};
use crate::unicode::CodePoints;

/// Three-valued logic, in an order that makes "and" the minimum and "or" the maximum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Truth {
    No,
    Maybe,
    Yes,
}

impl Truth {
    pub fn of(is_true: bool) -> Self {
        if is_true { Self::Yes } else { Self::No }
    }

    fn negated_if(self, is_negated: bool) -> Self {
        match self {
            Self::No if is_negated => Self::Yes,
            Self::Yes if is_negated => Self::No,
            _ => self,
        }
    }
}

/// Lets the pattern also match any character of two units, if it `holds` between two surrogates.
pub fn with_matches_inside(mut tree: Tree, holds: Truth) -> Result<Tree> {
    match holds {
        Truth::No => Ok(tree),
        Truth::Maybe => Err(unsupported!(
            "an assertion that could match within a pair of surrogates is not supported here"
        )),
        Truth::Yes => {
            let pair = tree.sets.any_of(CodePoints::supplementary().symbols());
            let expression = Expression::Choice(vec![tree.expression, pair]);
            Ok(Tree { expression, ..tree })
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

/// Whether it matches the empty word between two surrogates. `matches_half` tells whether the set
/// with some number matches a surrogate alone.
pub fn holds_inside(expression: &Expression, matches_half: &dyn Fn(usize) -> Truth) -> Truth {
    let parts = expression
        .parts()
        .iter()
        .map(|part| holds_inside(part, matches_half));
    match expression {
        Expression::Set(_) => Truth::No,
        Expression::Look {
            is_negated, body, ..
        } => body_matches(body, matches_half).negated_if(*is_negated),
        Expression::Choice(_) => parts.max().unwrap_or(Truth::No),
        Expression::Repeat { count, .. } if count.least == 0 => Truth::Yes,
        _ => parts.min().unwrap_or(Truth::Yes),
    }
}

/// Whether the body of a look-around matches from between two surrogates. What lies beyond the
/// nearest one is not known.
fn body_matches(body: &Expression, matches_half: &dyn Fn(usize) -> Truth) -> Truth {
    if let &Expression::Set(set) = body {
        return matches_half(set);
    }
    let without_reading = holds_inside(body, matches_half);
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

/// Whether a set had the surrogates as it was written. A tree over characters does not keep them.
/// But a set that had them was negated or spans them, so it has the characters on both sides.
pub fn has_surrogates(characters: &CodePoints) -> bool {
    characters.contains(0xd7ff) && characters.contains(0xe000)
}
