//! From NFAs to DFAs.

mod lazy;
mod subsets;

use std::borrow::Cow;
use std::sync::atomic::{AtomicBool, Ordering};

pub use self::lazy::LazyDfa;
pub use self::subsets::{Pruning, Subsets};
use crate::{Automaton, Dfa, Limits, Nfa, Refusal};

// An effort is how many times an attempt may follow each transition of the NFA, on average.

/// The effort on the NFA as it is, before bisimilar states are merged.
const FIRST_EFFORT: usize = 24;
/// The effort after they have been merged.
const SECOND_EFFORT: usize = 48;
/// The effort where a DFA is needed in any case. It costs about what preparing other ways would.
const PATIENT_EFFORT: usize = 100;
/// The effort of the verifier, which otherwise proves the answer against the NFA.
const PLAIN_EFFORT: usize = 100;
/// Every NFA counts as this much larger than it is, so that a small one is not given up at once.
const SIZE_ALLOWANCE: usize = 1024;

// A search for thousands of keywords has a large NFA whose subsets have few members. No other route
// can skip many of those, and guessing takes 30 times as long as exploring them all.

/// Subsets are small if a cell of the DFA takes at most this work. It lets all searches that were
/// tried finish, and leaves the time for Walnut's NFAs as it is.
const SMALL_WORK_PER_CELL: usize = 32;
/// Small subsets are explored until they are about this many times the NFA's states. Keywords with
/// classes, gaps or a common end had up to six times as many.
const SMALL_SUBSETS_PER_STATE: usize = 8;
/// With fewer states, the other routes waste too little for that to pay.
const LARGE_NFA: usize = 1024;

/// What an effort is multiplied by to give the work that is allowed.
fn size(nfa: &Nfa) -> usize {
    nfa.transitions() + nfa.states() + SIZE_ALLOWANCE
}

/// A way to a DFA for a trim NFA whose subsets are many.
///
/// The tuned one is made of backends, which this crate cannot name. The engine passes it to
/// [`Automaton::to_dfa_by`]. For [`Automaton::to_dfa`], which has no such argument, the linker
/// brings it.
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

    /// Tries the subset construction, and if that takes long, again on the quotient by
    /// bisimulation. The work is counted, so the outcome depends on neither the clock nor the
    /// memory.
    #[doc(hidden)]
    pub fn determinize_cheaply(&self, limits: &Limits) -> Result<Attempt, Refusal> {
        self.attempt(SECOND_EFFORT, limits)
    }

    fn attempt(&self, effort: usize, limits: &Limits) -> Result<Attempt, Refusal> {
        let trim = self.trim();
        let mut first = Construction::begin(&trim, limits);
        if let Some(dfa) = first.resume(FIRST_EFFORT * size(self))? {
            return Ok(Attempt::Easy(dfa));
        }

        let is_patient = effort > SECOND_EFFORT;
        let reduce = || trim.bisimulation_quotient(limits);
        let reduced = if is_patient && trim.states() >= LARGE_NFA {
            first.run_ahead_during(effort * size(&trim), reduce)?
        } else {
            reduce()?
        };

        // Starting again is worth it only if merging has removed more than an eighth of the states.
        let (mut last, work) = if 8 * reduced.states() < 7 * trim.states() {
            drop(first);
            let work = (SECOND_EFFORT * size(self)).max(effort * size(&reduced));
            (Construction::begin(&reduced, limits), work)
        } else if is_patient {
            (first, effort * size(&trim))
        } else {
            return Ok(Attempt::Hard(reduced));
        };

        let mut dfa = last.resume(work)?;
        if dfa.is_none() && is_patient && reduced.states() >= LARGE_NFA {
            dfa = last.resume_if_small(&reduced)?;
        }
        drop(last);
        Ok(dfa.map_or(Attempt::Hard(reduced), Attempt::Easy))
    }
}

/// A subset construction that can be paused.
enum Construction<'a> {
    Paused(Box<Subsets<'a>>),
    /// Its outcome, until that is asked for. There is no DFA if it has met the limit on states.
    Ended(Result<Option<Dfa>, Refusal>),
}

