//! Paths through the states of one automaton.

use crate::{Automaton, Class, State, StateSet, Trail};

/// A path of the fewest moves to a state that is a goal: its first state, its word and its last state.
pub fn shortest(
    automaton: &Automaton,
    from: &[State],
    is_goal: impl Fn(State) -> bool,
) -> Option<(State, Vec<Class>, State)> {
    let (mut reached, mut trail, mut origins) =
        (StateSet::new(automaton.states()), Trail::default(), from.to_vec());
    reached.extend(from);
    from.iter().for_each(|_| trail.push(0, Class::EPSILON));
    for at in 0.. {
        let (state, origin) = (*reached.members().get(at)?, origins[at]);
        if is_goal(state) {
            return Some((origin, trail.word(at + 1), state));
        }
        for (class, _) in automaton.moves(state).filter(|&(_, target)| reached.insert(target)) {
            trail.push(at + 1, class);
            origins.push(origin);
        }
    }
    None
}

/// A word that a trim automaton accepts on a long path: the longest that closes no cycle of a
/// depth-first search, and then the shortest to acceptance. It runs the whole of each `.{0,200}`.
pub fn long_word(trim: &Automaton) -> Vec<Class> {
    // For each state that is finished, the length of its path and the first move of that.
    type Path = (usize, Option<(Class, State)>);
    let mut longest: Vec<Option<Path>> = vec![None; trim.states()];
    let mut is_seen = vec![false; trim.states()];
    let mut stack: Vec<(State, bool)> = trim.initial().iter().map(|&state| (state, false)).collect();
    while let Some((state, is_leaving)) = stack.pop() {
        if is_leaving {
            let onward = |(class, target): (Class, State)| {
                Some((longest[target]?.0 + usize::from(class != Class::EPSILON), Some((class, target))))
            };
            let first_longest =
                trim.moves(state).filter_map(onward).min_by_key(|path| std::cmp::Reverse(path.0));
            longest[state] = first_longest.or(Some((0, None)));
        } else if !std::mem::replace(&mut is_seen[state], true) {
            stack.push((state, true));
            stack.extend(
                trim.moves(state).filter(|&(_, target)| !is_seen[target]).map(|(_, target)| (target, false)),
            );
        }
    }
    let Some(mut state) = trim.initial().iter().copied().max_by_key(|&state| longest[state]) else {
        return Vec::new();
    };
    let mut word = Vec::new();
    while let Some((_, Some((class, target)))) = longest[state] {
        word.extend((class != Class::EPSILON).then_some(class));
        state = target;
    }
    word.extend(
        shortest(trim, &[state], |state| trim.accepting()[state]).into_iter().flat_map(|path| path.1),
    );
    word
}
