//! From a match somewhere in a text to a match of the whole text.

use super::expression::{Expression, Side};
use super::sets::Sets;
use crate::unicode::{CodePoints, Unit};

/// Where in a text a pattern must match.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum Anchoring {
    /// Anywhere, as for Python's `re.search`.
    Anywhere,
    /// At its start, as for `re.match`.
    Start,
    /// From its start to its end, as for `re.fullmatch`.
    Whole,
}

impl Anchoring {
    /// Each with its name on the command line and in Python.
    #[doc(hidden)]
    pub const NAMED: [(&str, Self); 3] = [
        ("anywhere", Self::Anywhere),
        ("start", Self::Start),
        ("whole", Self::Whole),
    ];
}

/// Allows any text on each side of the match that the anchoring leaves open.
pub fn whole_texts(
    mut expression: Expression,
    anchoring: Anchoring,
    unit: Unit,
    sets: &mut Sets,
) -> Expression {
    if anchoring == Anchoring::Whole {
        return expression;
    }

    let anything = sets
        .any_of(unit.symbols(&CodePoints::all()))
        .repeated(0, None);
    drop_optional(&mut expression, Side::Ahead);
    if anchoring == Anchoring::Start {
        return Expression::Sequence(vec![expression, anything]);
    }

    drop_optional(&mut expression, Side::Behind);
    Expression::Sequence(vec![anything.clone(), expression, anything])
}

/// Simplifies for a search that allows any text on one side of the match: there `x{2,50}` is as
/// good as `x{2}`, which spares the NFA most of its subsets. Tells whether nothing is left.
fn drop_optional(expression: &mut Expression, side: Side) -> bool {
    let is_empty = match expression {
        Expression::Repeat { count, .. } if count.least == 0 => true,
        Expression::Repeat { body, count } if count.least == 1 => {
            *expression = std::mem::replace(body, Expression::EMPTY_WORD);
            drop_optional(expression, side)
        }
        Expression::Repeat { count, .. } => {
            count.most = Some(count.least);
            false
        }
        // Nothing after the group can fail, so no engine would backtrack into it anyway.
        Expression::Atomic(body) if side == Side::Ahead => {
            *expression = std::mem::replace(body, Expression::EMPTY_WORD);
            drop_optional(expression, side)
        }
        Expression::Sequence(parts) if side == Side::Behind => {
            parts.iter_mut().all(|part| drop_optional(part, side))
        }
        Expression::Sequence(parts) => parts.iter_mut().rev().all(|part| drop_optional(part, side)),
        Expression::Choice(parts) => parts.iter_mut().any(|part| drop_optional(part, side)),
        _ => false,
    };
    if is_empty {
        *expression = Expression::EMPTY_WORD;
    }
    is_empty
}
