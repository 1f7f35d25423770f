//! Cases from textbooks, and the kinds of input on which other tools have gone wrong.

use nerode_automata::{
    Automaton, Builder, Canonical, Context, Dfa, Limits, Pair, Refusal, Task, verify,
};
use nerode_backends::Registry;
use nerode_batch::{Family, Generator, Recipe};
use nerode_testing::{automaton, backends, parse, word};

/// The canonical form, on which every backend must agree.
#[track_caller]
fn agreed(automaton: &Automaton) -> Canonical {
    let answers: Vec<_> = backends()
        .iter()
        .map(|backend| backend.minimize(automaton, &Limits::default()))
        .collect();
    assert!(
        answers.iter().all(|answer| *answer == answers[0]),
        "{answers:?}"
    );
    answers[0].clone().unwrap()
}

/// The first automaton of a family.
fn generated(family: Family, states: usize) -> Automaton {
    let source = Generator::new(&Recipe::new(family, states))
        .unwrap()
        .source();
    source.records().next().unwrap().unwrap().automaton
}

#[test]
fn unreachable_states_go_and_equivalent_ones_merge() {
    let edges = "0 0 1, 0 1 2, 1 0 2, 1 1 3, 2 0 1, 2 1 4, 3 0 3, 3 1 3, 4 0 3, 4 1 3, 5 0 6, \
                 5 1 4, 6 0 5, 6 1 0";
    let expected = automaton(&[0], &[2], "0 0 1, 0 1 1, 1 0 1, 1 1 2, 2 0 2, 2 1 2");
    assert_eq!(
        Automaton::from(Dfa::from(agreed(&automaton(&[0], &[3, 4], edges)))),
        expected
    );
}

#[test]
fn the_dead_state_counts_only_when_completed() {
    let edges =
        "0 0 1, 0 1 2, 1 0 4, 1 1 3, 2 0 5, 2 1 3, 3 0 3, 3 1 3, 4 0 5, 4 1 4, 5 0 4, 5 1 5";
    let minimal = agreed(&automaton(&[0], &[4, 5], edges));
    assert_eq!(minimal.states(), 3);
    assert_eq!(minimal.completed(&Limits::default()).unwrap().states(), 4);
}

#[test]
fn binary_multiples_of_three_need_three_states() {
    let remainders_of_six = (0..12).map(|cell| format!("{} {} {},", cell / 2, cell % 2, cell % 6));
    assert_eq!(
        agreed(&automaton(
            &[0],
            &[0, 3],
            &remainders_of_six.collect::<String>()
        ))
        .states(),
        3
    );
}

#[test]
fn the_nth_symbol_from_the_end_needs_two_to_the_n() {
    for n in 1..=4 {
        let nfa = generated(Family::NthFromEnd, n);
        assert_eq!(nfa.states(), n + 1);
        assert_eq!(agreed(&nfa).states(), 1 << n);
    }
}

#[test]
fn a_trie_stays_finite() {
    let minimal = agreed(&automaton(&[0], &[2, 4], "0 x 1, 1 y 2, 2 z 3, 3 y 4"));
    assert_eq!(minimal.states(), 5);
    assert_eq!(minimal.transitions(), 4);
    assert!(!Automaton::from(Dfa::from(minimal)).accepts(&word("xyzyzy")));
}

#[test]
fn a_missing_transition_tells_accepting_states_apart() {
    assert_eq!(
        agreed(&automaton(&[0], &[0, 1, 2], "0 a 1, 1 a 2")).states(),
        3
    );
    assert_eq!(
        agreed(&automaton(&[0], &[0, 1], "0 a 1, 0 b 1, 1 a 0")).states(),
        2
    );
    assert_eq!(
        agreed(&automaton(&[0], &[0, 1, 2], "0 a 1, 1 a 2, 2 a 1")).states(),
        1
    );
}

#[test]
fn a_rejecting_cycle_vanishes() {
    let minimal = agreed(&automaton(&[0], &[0], "0 a 1, 0 b 2, 1 a 2, 2 a 1"));
    assert_eq!(minimal.states(), 1);
    assert_eq!(minimal.transitions(), 0);
}

