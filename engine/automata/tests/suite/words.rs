//! Listing, counting and drawing words, against trying every word.

use std::collections::HashMap;

use fastrand::Rng;
use itertools::Itertools;
use nerode_automata::words::{Sampler, Shortlex, count};
use nerode_automata::{Automaton, Canceller, Dfa, Limits, Refusal, Word};
use nerode_formats::regex;
use nerode_testing::plain::Plain;
use nerode_testing::{canonical, words};

#[test]
fn listing_and_counting_agree_with_trying_every_word() {
    let mut rng = Rng::with_seed(1);
    let symbols = ["a", "b", "c", "zz", "coin"];
    let all = words(&symbols, 4);
    for round in 0..300 {
        let plain = Plain::random(&mut rng, 1 + round % 5, &symbols);
        let mut automaton = plain.build();
        if round % 2 == 1 {
            // The minimal DFA has classes of several symbols, which interleave.
            automaton = Dfa::from(canonical(&automaton)).into();
        }
        let accepted = all
            .iter()
            .filter(|word| plain.accepts(word))
            .cloned()
            .collect_vec();

        let listed = Shortlex::new(&automaton, &Limits::default())
            .unwrap()
            .map(Result::unwrap);
        assert_eq!(
            listed.take_while(|word| word.len() <= 4).collect_vec(),
            accepted
        );
        for length in 0..=4 {
            let expected = accepted.iter().filter(|word| word.len() == length);
            assert_words_of_length(&automaton, length, &expected.cloned().collect_vec());
        }
    }
}

fn assert_words_of_length(automaton: &Automaton, length: usize, expected: &[Word]) {
    let limits = &Limits::default();
    let listed = Shortlex::new(automaton, limits).unwrap().of_length(length);
    assert_eq!(listed.map(Result::unwrap).collect_vec(), expected);
    assert_eq!(
        count(automaton, length, limits).unwrap(),
        expected.len().into()
    );

    let sampler = Sampler::new(automaton, length, 0, limits).unwrap();
    let drawn = sampler.take(5).collect_vec();
    assert_eq!(drawn.len(), if expected.is_empty() { 0 } else { 5 });
    assert!(drawn.iter().all(|word| expected.contains(word)));
}

#[test]
fn a_listing_ends_after_a_refusal() {
    let canceller = Canceller::new();
    let limits = Limits::default().with_canceller(&canceller);
    // The way from the first word to the second is long enough for the limits to be looked at.
    let automaton = regex("[ab]c{100000}").unwrap();
    let mut listed = Shortlex::new(&automaton, &limits).unwrap();
    assert!(listed.next().unwrap().is_ok());

    canceller.cancel();
    assert_eq!(listed.next(), Some(Err(Refusal::Cancelled)));
    assert_eq!(listed.next(), None);
}

#[test]
fn every_word_has_the_same_chance_however_many_paths_it_has() {
    let automaton = regex("aa|aa|a[a-i]|[a-b]a|zz").unwrap();
    let counts: HashMap<Word, usize> = Sampler::new(&automaton, 2, 7, &Limits::default())
        .unwrap()
        .take(11_000)
        .counts();
    // With 10 degrees of freedom, chi-squared passes 29.6 once in a thousand times.
    let chi_squared: f64 = counts
        .values()
        .map(|&count| (count as f64 - 1000.0).powi(2) / 1000.0)
        .sum();
    assert!(counts.len() == 11 && chi_squared < 29.6, "{counts:?}");
}
