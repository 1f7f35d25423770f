//! Inclusion of NFAs: antichains alone, and if that takes long, with a simulation (Abdulla, Chen,
//! Holík, Mayr and Vojnar). The first try gets about the time that the simulation will cost, so the
//! whole is within a small factor of the better of the two.

use nerode_automata::{Automaton, Class, Context, Refusal, Simulated};

use crate::antichain;

/// A shortest word, of at most `longest` symbols, that `left` accepts and `right` does not.
pub fn counterexample(
    left: &Automaton,
    right: &Automaton,
    longest: usize,
    context: &mut Context,
) -> Result<Option<Vec<Class>>, Refusal> {
    let trial = context.limits().with_max_steps(Simulated::cost(left, right) as u64);
    match antichain::counterexample(left, right, None, longest, &mut Context::new(trial)) {
        Err(Refusal::Steps(_) | Refusal::States(_)) => with_simulation(left, right, longest, context),
        outcome => outcome,
    }
}

pub fn with_simulation(
    left: &Automaton,
    right: &Automaton,
    longest: usize,
    context: &mut Context,
) -> Result<Option<Vec<Class>>, Refusal> {
    match &Simulated::new(left, right, context.limits())? {
        Some(Simulated { left, right, simulation }) => {
            antichain::counterexample(left, right, Some(simulation), longest, context)
        }
        None => antichain::counterexample(left, right, None, longest, context),
    }
}
