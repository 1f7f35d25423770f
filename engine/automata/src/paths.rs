//! Paths through the states of one automaton.

use crate::{Automaton, Class, State, StateSet, Trail};

/// A path, known by its ends and by the word that it reads.
pub struct Path {
    pub first: State,
    pub word: Vec<Class>,
    pub last: State,
}

/// A path of the fewest moves from one of some distinct states to a goal.
pub fn shortest(
    automaton: &Automaton,
    from: &[State],
    is_goal: impl Fn(State) -> bool,
) -> Option<Path> {
    let mut reached = StateSet::new(automaton.states());
    reached.extend(from);
    // The state at position i of `reached` comes from `origins[i]`, and its word is that of the
    // node i + 1 of the trail.
    let mut origins = from.to_vec();
    let mut trail = Trail::default();
    for _ in from {
        trail.push(0, Class::EPSILON);
    }

    let mut position = 0;
    while let Some(&state) = reached.members().get(position) {
        let origin = origins[position];
        let node = position + 1;
        if is_goal(state) {
            return Some(Path {
                first: origin,
                word: trail.word(node),
                last: state,
            });
        }
        for (class, target) in automaton.moves(state) {
            if reached.insert(target) {
                trail.push(node, class);
                origins.push(origin);
            }
        }
        position += 1;
    }
    None
}
