//! The inputs on which one algorithm or another is at its slowest.

use std::sync::Arc;

use nerode_automata::{Alphabet, Automaton, Class, Dfa, Nfa, State};

/// The words with at least n − 1 of the first symbol, which moves on while the others stay. Only
/// the last state accepts, so a round of Moore's or a pass over the pairs tells one more state
/// apart.
pub fn chain(states: usize, alphabet: &Arc<Alphabet>) -> Automaton {
    let target = |state: usize, class: &Class| {
        State::new((state + usize::from(class.0 == 0)).min(states - 1))
    };
    let table = (0..states)
        .flat_map(|state| {
            alphabet
                .classes()
                .iter()
                .map(move |class| target(state, class))
        })
        .collect();
    let accepting = (0..states).map(|state| state == states - 1).collect();
    Dfa::from_table(alphabet.clone(), State(0), accepting, table)
        .expect("the table is complete")
        .into()
}

/// The cycle that accepts where the first Fibonacci word of at least n letters has a 1
/// (Castiglione, Restivo and Sciortino). The words are 0, 01, 010, 01001 and so on.
pub fn fibonacci(least: usize, alphabet: &Arc<Alphabet>) -> Automaton {
    // Each word is the one before it followed by the one before that, which is also its prefix.
    let mut word = vec![false, true];
    let mut previous = 1;
    while word.len() < least {
        let length = word.len();
        word.extend_from_within(..previous);
        previous = length;
    }
    if least == 1 {
        word.pop();
    }
    let table = State::range(word.len()).skip(1).chain([State(0)]).collect();
    Dfa::from_table(alphabet.clone(), State(0), word, table)
        .expect("the table is complete")
        .into()
}

/// The NFA of n + 1 states that guesses where the n-th symbol from the end is, and checks that it
/// is the first of the alphabet.
pub fn nth_from_end(n: usize, alphabet: &Arc<Alphabet>) -> Automaton {
    let mut edges = vec![(State(0), Class(0), State(1))];
    for &class in alphabet.classes() {
        edges.push((State(0), class, State(0)));
        edges.extend((1..n).map(|state| (State::new(state), class, State::new(state + 1))));
    }
    let accepting = (0..=n).map(|state| state == n).collect();
    Nfa::from_edges(alphabet.clone(), vec![State(0)], accepting, &edges)
        .expect("the edges are in range")
        .into()
}

/// Two counters, one for the first symbol and one for the others, which both wrap around at the
/// even number nearest to √n. It accepts where both are at 0 or halfway, so its minimal DFA has a
/// quarter of the states.
pub fn torus(states: usize, alphabet: &Arc<Alphabet>) -> Automaton {
    let half = states.isqrt().div_ceil(2);
    let side = 2 * half;
    let places = || (0..side).flat_map(|row| (0..side).map(move |column| (row, column)));
    let target = |(row, column): (usize, usize), class: &Class| {
        State::new(if class.0 == 0 {
            row * side + (column + 1) % side
        } else {
            (row + 1) % side * side + column
        })
    };
    let table = places()
        .flat_map(|place| {
            alphabet
                .classes()
                .iter()
                .map(move |class| target(place, class))
        })
        .collect();
    let accepting = places()
        .map(|(row, column)| row % half == 0 && column % half == 0)
        .collect();
    Dfa::from_table(alphabet.clone(), State(0), accepting, table)
        .expect("the table is complete")
        .into()
}
