//! Short ways to write down words, automata and backends.

use nerode_automata::{
    Automaton, Backend, Builder, Canonical, Context, Dfa, Limits, Nfa, Refusal, Solver, State,
    Symbol, Word,
};
use nerode_backends::Registry;

/// Every backend that is built in.
pub fn backends() -> Vec<Backend> {
    Registry::default().all().to_vec()
}

/// The canonical form, as `auto` finds it.
pub fn canonical(automaton: &Automaton) -> Canonical {
    nerode_backends::auto()
        .minimize(automaton, &Limits::default())
        .unwrap()
}

/// The word with a symbol for each character.
pub fn word(text: &str) -> Word {
    text.chars().map(Symbol::from).collect()
}

/// Every word of up to `longest` of these symbols, the shorter first.
pub fn words(symbols: &[&str], longest: usize) -> Vec<Word> {
    let mut words: Vec<Word> = vec![Vec::new()];
    let mut next = 0;
    while next < words.len() && words[next].len() < longest {
        for name in symbols {
            let mut longer = words[next].clone();
            longer.push(Symbol::new(name));
            words.push(longer);
        }
        next += 1;
    }
    words
}

/// Every text of up to `longest` of these characters, the shorter first.
pub fn texts(characters: &[&str], longest: usize) -> Vec<String> {
    words(characters, longest)
        .iter()
        .map(|word| Symbol::names(word).concat())
        .collect()
}

/// From states that count from 0, and transitions such as `"0 a 1, 1 ε 0"`.
pub fn automaton(initial: &[usize], accepting: &[usize], edges: &str) -> Automaton {
    let mut builder = Builder::new();
    for edge in edges.split(',').filter(|edge| !edge.trim().is_empty()) {
        let [source, symbol, target] = edge.split_whitespace().collect::<Vec<_>>()[..] else {
            panic!("{edge}")
        };
        let source = add_states_up_to(&mut builder, source.parse().unwrap());
        let target = add_states_up_to(&mut builder, target.parse().unwrap());
        let label = if symbol == "ε" {
            Builder::EPSILON
        } else {
            builder.symbol(Symbol::new(symbol))
        };
        builder.add_transition(source, label, target);
    }

    for &number in initial {
        let state = add_states_up_to(&mut builder, number);
        builder.set_initial(state);
    }
    for &number in accepting {
        let state = add_states_up_to(&mut builder, number);
        builder.set_accepting(state);
    }
    builder.finish().unwrap()
}

/// Returns the state with this number.
fn add_states_up_to(builder: &mut Builder, number: usize) -> State {
    while builder.states() <= number {
        builder.add_state();
    }
    State::new(number)
}

/// Transitions on `a` and on `b` from each of these states to the next.
fn chain(states: std::ops::Range<usize>) -> String {
    states
        .map(|at| format!("{at} a {0}, {at} b {0},", at + 1))
        .collect()
}

/// The words over `ab` of at least `n` symbols, as the union of those with `a` and those with `b`
/// as the nth symbol from the end. It has 2ⁿ subsets, no state simulates another of its half, and
/// its minimal DFA has n + 1 states.
pub fn either_from_end(n: usize) -> Automaton {
    let half = |first: usize, symbol: &str| {
        let second = first + 1;
        let rest = chain(second..first + n);
        format!("{first} a {first}, {first} b {first}, {first} {symbol} {second}, {rest}")
    };
    let edges = half(0, "a") + &half(n + 1, "b");
    automaton(&[0, n + 1], &[n, 2 * n + 1], &edges)
}

/// The language of [`either_from_end`], from an NFA that has only n + 1 subsets.
pub fn at_least(n: usize) -> Automaton {
    automaton(&[0], &[n], &format!("0 a 0, 0 b 0, {}", chain(0..n)))
}

/// A solver that gives the same canonical form for every automaton.
pub struct Stubborn(pub Canonical);

impl Solver for Stubborn {
    fn minimize(&mut self, _: &Dfa, _: &mut Context) -> Result<Canonical, Refusal> {
        Ok(self.0.clone())
    }

    fn canonize(&mut self, _: &Nfa, _: &mut Context) -> Option<Result<Canonical, Refusal>> {
        Some(Ok(self.0.clone()))
    }
}
