//! Finding a cycle that reads something. In a trim automaton that is what an infinite language has.

use crate::{Automaton, Class, Incoming, NONE, State, StateSet, Trail, Word};

/// A pumping decomposition: x, then y any number of times, then z is accepted. y is not empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pump {
    /// The way to the cycle.
    pub x: Word,
    /// The cycle.
    pub y: Word,
    /// The way from the cycle to acceptance.
    pub z: Word,
}

pub fn find(trim: &Automaton) -> Option<Pump> {
    let component = components(trim);
    let inner =
        |state: State| trim.row(state).iter().find(|&(_, target)| component[target] == component[state]);
    let (x, state) = path(trim, trim.initial(), |state| inner(state).is_some())?;
    let (class, next) = inner(state)?;
    let y = [vec![class], path(trim, &[next], |other| other == state)?.0].concat();
    let z = path(trim, &[state], |other| trim.accepting()[other])?.0;
    let [x, y, z] = [x, y, z].map(|word| trim.alphabet().spell(&word));
    Some(Pump { x, y, z })
}

/// The word of a path of the fewest moves to a state that is a goal, and that state.
fn path(
    automaton: &Automaton,
    from: &[State],
    is_goal: impl Fn(State) -> bool,
) -> Option<(Vec<Class>, State)> {
    let (mut reached, mut trail) = (StateSet::new(automaton.states()), Trail::default());
    reached.extend(from);
    reached.members().iter().for_each(|_| trail.push(0, Class::EPSILON));
    for node in 1.. {
        let state = *reached.members().get(node - 1)?;
        if is_goal(state) {
            return Some((trail.word(node), state));
        }
        automaton
            .moves(state)
            .filter(|&(_, target)| reached.insert(target))
            .for_each(|(class, _)| trail.push(node, class));
    }
    None
}

/// For each state, a state that stands for its strongly connected component (Kosaraju).
fn components(automaton: &Automaton) -> Vec<u32> {
    let (mut finished, mut seen) = (Vec::new(), vec![false; automaton.states()]);
    let mut stack: Vec<(State, bool)> = automaton.initial().iter().map(|&state| (state, false)).collect();
    while let Some((state, is_leaving)) = stack.pop() {
        if is_leaving {
            finished.push(state);
        } else if !std::mem::replace(&mut seen[state], true) {
            stack.push((state, true));
            stack.extend(automaton.moves(state).map(|(_, target)| (target, false)));
        }
    }
    let mut sources = Incoming::default();
    sources.rebuild(automaton.states(), || automaton.edges().map(|(source, _, target)| (target, source)));
    let (mut component, mut stack) = (vec![NONE; automaton.states()], Vec::new());
    for &root in finished.iter().rev() {
        stack.push(root);
        while let Some(state) = stack.pop() {
            if component[state] == NONE {
                component[state] = root.0;
                stack.extend(sources.of(state));
            }
        }
    }
    component
}
