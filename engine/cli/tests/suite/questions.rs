//! Each question against the plain search.

use fastrand::Rng;
use nerode_automata::check::{self, BigUint};
use nerode_automata::{Limits, build};
use nerode_formats::regex;

use crate::support::plain::{Plain, words};
use crate::support::{backends, parse};

const SYMBOLS: &[&str] = &["a", "b"];

#[test]
fn answers_and_witnesses_are_those_of_the_plain_search() {
    let (mut rng, backends, limits) = (Rng::with_seed(5), backends(), &Limits::default());
    let words = words(SYMBOLS, 7);
    for round in 0..800 {
        let [p, q] = [(); 2].map(|()| Plain::random(&mut rng, 4, SYMBOLS));
        let (r, backend) = (
            p.relative(&mut rng),
            &backends[[0, 2, 5, 6, 7, 8, 9][round % 7]],
        );
        let (a, b, c) = (&p.build(), &q.build(), &r.build());
        let witness = |answer: Result<check::Answer, _>| answer.unwrap().witness().cloned();
        assert_eq!(witness(check::empty(a, limits)), p.least_word(&p, |a, _| a));
        assert_eq!(
            witness(check::disjoint(&[a, b], limits)),
            p.least_word(&q, |a, b| a && b)
        );
        assert_eq!(
            witness(check::included(a, c, backend, limits)),
            p.least_word(&r, |a, b| a && !b)
        );
        assert_eq!(
            witness(check::equivalent(a, c, backend, limits)),
            p.least_word(&r, |a, b| a != b)
        );
        let everywhere = a
            .over(&nerode_automata::SymbolSet::from_names(SYMBOLS), limits)
            .unwrap();
        assert_eq!(
            witness(check::universal(&everywhere, backend, limits)),
            p.least_word(&p, |a, _| !a)
        );
        let found = witness(check::intersection_included(&[a, b], c, limits))
            .filter(|word| word.len() <= 7);
        assert_eq!(
            found.as_ref(),
            words
                .iter()
                .find(|w| p.accepts(w) && q.accepts(w) && !r.accepts(w))
        );

        // With 4 states, an infinite language has a word of 4 to 7 symbols.
        let accepted: Vec<_> = words.iter().filter(|word| p.accepts(word)).collect();
        let is_finite = accepted.iter().all(|word| word.len() < 4);
        assert_eq!(
            check::count(a, limits).unwrap(),
            is_finite.then(|| accepted.len().into()),
            "{p:?}"
        );
        if let Some(check::Pump { x, y, z }) = check::infinite(a) {
            let pumped = |times| {
                [vec![x.clone()], vec![y.clone(); times], vec![z.clone()]]
                    .concat()
                    .concat()
            };
            assert!(
                !y.is_empty() && (0..4).all(|times| p.accepts(&pumped(times))),
                "{p:?}"
            );
        }
    }
}

#[test]
fn counts_are_of_symbols_and_not_of_classes() {
    let count = |automaton| {
        check::count(&automaton, &Limits::default())
            .unwrap()
            .unwrap()
    };
    assert_eq!(
        count(regex("[0-9]{30}").unwrap()),
        BigUint::from(10u8).pow(30)
    );
    assert_eq!(
        count(regex("(?s).").unwrap()),
        BigUint::from(0x11_0000u32 - 0x800)
    );
    assert_eq!(
        count(parse(
            "x.mata",
            "@NFA-bits\n%Initial p\n%Final r\np a|b q\nq c r\n"
        )),
        BigUint::from(6 * 4u8)
    );
}

#[test]
fn no_question_determinizes_what_it_need_not() {
    let (hard, limits) = (
        regex("[ab]*a[ab]{40}").unwrap(),
        &Limits::default().with_max_states(2000),
    );
    let auto = nerode_backends::auto();
    assert!(hard.to_dfa(limits).is_err());
    assert!(
        check::included(&hard, &regex("[ab]*a[ab]*").unwrap(), &auto, limits)
            .unwrap()
            .is_yes()
    );
    assert!(
        check::equivalent(
            &hard,
            &regex("[ab]*a[ab]{20}[ab]{20}").unwrap(),
            &auto,
            limits
        )
        .unwrap()
        .is_yes()
    );
    assert!(!check::universal(&hard, &auto, limits).unwrap().is_yes());
    assert!(check::infinite(&hard).is_some() && !check::empty(&hard, limits).unwrap().is_yes());
    assert!(build::difference(&regex("a{50}").unwrap(), &hard, limits).is_ok());
}

#[test]
fn formulas_are_compared_over_the_union_of_their_variables() {
    let bits = |formula: &str| {
        parse(
            "x.mata",
            format!("@NFA-bits\n%Initial p\n%Final q\np {formula} q\n"),
        )
    };
    let (auto, limits) = (nerode_backends::auto(), &Limits::default());
    assert!(
        check::equivalent(&bits("a1"), &bits("a1 & (a2 | !a2)"), &auto, limits)
            .unwrap()
            .is_yes()
    );
    let wide = (1..=60)
        .map(|number| format!("a{number}"))
        .collect::<Vec<_>>()
        .join(" & ");
    assert!(
        check::included(&bits(&wide), &bits("a7"), &auto, limits)
            .unwrap()
            .is_yes()
    );
    let answer = check::included(&bits("a1"), &bits("a2"), &auto, limits).unwrap();
    assert_eq!(answer.witness().unwrap()[0].to_string(), "a1&!a2");
}

#[test]
fn duplicate_states_do_not_blow_up_the_inclusion_of_dfas() {
    let script = "nerode generate inflated --states 100000 --core-states 50 --count 2 | nerode check included - --max-states 1000";
    assert_eq!(crate::support::shell::Shell::new().ok(script), "yes\n");
}
