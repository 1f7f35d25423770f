//! Random Boolean expressions over sets and NFAs, against their expanded automata.

use std::sync::Arc;

use fastrand::Rng;
use nerode_automata::check::{self, Question, Witness};
use nerode_automata::verify::Judge;
use nerode_automata::{
    Aligned, Alphabet, Automaton, Class, Edge, Form, Language, Limits, Nfa, State, Symbol,
    SymbolSet, Task, Word,
};

use crate::Registry;

fn random_nfa(rng: &mut Rng) -> Automaton {
    let states = rng.u32(1..5);
    let class = |rng: &mut Rng| {
        if rng.u8(..8) == 0 {
            Class::EPSILON
        } else {
            Class(rng.u32(..2))
        }
    };
    let edge = |rng: &mut Rng| {
        (
            State(rng.u32(..states)),
            class(rng),
            State(rng.u32(..states)),
        )
    };
    let edges: Vec<Edge> = (0..rng.u32(states..4 * states))
        .map(|_| edge(rng))
        .collect();
    let alphabet = Alphabet::from_names(if rng.bool() {
        ["a", "b"]
    } else {
        ["b", "coin"]
    });
    let accepting = (0..states).map(|_| rng.bool()).collect();
    Nfa::from_edges(Arc::new(alphabet), vec![State(0)], accepting, &edges)
        .unwrap()
        .into()
}

/// Parts come again, so that the rules about equal terms have something to do.
fn random_language(rng: &mut Rng, depth: u32, earlier: &mut Vec<Language>) -> Language {
    let characters =
        |first, last| Language::from(Form::Character(SymbolSet::from_ranges([(first, last)])));
    let kind = if depth == 0 {
        rng.u8(..5)
    } else {
        rng.u8(3..17)
    };
    let mut part = || random_language(rng, depth - 1, earlier);
    let language = match kind {
        0 => characters('a', 'a'),
        1 => characters('b', rng.char('b'..='c')),
        2 => characters('a', 'c').repeated(rng.u32(..2), rng.bool().then_some(2)),
        3 => random_nfa(rng).into(),
        4 => rng
            .choice(&*earlier)
            .cloned()
            .unwrap_or(Form::Concatenation(Vec::new()).into()),
        5..=8 => part().concatenation(&part()),
        9 | 10 => part().union(&part()),
        11 => part().intersection(&part()),
        12 => part().difference(&part()),
        13 => part().symmetric_difference(&part()),
        14 => characters('a', 'c').repeated(0, None).difference(&part()),
        _ => part().repeated(rng.u32(..3), rng.bool().then(|| rng.u32(1..4))),
    };
    earlier.push(language.clone());
    language
}

#[test]
fn every_backend_agrees_with_the_expanded_automata_on_every_question() {
    let mut rng = Rng::with_seed(1);
    let limits = &Limits::default();
    let registry = Registry::default();
    let reference = registry.get("product-bfs").unwrap();
    let mut answers = [0, 0];
    for round in 0..1200 {
        let (question, count) = [
            (Question::Disjoint, 1 + round % 3),
            (Question::Included, 2 + round % 3 / 2),
            (Question::Equivalent, 2 + round % 3 / 2),
            (Question::Universal, 1),
        ][round % 4];
        let mut earlier = Vec::new();
        let operands: Vec<Language> = (0..count)
            .map(|_| random_language(&mut rng, 3, &mut earlier))
            .collect();
        let expected = check::ask(question, &operands, reference, Witness::Shortest, limits)
            .unwrap()
            .answer;
        answers[usize::from(expected.is_yes())] += 1;
        for backend in registry.field(Task::Emptiness) {
            let ask = |witness| check::ask(question, &operands, &backend, witness, limits).unwrap();
            let any = ask(Witness::Any);
            let shortest = ask(Witness::Shortest);
            assert_eq!(
                any.answer.is_yes(),
                expected.is_yes(),
                "{backend:?} {question:?} {operands:?}"
            );
            assert_eq!(
                shortest.answer.witness().map(Vec::len),
                expected.witness().map(Vec::len),
                "{backend:?} {operands:?}"
            );
            assert!(shortest.is_shortest);
        }
    }
    assert!(answers.iter().all(|&count| count > 150), "{answers:?}");
}

#[test]
fn the_judge_and_the_test_of_a_word_agree_with_the_expanded_automaton() {
    let mut rng = Rng::with_seed(2);
    let limits = &Limits::default();
    for _ in 0..1500 {
        let language = random_language(&mut rng, 4, &mut Vec::new());
        let automaton = language.automaton(limits).unwrap();
        let aligned = Aligned::new(&language).unwrap();
        let word = Judge::of_emptiness(&aligned, limits).witness().unwrap();
        assert_eq!(
            word.map(|word| automaton.accepts(&word)),
            (!automaton.is_empty()).then_some(true),
            "{language:?}"
        );
        for length in (0..7).cycle().take(21) {
            let word: Word = (0..length)
                .map(|_| Symbol::new(["a", "b", "b", "c", "coin"][rng.usize(..5)]))
                .collect();
            assert_eq!(
                language.accepts(&word, limits),
                Ok(automaton.accepts(&word)),
                "{word:?} {language:?}"
            );
        }
    }
}
