//! The syntax tree that every dialect is parsed into.

pub mod anchors;
mod expression;
mod search;
mod sets;

pub use self::expression::{Count, Expression, Fragment, MAX_NESTING, Side, WhenEmpty};
pub use self::search::Anchoring;
pub use self::sets::Sets;
use crate::unicode::Unit;

/// An expression with the sets that it reads.
#[derive(Debug)]
pub struct Tree {
    pub expression: Expression,
    pub sets: Sets,
    pub unit: Unit,
}

impl Tree {
    /// The tree of the whole texts in which this one matches.
    pub fn anchored(mut self, anchoring: Anchoring) -> Self {
        let expression = search::whole_texts(self.expression, anchoring, self.unit, &mut self.sets);
        Self { expression, ..self }
    }
}
