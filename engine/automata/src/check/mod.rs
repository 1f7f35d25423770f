//! The classical questions. A no comes with a word that shows it.
//!
//! [`ask`] takes languages that are not expanded, and has more ways to search. The other functions
//! take automata. Those need not share an alphabet. A witness is a shortest one, unless a plugin
//! gave it.

mod automata;
mod count;
mod dialogue;
mod pump;
mod question;

pub use num_bigint::BigUint;

pub use self::automata::{
    Answer, all_equivalent, count, disjoint, empty, equivalent, included, infinite,
    intersection_included, universal,
};
pub use self::dialogue::{Dialogue, dialogue, on_shared_inputs};
pub use self::pump::Pump;
pub use self::question::{Decision, Question, Witness, ask};
