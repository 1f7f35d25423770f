//! What the unit tests share.

use std::sync::Arc;

use crate::verify::Judge;
use crate::{Alphabet, Automaton, Class, Limits, Nfa, Pair, State, Task};

/// An NFA over three symbols with fewer than `most` states, ε-moves, and more transitions as
/// `density` grows.
pub fn random_nfa(rng: &mut fastrand::Rng, most: u32, density: u32) -> Nfa {
    let states = rng.u32(1..most);
    let classes = [
        Class(0),
        Class(1),
        Class(0),
        Class(1),
        Class(2),
        Class::EPSILON,
    ];
    let edge = |at| {
        let class = classes[rng.usize(..classes.len())];
        let source = State(at % states);
        let target = State((at + rng.u32(..5)) % states);
        (source, class, target)
    };
    let edges: Vec<_> = (0..density * states.min(9) + states).map(edge).collect();
    let accepting = (0..states).map(|_| rng.u8(..3) == 0).collect();
    Nfa::assemble(
        Arc::new(Alphabet::from_names(["a", "b", "c"])),
        vec![State(0)],
        accepting,
        &edges,
    )
}

#[track_caller]
pub fn assert_equivalent(found: impl Into<Automaton>, expected: impl Into<Automaton>) {
    let found = found.into();
    let expected = expected.into();
    let limits = &Limits::default();
    let pair = Pair::new(&found, &expected, limits).unwrap();
    assert_eq!(
        Judge::new(Task::Equivalence, &pair, limits).witness(),
        Ok(None),
        "{expected:?}"
    );
}
