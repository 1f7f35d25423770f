//! The ways from an NFA to its canonical form, against the plain subset construction. In tests
//! their thresholds are so low that small inputs reach every branch.

use std::sync::Arc;

use fastrand::Rng;
use nerode_automata::{
    Alphabet, Automaton, Canonical, Class, Dfa, Edge, Limits, Nfa, Refusal, SimulationNfa, State,
    build,
};

use crate::guess_and_prove::Learner;
use crate::on_the_fly::OnTheFly;
use crate::support::canonizer::without_epsilon;
use crate::support::exhaustive::{Exhaustive, via_mirror};
use crate::support::race::Race;
use crate::support::route::AnyRoute;
use crate::support::subset_graph::PreparedNfa;
use crate::{Registry, auto};

/// Some are several copies of one small NFA side by side, so that sets span more than a word.
fn random_nfa(rng: &mut Rng) -> Nfa {
    let size = rng.u32(1..14);
    let copies = if rng.u8(..8) == 0 { 12 } else { 1 };
    let class = |rng: &mut Rng| {
        if rng.u8(..16) == 0 {
            Class::EPSILON
        } else {
            Class(rng.u32(..5) % 3)
        }
    };
    let edges: Vec<_> = (0..rng.u32(size..5 * size))
        .map(|_| (rng.u32(..size), class(rng), rng.u32(..size)))
        .collect();
    let mut copied: Vec<Edge> = Vec::new();
    for copy in 0..copies {
        for &(source, class, target) in &edges {
            let target_copy = (copy + source) % copies;
            copied.push((
                State(copy * size + source),
                class,
                State(target_copy * size + target),
            ));
        }
    }
    let accepting: Vec<bool> = (0..size).map(|_| rng.u8(..3) == 0).collect();
    let alphabet = Arc::new(Alphabet::from_names(["a", "b", "c"]));
    let initial = (0..copies).map(|copy| State(copy * size)).collect();
    Nfa::from_edges(
        alphabet,
        initial,
        accepting.repeat(copies as usize),
        &copied,
    )
    .unwrap()
}

fn canonical(automaton: impl Into<Automaton>) -> Canonical {
    let limits = &Limits::default();
    let dfa = build::determinize(&automaton.into(), limits).unwrap();
    Registry::default()
        .get("hopcroft")
        .unwrap()
        .minimize(&dfa, limits)
        .unwrap()
}

/// Trim NFAs that accept some word, with their canonical forms.
fn cases(seed: u64, count: usize) -> impl Iterator<Item = (Nfa, Canonical)> {
    let mut rng = Rng::with_seed(seed);
    let nfas = std::iter::repeat_with(move || random_nfa(&mut rng).trim().into_owned());
    nfas.filter(|nfa| nfa.states() > 0)
        .take(count)
        .map(|nfa| (nfa.clone(), canonical(nfa)))
}

#[test]
fn each_route_on_each_store_finds_the_language() {
    let limits = &Limits::default();
    let mut largest = 0;
    for (round, (nfa, expected)) in cases(1, 1200).enumerate() {
        let prepared = |nfa: Nfa| {
            let simulation = if round & 1 == 0 {
                SimulationNfa::unordered(nfa)
            } else {
                SimulationNfa::new(&nfa, limits).unwrap()
            };
            let prepared = PreparedNfa::with_lists(simulation);
            if round & 2 == 0 {
                prepared.with_bit_sets()
            } else {
                prepared
            }
        };
        let nfa = without_epsilon(&nfa, limits).unwrap();
        let forwards = prepared(nfa.clone());
        let mirror = prepared(nfa.reversed());
        // The first three give the minimal DFA itself.
        let routes: [AnyRoute<Dfa>; 5] = [
            Box::new(Learner::new(&forwards)),
            via_mirror(Learner::new(&mirror)),
            via_mirror(Exhaustive::new(&mirror)),
            Box::new(Exhaustive::new(&forwards)),
            Box::new(OnTheFly::new(&forwards)),
        ];
        for (number, route) in routes.into_iter().enumerate() {
            let dfa = Race::default().with("only", route).finish(limits).unwrap();
            let found = if number < 3 {
                Canonical::from_minimal(&dfa)
            } else {
                canonical(dfa)
            };
            assert_eq!(found, expected, "route {number} in round {round}: {nfa:?}");
        }
        largest = largest.max(expected.states());
    }
    assert!(largest > 100, "{largest}");
}

#[test]
fn the_race_and_reduction_keep_the_language() {
    let limits = &Limits::default();
    let mut saved = 0;
    for (nfa, expected) in cases(2, 1000) {
        let dfa = auto::racing::determinize(&nfa, limits).unwrap();
        assert_eq!(Canonical::from_minimal(&dfa), expected, "{nfa:?}");
        let reduced = build::reduce(&nfa.clone().into(), limits).unwrap();
        saved += nfa.states().checked_sub(reduced.states()).unwrap();
        assert_eq!(canonical(reduced), expected, "{nfa:?}");
    }
    assert!(saved > 5000, "{saved}");
}

#[test]
fn no_route_gets_past_the_limit_on_states() {
    for (nfa, expected) in cases(3, 600).filter(|(_, expected)| expected.states() > 20) {
        let limits = Limits::default().with_max_states(expected.states() / 2);
        assert_eq!(
            auto::racing::determinize(&nfa, &limits),
            Err(Refusal::States(limits.max_states))
        );
    }
}

#[test]
fn a_small_dfa_is_found_just_when_the_minimal_one_is_small_enough() {
    let limits = &Limits::default();
    for (nfa, expected) in cases(4, 1000) {
        let found = crate::small_dfa(&nfa, expected.states(), limits)
            .unwrap()
            .unwrap();
        assert_eq!(canonical(found), expected, "{nfa:?}");
        assert_eq!(
            crate::small_dfa(&nfa, expected.states() - 1, limits),
            Ok(None),
            "{nfa:?}"
        );
    }
}