impl<'a> Construction<'a> {
    fn begin(nfa: &'a Nfa, limits: &Limits) -> Self {
        match Subsets::new(Cow::Borrowed(nfa), Pruning::Universal, limits) {
            Ok(subsets) => Self::Paused(subsets.into()),
            Err(refusal) => Self::Ended(none_at_state_limit(Err(refusal))),
        }
    }

    fn advance(&mut self, work: usize, may_go_on: impl Fn() -> bool) {
        if let Self::Paused(subsets) = self
            && let Some(outcome) = subsets.expand_within(work, may_go_on).transpose()
        {
            *self = Self::Ended(none_at_state_limit(outcome));
        }
    }

    /// The DFA, if it is finished within this much work in all.
    fn resume(&mut self, work: usize) -> Result<Option<Dfa>, Refusal> {
        self.advance(work, || true);
        match self {
            Self::Paused(_) => Ok(None),
            Self::Ended(outcome) => std::mem::replace(outcome, Ok(None)),
        }
    }

    /// Runs a step. If another thread is idle, that meanwhile starts on what
    /// [`resume`](Self::resume) would do with this work, which changes only how soon that returns.
    fn run_ahead_during<T: Send>(&mut self, work: usize, step: impl FnOnce() -> T + Send) -> T {
        let is_running = AtomicBool::new(true);
        let run_step = || {
            let result = step();
            is_running.store(false, Ordering::Relaxed);
            result
        };
        let run_ahead = || self.advance(work, || is_running.load(Ordering::Relaxed));
        rayon::join(run_step, run_ahead).0
    }

    /// The DFA, if the subsets so far are small, and it is not many times as large as the NFA.
    fn resume_if_small(&mut self, nfa: &Nfa) -> Result<Option<Dfa>, Refusal> {
        let work_per_row = SMALL_WORK_PER_CELL * nfa.alphabet().class_count();
        match self {
            Self::Paused(subsets) if subsets.average_work() <= work_per_row => {
                self.resume(work_per_row * SMALL_SUBSETS_PER_STATE * nfa.states())
            }
            _ => Ok(None),
        }
    }
}

/// The subset construction itself: a state for each set of states that some word leads to, except
/// the empty set. Two sets are the same if they agree on the members that accept or read a symbol.
/// [`Automaton::to_dfa`] takes short cuts, and often gives a smaller DFA.
pub fn determinize(automaton: &Automaton, limits: &Limits) -> Result<Automaton, Refusal> {
    let subsets = Subsets::new(automaton.to_nfa(), Pruning::None, limits)?;
    Ok(subsets.into_dfa()?.into())
}

/// The subset construction without short cuts, unless its work is far from linear.
pub(crate) fn plain_subsets(nfa: &Nfa, limits: &Limits) -> Result<Option<Dfa>, Refusal> {
    let work = PLAIN_EFFORT * size(nfa);
    let subsets = Subsets::new(nfa.trim(), Pruning::None, limits);
    none_at_state_limit(subsets.and_then(|mut subsets| subsets.expand_within(work, || true)))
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

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;
    use crate::testing::random_nfa;

    #[test]
    fn running_ahead_for_any_time_leaves_the_outcome_as_it_is() {
        let mut rng = fastrand::Rng::with_seed(1);
        let limits = Limits::default().with_max_states(40);
        let mut finished = 0;
        for _ in 0..2000 {
            let nfa = random_nfa(&mut rng, 30, 3);
            let work = rng.usize(..3000);
            let expected = Construction::begin(&nfa, &limits).resume(work);

            let steps = Cell::new(rng.i32(0..50));
            let mut construction = Construction::begin(&nfa, &limits);
            construction.advance(work, || steps.replace(steps.get() - 1) > 0);
            assert_eq!(construction.resume(work), expected, "{nfa:?}");
            finished += usize::from(matches!(expected, Ok(Some(_))));
        }
        assert!((200..1800).contains(&finished), "{finished}");
    }
}
