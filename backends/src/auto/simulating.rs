//! Inclusion of NFAs: antichains alone, and if that takes long, with a simulation (Abdulla, Chen,
//! Holík, Mayr and Vojnar). The first try gets about the time that the simulation will cost, so the
//! whole is within a small factor of the better of the two. If that takes seconds too, the right
//! side may have a small minimal DFA, against which the search is polynomial.

use nerode_automata::{Automaton, Class, Context, Refusal, SimulatedPair};

use super::racing::DETERMINIZER;
use crate::antichain;
use crate::tuning::TUNING;

/// A shortest word, of at most `longest` symbols, that `left` accepts and `right` does not.
pub fn counterexample(
    left: &Automaton,
    right: &Automaton,
    longest: usize,
    context: &mut Context,
) -> Result<Option<Vec<Class>>, Refusal> {
    let trial = context
        .limits()
        .with_max_steps(SimulatedPair::cost(left, right) as u64);
    match antichain::counterexample(left, right, None, longest, &mut Context::new(trial)) {
        Err(Refusal::Steps(_) | Refusal::States(_)) => {
            let simulated = SimulatedPair::new(left, right, context.limits())?;
            with_simulation(left, right, simulated.as_ref(), longest, context)
        }
        outcome => outcome,
    }
}

/// Like [`counterexample`], from the second try on. `simulated` is `None` if no simulation is to be
/// used.
pub fn with_simulation(
    left: &Automaton,
    right: &Automaton,
    simulated: Option<&SimulatedPair>,
    longest: usize,
    context: &mut Context,
) -> Result<Option<Vec<Class>>, Refusal> {
    let search = |context: &mut Context| match simulated {
        Some(SimulatedPair {
            left,
            right,
            simulation,
        }) => antichain::counterexample(left, right, Some(simulation), longest, context),
        None => antichain::counterexample(left, right, None, longest, context),
    };
    let limits = *context.limits();
    if limits.max_steps <= TUNING.patience_of_antichains {
        return search(context);
    }
    let trial = limits.with_max_steps(TUNING.patience_of_antichains);
    match search(&mut Context::new(trial)) {
        Err(Refusal::Steps(_) | Refusal::States(_)) => {}
        outcome => return outcome,
    }

    match right.to_dfa_by(DETERMINIZER, &limits) {
        Ok(dfa) => {
            antichain::counterexample(left, &dfa.into_owned().into(), None, longest, context)
        }
        Err(Refusal::States(_)) => search(context),
        Err(refusal) => Err(refusal),
    }
}
