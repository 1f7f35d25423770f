#[path = "../../../../patterns/tests/suite/engines.rs"]
pub mod engines;
pub mod pcre2;
pub mod plain;
pub mod shell;

use nerode_automata::{Automaton, Backend, Builder, Canonical, Limits, Symbol, Word};
use nerode_backends::Registry;
use nerode_formats::{Problem, ReadOptions, Record, Source};

pub fn backends() -> Vec<Backend> {
    Registry::default().all().to_vec()
}

pub fn canonical(automaton: &Automaton) -> Canonical {
    nerode_backends::auto()
        .minimize(automaton, &Limits::default())
        .unwrap()
}

/// The word with a symbol for each character.
pub fn word(text: &str) -> Word {
    text.chars().map(Symbol::from).collect()
}

/// From states that count from 0, and transitions such as `"0 a 1, 1 ε 0"`.
pub fn automaton(initial: &[usize], accepting: &[usize], edges: &str) -> Automaton {
    let mut builder = Builder::new();
    let state = |builder: &mut Builder, number: usize| {
        while builder.states() <= number {
            builder.add_state();
        }
        nerode_automata::State::new(number)
    };
    for edge in edges.split(',').filter(|edge| !edge.trim().is_empty()) {
        let [source, symbol, target] = edge.split_whitespace().collect::<Vec<_>>()[..] else {
            panic!("{edge}")
        };
        let [source, target] =
            [source, target].map(|name| state(&mut builder, name.parse().unwrap()));
        let label = if symbol == "ε" {
            Builder::EPSILON
        } else {
            builder.symbol(Symbol::new(symbol))
        };
        builder.add_transition(source, label, target);
    }
    for (numbers, mark) in [initial, accepting]
        .into_iter()
        .zip([Builder::set_initial, Builder::set_accepting])
    {
        for &number in numbers {
            let state = state(&mut builder, number);
            mark(&mut builder, state);
        }
    }
    builder.finish().unwrap()
}

/// What reading these bytes as a file of this name yields.
pub fn read(name: &str, bytes: impl Into<Vec<u8>>) -> Vec<Result<Record, Problem>> {
    Source::from_bytes(name, bytes, &ReadOptions::default())
        .records()
        .collect()
}

/// The only automaton of a file.
#[track_caller]
pub fn parse(name: &str, bytes: impl Into<Vec<u8>>) -> Automaton {
    let [record] = read(name, bytes).try_into().unwrap();
    record.unwrap().automaton
}
