//! Making an automaton smaller without paying for its minimal DFA.

use crate::{Attempt, Automaton, Limits, Nfa, Refusal, SimulationNfa};

/// An NFA with more than `LARGE_STATES` states is reduced no further once a round has removed less
/// than one in `LEAST_GAIN` of them. Each round costs two simulations.
const LARGE_STATES: usize = 1024;
const LEAST_GAIN: usize = 64;
/// A factor is replaced by its minimal DFA if that has at most this many times its states.
const MAX_DFA_GROWTH: usize = 2;

/// An automaton for the same language, with no more states. States that simulate each other are
/// merged, and a transition is dropped if another on its symbol leads to a state that simulates its
/// target. That is done forwards and backwards, for as long as it helps. It need not be the
/// smallest NFA.
pub fn reduce(automaton: &Automaton, limits: &Limits) -> Result<Automaton, Refusal> {
    let size = |nfa: &Nfa| (nfa.states(), nfa.transitions());
    let mut best = automaton.to_nfa().trim().bisimulation_quotient(limits)?;
    while let Some(plain) = best.cheaply_without_epsilon(limits)? {
        let forwards = SimulationNfa::new(&plain.bisimulation_quotient(limits)?, limits)?;
        let backwards = SimulationNfa::new(&forwards.nfa().reversed(), limits)?;
        let smaller = backwards.nfa().reversed();
        drop(backwards);
        if size(&smaller) >= size(&best) {
            break;
        }

        let removed = best.states() - smaller.states();
        let has_gained_little =
            LEAST_GAIN * removed < best.states() && smaller.states() > LARGE_STATES;
        best = smaller;
        if has_gained_little {
            break;
        }
    }
    Ok(best.into())
}

/// A replacement for a factor that keeps a product smaller, over the same classes. It is the
/// minimal DFA if that is cheap to find and not much larger. Otherwise it is a reduced NFA, without
/// ε-moves if they are cheap to remove.
pub(super) fn compacted(factor: &Automaton, limits: &Limits) -> Result<Automaton, Refusal> {
    let nfa = match factor.to_nfa().determinize_cheaply(limits)? {
        Attempt::Easy(dfa) => {
            let minimal = Nfa::from(&*dfa.trim()).forward_quotient(limits)?;
            if minimal.states() <= MAX_DFA_GROWTH * factor.states() {
                return Ok(minimal.into());
            }
            factor.to_nfa().trim().into_owned()
        }
        Attempt::Hard(nfa) => nfa,
    };
    let plain = nfa
        .cheaply_without_epsilon(limits)?
        .map(|plain| plain.into_owned());
    reduce(&plain.unwrap_or(nfa).into(), limits)
}
