//! Checking a relation against the definition of a simulation.

use crate::{Class, Nfa, State};

/// Whether a relation is a simulation. `above` lists the states of `upper` that the relation puts
/// above a state of `lower`.
pub fn is_simulation<I: Iterator<Item = State>>(
    lower: &Nfa,
    upper: &Nfa,
    above: impl Fn(State) -> I,
) -> bool {
    let mut entering = vec![Vec::new(); lower.states()];
    for (source, class, target) in lower.edges() {
        entering[target].push((source, class));
    }

    let mut is_above_target = vec![false; upper.states()];
    for target in State::range(lower.states()) {
        above(target).for_each(|state| is_above_target[state] = true);
        // Each state above the source of a move has a move on its class to one above its target.
        let is_answered = |&(source, class): &(State, Class)| {
            above(source).all(|state| {
                let answers = upper.row(state).on(class);
                answers.iter().any(|&answer| is_above_target[answer])
            })
        };
        if !entering[target].iter().all(is_answered) {
            return false;
        }
        above(target).for_each(|state| is_above_target[state] = false);

        if lower.accepting[target] && !above(target).all(|state| upper.accepting[state]) {
            return false;
        }
    }
    true
}
