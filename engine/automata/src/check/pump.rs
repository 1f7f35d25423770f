//! Finding a cycle that reads something. In a trim automaton that is what an infinite language has.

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

pub fn find(trim: &Automaton) -> Option<Pump> {
    let component = components(trim);
    let inner = |state: State| {
        trim.row(state)
            .iter()
            .find(|&(_, target)| component[target] == component[state])
    };
    let (_, _, reader) = paths::shortest(trim, trim.initial(), |state| inner(state).is_some())?;
    let (class, next) = inner(reader)?;
    // The cycle is entered where it is nearest to acceptance, so that z does not go round it again.
    let cycle: Vec<State> = State::range(trim.states())
        .filter(|&state| component[state] == component[reader])
        .collect();
    let (exit, z, _) = paths::shortest(trim, &cycle, |state| trim.accepting()[state])?;
    let between = |from: &[State], to: State| {
        paths::shortest(trim, from, |state| state == to).map(|(_, word, _)| word)
    };
    let (x, y) = (
        between(trim.initial(), exit)?,
        [
            between(&[exit], reader)?,
            vec![class],
            between(&[next], exit)?,
        ]
        .concat(),
    );
    let [x, y, z] = [x, y, z].map(|word| trim.alphabet().spell(&word));
    Some(Pump { x, y, z })
}

/// For each state, a state that stands for its strongly connected component (Kosaraju).
fn components(automaton: &Automaton) -> Vec<u32> {
    let (mut finished, mut seen) = (Vec::new(), vec![false; automaton.states()]);
    let mut stack: Vec<(State, bool)> = automaton
        .initial()
        .iter()
        .map(|&state| (state, false))
        .collect();
    while let Some((state, is_leaving)) = stack.pop() {
        if is_leaving {
            finished.push(state);
        } else if !std::mem::replace(&mut seen[state], true) {
            stack.push((state, true));
            stack.extend(automaton.moves(state).map(|(_, target)| (target, false)));
        }
    }
    let mut sources = Incoming::default();
    sources.rebuild(automaton.states(), || {
        automaton
            .edges()
            .map(|(source, _, target)| (target, source))
    });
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
