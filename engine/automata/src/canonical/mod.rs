//! The canonical form of a language.

mod breadth_first;
mod columns;
mod copy;
mod fingerprint;
mod narrow;
mod quotient;
mod sink;
mod wide;

use std::ops::Deref;

pub use self::fingerprint::Fingerprint;
pub use self::quotient::Quotient;
use crate::Dfa;

/// The minimal DFA of a language, in the one shape that it has whatever it was made from.
///
/// It has no unreachable and no dead state. Its alphabet is the symbols that it uses, in the
/// coarsest classes, ordered by their least symbols. Its states are numbered breadth first, trying
/// classes in order. The empty language has no states.
///
/// The type guarantees the shape. That no two states are equivalent is the backend's claim.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Canonical(pub(crate) Dfa);

impl Deref for Canonical {
    type Target = Dfa;

    fn deref(&self) -> &Dfa {
        &self.0
    }
}

impl From<Canonical> for Dfa {
    fn from(canonical: Canonical) -> Self {
        canonical.0
    }
}