#[test]
fn an_explicit_sink_changes_nothing() {
    let with = agreed(&automaton(
        &[0],
        &[1],
        "0 a 1, 0 b 2, 0 c 2, 1 a 2, 1 b 1, 1 c 2, 2 a 2, 2 b 2, 2 c 2",
    ));
    assert_eq!(
        with.fingerprint(),
        agreed(&automaton(&[1], &[0], "1 a 0, 0 b 0")).fingerprint()
    );
}

#[test]
fn the_empty_language_has_no_states() {
    assert_eq!(
        agreed(&automaton(&[0], &[], "0 a 1, 1 b 0")),
        Canonical::default()
    );
    assert_eq!(
        agreed(&parse("x.mata", "@NFA\n%Initial\n%Final\nq a r\n")),
        Canonical::default()
    );
    assert_eq!(
        agreed(&parse("x.mata", "@NFA\n%Initial\n%Final\n")),
        Canonical::default()
    );
}

#[test]
fn cycles_of_epsilon_moves_end() {
    let minimal = agreed(&automaton(
        &[0],
        &[3],
        "0 ε 1, 1 ε 2, 2 ε 0, 2 ε 2, 1 a 3, 3 ε 3",
    ));
    assert_eq!(minimal, agreed(&automaton(&[0], &[1], "0 a 1")));
}

fn chain(length: usize) -> Automaton {
    let mut builder = Builder::new();
    let mut state = builder.add_state();
    builder.set_initial(state);
    for _ in 0..length {
        let next = builder.add_state();
        builder.add(state, "a", next);
        state = next;
    }
    builder.set_accepting(state);
    builder.finish().unwrap()
}

#[derive(Debug, PartialEq)]
struct Difference {
    /// How many backends found it. The others refused.
    answered: usize,
    witness_length: usize,
}

/// Asks every backend whether two different languages are equal, and checks each answer.
fn differ(left: &Automaton, right: &Automaton) -> Difference {
    let limits = Limits::default().with_max_steps(50_000_000);
    let pair = Pair::new(left, right, &limits).unwrap();
    let mut judge = verify::Judge::new(Task::Equivalence, &pair, &limits);
    let mut answered = 0;
    let witness = judge.witness().unwrap().unwrap();
    for backend in backends() {
        let mut own_limits = limits;
        if backend.name() == "on-the-fly" {
            // On a long chain its steps are slow, and it refuses with the usual number too.
            own_limits = limits.with_max_steps(5_000_000);
        }
        match backend
            .solver()
            .equivalent(&pair, &mut Context::new(own_limits))
        {
            Err(Refusal::Unsupported(_) | Refusal::Steps(_)) => continue,
            verdict => assert_eq!(judge.flaw(&verdict.unwrap()), Ok(None), "{backend:?}"),
        }
        answered += 1;
    }
    Difference {
        answered,
        witness_length: witness.len(),
    }
}

#[test]
fn different_sizes_and_alphabets_get_a_verdict_and_a_witness() {
    assert_eq!(
        differ(&chain(9), &automaton(&[0], &[1], "0 x 1, 1 coin 1")),
        Difference {
            answered: 20,
            witness_length: 1
        }
    );
    assert_eq!(
        differ(&chain(300), &automaton(&[0], &[], "0 b 0")),
        Difference {
            answered: 20,
            witness_length: 300
        }
    );
}

#[test]
fn a_chain_of_a_million_states_needs_no_stack() {
    // The others refuse it as too large, or run out of steps.
    assert_eq!(
        differ(&chain(999_999), &chain(1_000_000)),
        Difference {
            answered: 8,
            witness_length: 999_999
        }
    );
}

#[test]
fn a_quadratic_backend_refuses_a_million_states() {
    let automaton = generated(Family::Random, 1_000_000);
    let registry = Registry::default();
    for name in [
        "word-enumeration",
        "pair-table",
        "dependency-graph",
        "product-bfs",
    ] {
        let answer = registry
            .get(name)
            .unwrap()
            .minimize(&automaton, &Limits::default());
        assert!(matches!(answer, Err(Refusal::Unsupported(_))), "{name}");
    }
}
