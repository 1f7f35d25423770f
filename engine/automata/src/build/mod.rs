//! Constructions: new automata from old ones.
//!
//! Automata need not share an alphabet: a result has all their symbols. Results are not minimized.
//! Trimming is [`Automaton::trim`](crate::Automaton::trim).

mod basic;
mod boolean;
mod epsilon;
mod homomorphism;
mod mirror;
mod product;
mod quotient;
mod reduce;
mod sum;

pub(crate) use self::basic::{everything, nothing, require_some};
pub use self::boolean::{complement, difference, intersection, symmetric_difference};
pub use self::epsilon::remove_epsilon;
pub use self::homomorphism::{homomorphism, inverse_homomorphism};
pub use self::mirror::reverse;
pub(crate) use self::product::{Product, with_small_factors};
pub use self::quotient::{left_quotient, right_quotient};
pub use self::reduce::reduce;
pub use self::sum::{concatenation, single_start, star, union};
pub use crate::determinize::determinize;
