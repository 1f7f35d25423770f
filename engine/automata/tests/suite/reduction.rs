//! Making NFAs smaller without determinizing them.

use fastrand::Rng;
use itertools::Itertools;
use nerode_automata::{Automaton, Limits, build, check};
use nerode_formats::regex;
use nerode_testing::{automaton, canonical};

#[test]
fn needless_states_of_factors_are_not_multiplied() {
    let limits = Limits::default().with_max_states(5000);
    // Each factor accepts `a*b?`, with a needless cycle of its own length.
    let factor = |length: usize| {
        let cycle: String = (0..length)
            .map(|at| format!("{at} ε {0}, {at} a {0},", at + 1))
            .collect();
        automaton(
            &[0],
            &[length, length + 1],
            &format!("{cycle} {length} a 0, {length} b {}", length + 1),
        )
    };
    let factors: Vec<Automaton> = (2..18)
        .map(factor)
        .chain([automaton(&[0], &[1], "0 a 0, 0 c 1")])
        .collect();
    let factors: Vec<&Automaton> = factors.iter().collect();
    assert!(check::disjoint(&factors, &limits).unwrap().is_yes());
    assert_eq!(
        canonical(&build::intersection(&factors[..16], &limits).unwrap()),
        canonical(factors[0])
    );
    assert!(
        check::intersection_included(&factors[..16], factors[3], &limits)
            .unwrap()
            .is_yes()
    );
}

#[test]
fn reduction_merges_what_bisimulation_cannot() {
    // 1 simulates 2, so 2 is not needed. They are not bisimilar, forwards or backwards.
    let nfa = automaton(&[0], &[3], "0 a 1, 0 b 1, 0 a 2, 1 x 3, 1 y 3, 2 x 3");
    let reduced = build::reduce(&nfa, &Limits::default()).unwrap();
    assert_eq!(reduced.states(), 3);
    assert_eq!(canonical(&reduced), canonical(&nfa));
}

#[test]
fn a_union_of_keywords_becomes_a_trie() {
    let mut rng = Rng::with_seed(5);
    let words: Vec<String> = (0..300)
        .map(|_| (0..6).map(|_| rng.char('a'..='f')).collect())
        .collect();
    let nfa = regex(&words.iter().map(|word| format!(".*{word}.*")).join("|")).unwrap();
    let quotient = nfa
        .to_nfa()
        .bisimulation_quotient(&Limits::default())
        .unwrap();
    let prefixes = words
        .iter()
        .flat_map(|word| (0..=6).map(|end| &word[..end]))
        .unique()
        .count();
    assert!(
        quotient.states() <= prefixes,
        "{} states for {prefixes} prefixes",
        quotient.states()
    );
    assert_eq!(
        canonical(&nfa),
        canonical(&regex(&format!(".*({}).*", words.join("|"))).unwrap())
    );
}
