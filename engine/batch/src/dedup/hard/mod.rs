//! Deduplicating automata that are too hard to determinize.
//!
//! 1. A language is *small* if its canonical form has at most [`SMALL`] states. A hard automaton
//!    that may have a small one [waits](small) until the input has been read. It then gets its
//!    canonical form after all, but only if some other input may be equal to it.
//! 2. Every automaton with a larger language, easy or hard, goes to a [`LargeStore`].
//! 3. Once the input has been read, and if any automaton was hard, the store is sorted by sketch.
//!    Most hard automata are then alone. The others are [classified](classify) by tests of
//!    equivalence.
//! 4. A hard automaton takes the fingerprint of an easy one with its language, if there is one, and
//!    else the digest of a hard one with its language. From there on it is numbered like any other.

mod classify;
mod resolve;
mod small;
mod store;

use nerode_automata::{Attempt, Automaton, Canonical, Limits, Refusal, Sketch};

pub use self::resolve::{Verdict, resolve};
pub use self::small::{Outcome, SmallLanguages, resolve_small};
pub use self::store::{Large, LargeStore};
use crate::minimizer::Minimizer;

/// The most states of a small language. A larger bound would keep more easy automata out of the
/// store, and make each hard one cost more.
pub const SMALL: usize = 64;

/// What a worker finds out about an automaton.
pub enum Analysis {
    Canonical(Canonical),
    /// A trim NFA, and its sketch.
    Hard(Automaton, Sketch),
}

impl Analysis {
    /// With `resolves_small`, a hard automaton that may have a small language gets its canonical
    /// form at once if it has. The result is then `Hard` only for a large language.
    pub fn of(
        automaton: &Automaton,
        resolves_small: bool,
        minimizer: &mut Minimizer,
        limits: &Limits,
    ) -> Result<Self, Refusal> {
        let Automaton::Nfa(nfa) = automaton else {
            return minimizer.canonical(automaton, limits).map(Self::Canonical);
        };
        let nfa = match nfa.determinize_cheaply(limits)? {
            Attempt::Easy(dfa) => {
                return minimizer
                    .canonical(&dfa.into(), limits)
                    .map(Self::Canonical);
            }
            Attempt::Hard(nfa) => Automaton::from(nfa),
        };

        let sketch = nfa.sketch(limits)?;
        if (resolves_small || sketch.residuals == 0)
            && sketch.residuals <= SMALL
            && let Some(canonical) = small::canonical(&nfa, minimizer, limits)?
        {
            return Ok(Self::Canonical(canonical));
        }
        Ok(Self::Hard(nfa, sketch))
    }
}
