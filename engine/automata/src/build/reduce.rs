//! Making an automaton smaller without paying for its minimal DFA.

use crate::{Attempt, Automaton, Limits, Nfa, Refusal, SimulationNfa};

/// An automaton for the same language, with no more states. States that simulate each other are merged,
/// and a transition is dropped if another on its symbol leads to a state that simulates its target.
/// That is done forwards and backwards, for as long as it helps. It need not be the smallest NFA.
pub fn reduce(automaton: &Automaton, limits: &Limits) -> Result<Automaton, Refusal> {
    let size = |nfa: &Nfa| (nfa.states(), nfa.transitions());
    let mut best = automaton.to_nfa().trim().bisimulation_quotient(limits)?;
    while let Some(plain) = best.cheaply_without_epsilon(limits)? {
        let forwards = SimulationNfa::new(&plain.bisimulation_quotient(limits)?, limits)?;
        let smaller = SimulationNfa::new(&forwards.nfa().reversed(), limits)?
            .nfa()
            .reversed();
        if size(&smaller) >= size(&best) {
            break;
        }
        let has_gained_little =
            64 * (best.states() - smaller.states()) < best.states() && smaller.states() > 1024;
        best = smaller;
        if has_gained_little {
            break;
        }
    }
    Ok(best.into())
}

/// A factor that multiplies less in a product, over the same classes: the minimal DFA if that is cheap
/// and not much larger, and else a reduced NFA, which has no ε-moves if that is cheap.
pub(super) fn compacted(factor: &Automaton, limits: &Limits) -> Result<Automaton, Refusal> {
    let nfa = match factor.to_nfa().determinize_cheaply(limits)? {
        Attempt::Easy(dfa) => {
            let minimal = Nfa::from(&*dfa.trim()).forward_quotient(limits)?;
            if minimal.states() <= 2 * factor.states() {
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
