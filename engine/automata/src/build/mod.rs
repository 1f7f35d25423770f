//! Constructions: new automata from old ones.
//!
//! Automata need not share an alphabet: a result has all their symbols. Results are not minimized.
//! Trimming is [`Automaton::trim`].

mod boolean;
mod epsilon;
mod homomorphism;
mod mirror;
mod product;
mod quotient;
mod reduce;
mod sum;

use std::sync::Arc;

pub use self::boolean::{complement, difference, intersection, symmetric_difference};
pub use self::epsilon::remove_epsilon;
pub use self::homomorphism::{homomorphism, inverse_homomorphism};
pub use self::mirror::reverse;
pub(crate) use self::product::{Product, with_small_factors};
pub use self::quotient::{left_quotient, right_quotient};
pub use self::reduce::reduce;
pub use self::sum::{concatenation, single_start, star, union};
pub use crate::determinize::determinize;
use crate::{Alphabet, Automaton, Dfa, Refusal, State};

/// The automaton of one state that accepts every word over an alphabet.
pub(crate) fn everything(alphabet: &Arc<Alphabet>) -> Automaton {
    let table = vec![State(0); alphabet.class_count()];
    Dfa::from_table(alphabet.clone(), State(0), vec![true], table)
        .expect("the table is complete")
        .into()
}

pub(crate) fn some(automata: &[&Automaton]) -> Result<(), Refusal> {
    if automata.is_empty() {
        Err(Refusal::Unsupported(
            "at least one automaton is needed".into(),
        ))
    } else {
        Ok(())
    }
}
