//! Paths through the states of one automaton.

use crate::{Automaton, Class, State, StateSet, Trail};

/// A path of the fewest moves to a state that is a goal: its first state, its word and its last state.
pub fn shortest(
    automaton: &Automaton,
    from: &[State],
    is_goal: impl Fn(State) -> bool,
) -> Option<(State, Vec<Class>, State)> {
    let (mut reached, mut trail, mut origins) = (
        StateSet::new(automaton.states()),
        Trail::default(),
        from.to_vec(),
    );
    reached.extend(from);
    from.iter().for_each(|_| trail.push(0, Class::EPSILON));
    for at in 0.. {
        let (state, origin) = (*reached.members().get(at)?, origins[at]);
        if is_goal(state) {
            return Some((origin, trail.word(at + 1), state));
        }
        for (class, _) in automaton
            .moves(state)
            .filter(|&(_, target)| reached.insert(target))
        {
            trail.push(at + 1, class);
            origins.push(origin);
        }
    }
    None
}
