//! From NFAs to DFAs.

mod lazy;
mod subsets;

use std::borrow::Cow;

pub use self::lazy::LazyDfa;
pub use self::subsets::{Pruning, Subsets};
use crate::{Automaton, Dfa, Limits, Nfa, Refusal};

/// A cheap attempt may follow each transition so many times, on average.
const FIRST_EFFORT: usize = 24;
const SECOND_EFFORT: usize = 48;
/// Where a DFA is needed in any case, this much costs about what preparing other ways would.
const PATIENT_EFFORT: usize = 100;
const PLAIN_EFFORT: usize = 100;

/// A way to a DFA for a trim NFA whose subsets are many.
///
/// The tuned one is made of backends, which this crate cannot name. The engine passes it to
/// [`Automaton::to_dfa_by`]. For [`Automaton::to_dfa`], which has no such argument, the linker brings it.
#[derive(Clone, Copy, Debug)]
pub struct Determinizer(pub fn(&Nfa, &Limits) -> Result<Dfa, Refusal>);

inventory::collect!(Determinizer);

impl Determinizer {
    /// The subset construction.
    const PLAIN: Self = Self(|nfa, limits| {
        Subsets::new(Cow::Borrowed(nfa), Pruning::Universal, limits)?.into_dfa()
    });
}

impl Automaton {
    /// A DFA for the language: this one, or one without unreachable states made from the NFA.
    ///
    /// The subset construction comes first. Where it grows far past the NFA, the minimal DFA may
    /// yet be small, and the ways of the backend `auto` are tried before the limit is spent.
    pub fn to_dfa(&self, limits: &Limits) -> Result<Cow<'_, Dfa>, Refusal> {
        let linked = inventory::iter::<Determinizer>().next();
        self.to_dfa_by(linked.copied().unwrap_or(Determinizer::PLAIN), limits)
    }

    /// Like [`to_dfa`](Self::to_dfa), with this way for hard NFAs.
    #[doc(hidden)]
    pub fn to_dfa_by(
        &self,
        determinizer: Determinizer,
        limits: &Limits,
    ) -> Result<Cow<'_, Dfa>, Refusal> {
        match self {
            Self::Dfa(dfa) => Ok(Cow::Borrowed(dfa)),
            Self::Nfa(nfa) => nfa.determinize_by(determinizer, limits).map(Cow::Owned),
        }
    }
}

/// What comes of spending about linear work on the subsets of an NFA.
#[derive(Debug)]
pub enum Attempt {
    /// A DFA for the language.
    Easy(Dfa),
    /// A trim NFA for the language, which may be smaller.
    Hard(Nfa),
}

impl Nfa {
    /// What [`Automaton::to_dfa_by`] does with an NFA.
    #[doc(hidden)]
    pub fn determinize_by(
        &self,
        determinizer: Determinizer,
        limits: &Limits,
    ) -> Result<Dfa, Refusal> {
        match self.attempt(PATIENT_EFFORT, limits)? {
            Attempt::Easy(dfa) => Ok(dfa),
            Attempt::Hard(reduced) => determinizer.0(&reduced, limits),
        }
    }

    /// Tries the subset construction, and if that takes long, again on the quotient by bisimulation.
    /// The work is counted, so the outcome depends on neither the clock nor the memory.
    #[doc(hidden)]
    pub fn determinize_cheaply(&self, limits: &Limits) -> Result<Attempt, Refusal> {
        self.attempt(SECOND_EFFORT, limits)
    }

    fn attempt(&self, effort: usize, limits: &Limits) -> Result<Attempt, Refusal> {
        let size = |nfa: &Nfa| nfa.transitions() + nfa.states() + 1024;
        let begin =
            |nfa| none_at_state_limit(Subsets::new(Cow::Borrowed(nfa), Pruning::Universal, limits));
        // A construction that has met the limit on states is given up.
        let go_on = |subsets: &mut Option<Subsets>, work: usize| {
            let outcome = subsets
                .as_mut()
                .map_or(Ok(None), |subsets| subsets.expand_within(work));
            if outcome.is_err() {
                *subsets = None;
            }
            none_at_state_limit(outcome).map(Option::flatten)
        };
        let trim = self.trim();
        let mut first = begin(&trim)?;
        if let Some(dfa) = go_on(&mut first, FIRST_EFFORT * size(self))? {
            return Ok(Attempt::Easy(dfa));
        }
        let reduced = trim.bisimulation_quotient(limits)?;
        let dfa = if 8 * reduced.states() < 7 * trim.states() {
            drop(first);
            go_on(
                &mut begin(&reduced)?,
                (SECOND_EFFORT * size(self)).max(effort * size(&reduced)),
            )?
        } else if effort > SECOND_EFFORT {
            go_on(&mut first, effort * size(&trim))?
        } else {
            None
        };
        Ok(dfa.map_or(Attempt::Hard(reduced), Attempt::Easy))
    }
}

/// The subset construction itself: a state for each set of states that some word leads to, but for
/// the empty set. A set is known by its members that accept or read a symbol. [`Automaton::to_dfa`]
/// takes short cuts, and often gives a smaller DFA.
pub fn determinize(automaton: &Automaton, limits: &Limits) -> Result<Automaton, Refusal> {
    Ok(Subsets::new(automaton.to_nfa(), Pruning::None, limits)?
        .into_dfa()?
        .into())
}

/// The plain subset construction, unless it is far from linear.
pub(crate) fn plainly(nfa: &Nfa, limits: &Limits) -> Result<Option<Dfa>, Refusal> {
    let work = PLAIN_EFFORT * (nfa.transitions() + nfa.states() + 1024);
    let subsets = Subsets::new(nfa.trim(), Pruning::None, limits);
    none_at_state_limit(subsets.and_then(|mut subsets| subsets.expand_within(work)))
        .map(Option::flatten)
}

/// Too many states call for another route. Too little memory ends the attempt, so that which route
/// succeeds never depends on the memory at hand.
fn none_at_state_limit<T>(attempt: Result<T, Refusal>) -> Result<Option<T>, Refusal> {
    match attempt {
        Err(Refusal::States(_)) => Ok(None),
        other => other.map(Some),
    }
}
