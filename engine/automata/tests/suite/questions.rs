//! Each question against the plain search.

use fastrand::Rng;
use nerode_automata::check::{self, BigUint};
use nerode_automata::{Backend, Limits, SymbolSet, Word, build};
use nerode_backends::Registry;
use nerode_formats::regex;
use nerode_testing::plain::Plain;
use nerode_testing::{parse, words};

const SYMBOLS: &[&str] = &["a", "b"];

/// They take turns at the questions for which a backend is named.
const BACKENDS: [&str; 7] = [
    "auto",
    "pair-table",
    "hopcroft",
    "product-bfs",
    "hopcroft-karp",
    "isomorphism",
    "antichain",
];

/// With 4 states, an infinite language has a word of 4 to 7 symbols.
const STATES: usize = 4;
const LONGEST_WORD: usize = 7;

#[test]
fn answers_and_witnesses_are_those_of_the_plain_search() {
    let mut rng = Rng::with_seed(5);
    let registry = Registry::default();
    let words = words(SYMBOLS, LONGEST_WORD);
    for name in BACKENDS.into_iter().cycle().take(800) {
        let [p, q] = [(); 2].map(|()| Plain::random(&mut rng, STATES, SYMBOLS));
        let r = p.variant(&mut rng);
        assert_least_witnesses([&p, &q, &r], registry.get(name).unwrap(), &words);
        assert_count_and_pump(&p, &words);
    }
}

fn assert_least_witnesses([p, q, r]: [&Plain; 3], backend: &Backend, words: &[Word]) {
    let limits = &Limits::default();
    let [a, b, c] = &[p, q, r].map(Plain::build);
    let witness = |answer: Result<check::Answer, _>| answer.unwrap().witness().cloned();

    assert_eq!(witness(check::empty(a, limits)), p.least_word(p, |a, _| a));
    assert_eq!(
        witness(check::disjoint(&[a, b], limits)),
        p.least_word(q, |a, b| a && b)
    );
    assert_eq!(
        witness(check::included(a, c, backend, limits)),
        p.least_word(r, |a, c| a && !c)
    );
    assert_eq!(
        witness(check::equivalent(a, c, backend, limits)),
        p.least_word(r, |a, c| a != c)
    );

    let over_all = a.over(&SymbolSet::from_names(SYMBOLS), limits).unwrap();
    assert_eq!(
        witness(check::universal(&over_all, backend, limits)),
        p.least_word(p, |a, _| !a)
    );

    let found = witness(check::intersection_included(&[a, b], c, limits));
    let expected = words
        .iter()
        .find(|w| p.accepts(w) && q.accepts(w) && !r.accepts(w));
    assert_eq!(
        found.as_ref().filter(|word| word.len() <= LONGEST_WORD),
        expected
    );
}

fn assert_count_and_pump(plain: &Plain, words: &[Word]) {
    let automaton = plain.build();
    let accepted: Vec<_> = words.iter().filter(|word| plain.accepts(word)).collect();
    let is_finite = accepted.iter().all(|word| word.len() < STATES);
    assert_eq!(
        check::count(&automaton, &Limits::default()).unwrap(),
        is_finite.then(|| accepted.len().into()),
        "{plain:?}"
    );

    if let Some(check::Pump { x, y, z }) = check::infinite(&automaton) {
        assert!(!y.is_empty(), "{plain:?}");
        for times in 0..4 {
            let middle = vec![y.clone(); times].concat();
            assert!(plain.accepts(&[&x[..], &middle, &z].concat()), "{plain:?}");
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
    let hard = regex("[ab]*a[ab]{40}").unwrap();
    let limits = &Limits::default().with_max_states(2000);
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
    let auto = nerode_backends::auto();
    let limits = &Limits::default();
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
