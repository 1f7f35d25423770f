//! Deduplicating automata that are too hard to determinize.
//!
//! 1. A worker finds out whether a hard automaton's language is *small*, with a canonical form of at
//!    most [`SMALL`] states. That depends on the language alone. If it is, the automaton gets its
//!    canonical form after all, and small languages need no more thought.
//! 2. Every automaton with a larger language, easy or hard, goes on a [`Shelf`].
//! 3. Once the input has been read, and if any automaton was hard, the shelf is sorted by sketch.
//!    Most hard automata are then alone. The others are [sifted](sift) by tests of equivalence.
//! 4. A hard automaton takes the fingerprint of an easy one with its language, if there is one, and
//!    else the digest of one of its kind. From there on it is numbered like any other.

mod settle;
mod shelf;
mod sift;

use nerode_automata::{Attempt, Automaton, Canonical, Limits, Refusal};

pub use self::settle::{Verdict, settle};
pub use self::shelf::{Large, Shelf};
use crate::minimizer::Minimizer;

/// A larger bound would spare the shelf more easy automata, and make each hard one cost more.
pub const SMALL: usize = 64;

/// What a worker finds out about an automaton.
pub enum Language {
    Canonical(Canonical),
    /// A trim NFA for a language that is not small, and the hash of its sketch.
    Hard(Automaton, u64),
}

impl Language {
    pub fn of(automaton: &Automaton, minimizer: &mut Minimizer, limits: &Limits) -> Result<Self, Refusal> {
        let Automaton::Nfa(nfa) = automaton else {
            return minimizer.canonical(automaton, limits).map(Self::Canonical);
        };
        let easier: Automaton = match nfa.determinize_cheaply(limits)? {
            Attempt::Easy(dfa) => dfa.into(),
            Attempt::Hard(nfa) => {
                let nfa = Automaton::from(nfa);
                let sketch = nfa.sketch(limits)?;
                let small = if sketch.residuals > SMALL {
                    Ok(None)
                } else {
                    nfa.small_dfa(SMALL, minimizer.solver(), limits)
                };
                match small {
                    Ok(None) => return Ok(Self::Hard(nfa, sketch.hash)),
                    Ok(Some(dfa)) => dfa.into(),
                    // Where a guess is too hard to prove, determinizing may still succeed.
                    Err(Refusal::States(_)) => nfa,
                    Err(refusal) => return Err(refusal),
                }
            }
        };
        minimizer.canonical(&easier, limits).map(Self::Canonical)
    }
}
