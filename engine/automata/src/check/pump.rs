//! Finding a cycle that reads a symbol. A trim automaton has one just if its language is infinite.

use crate::paths;
use crate::{Automaton, Incoming, NONE, State, Word};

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

/// A pumping decomposition of a trim automaton, if its language is infinite.
pub fn find(trim: &Automaton) -> Option<Pump> {
    // A transition that stays within a strongly connected component lies on a cycle.
    let component = components(trim);
    let cyclic_transition = |state: State| {
        trim.row(state)
            .iter()
            .find(|&(_, target)| component[target] == component[state])
    };
    let is_on_cycle = |state: State| cyclic_transition(state).is_some();
    let source = paths::shortest(trim, trim.initial(), is_on_cycle)?.last;
    let (class, target) = cyclic_transition(source)?;

    // The cycle is entered where it is nearest to acceptance, so that z does not go round it again.
    let members: Vec<State> = State::range(trim.states())
        .filter(|&state| component[state] == component[source])
        .collect();
    let to_acceptance = paths::shortest(trim, &members, |state| trim.accepting()[state])?;
    let entry = to_acceptance.first;

    let between = |from: &[State], to: State| {
        paths::shortest(trim, from, |state| state == to).map(|path| path.word)
    };
    let x = between(trim.initial(), entry)?;
    let y = [
        between(&[entry], source)?,
        vec![class],
        between(&[target], entry)?,
    ]
    .concat();
    let [x, y, z] = [x, y, to_acceptance.word].map(|word| trim.alphabet().spell(&word));
    Some(Pump { x, y, z })
}

/// For each state, a state that stands for its strongly connected component (Kosaraju).
fn components(automaton: &Automaton) -> Vec<u32> {
    let finished = postorder(automaton);
    let sources = Incoming::sources(automaton.states(), || automaton.edges());

    let mut component = vec![NONE; automaton.states()];
    let mut stack = Vec::new();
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

/// The reachable states, in the order in which a depth-first search finishes them.
fn postorder(automaton: &Automaton) -> Vec<State> {
    let mut finished = Vec::new();
    let mut is_seen = vec![false; automaton.states()];
    let mut stack: Vec<(State, bool)> = automaton
        .initial()
        .iter()
        .map(|&state| (state, false))
        .collect();
    while let Some((state, is_leaving)) = stack.pop() {
        if is_leaving {
            finished.push(state);
        } else if !is_seen[state] {
            is_seen[state] = true;
            stack.push((state, true));
            stack.extend(automaton.moves(state).map(|(_, target)| (target, false)));
        }
    }
    finished
}
