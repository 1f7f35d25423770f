//! What the unit tests share.

use std::sync::Arc;

use crate::verify::Judge;
use crate::{Alphabet, Automaton, Class, Limits, Nfa, Pair, State, Task};

/// An NFA over three symbols with fewer than `most` states, ε-moves, and more transitions as `density` grows.
pub fn random_nfa(rng: &mut fastrand::Rng, most: u32, density: u32) -> Nfa {
    let states = rng.u32(1..most);
    let edge = |at| {
        let class = [
            Class(0),
            Class(1),
            Class(0),
            Class(1),
            Class(2),
            Class::EPSILON,
        ][rng.usize(..6)];
        (
            State(at % states),
            class,
            State((at + rng.u32(..5)) % states),
        )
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
    let (found, expected, limits) = (found.into(), expected.into(), &Limits::default());
    let pair = Pair::new(&found, &expected, limits).unwrap();
    assert_eq!(
        Judge::new(Task::Equivalence, &pair, limits).witness(),
        Ok(None),
        "{expected:?}"
    );
}
