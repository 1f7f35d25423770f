//! Every backend against the plain algorithms, on seeded random automata.

use fastrand::Rng;
use nerode_automata::{Automaton, Backend, Context, Dfa, Limits, Pair, Refusal, Task, Verdict};
use nerode_testing::plain::Plain;
use nerode_testing::{backends, canonical, words};

const SYMBOLS: &[&str] = &["a", "b", "coin"];

#[test]
fn each_finds_the_minimal_dfa() {
    let (mut rng, words, backends) = (Rng::with_seed(1), words(SYMBOLS, 4), backends());
    let mut solvers: Vec<_> = backends.iter().map(|backend| backend.solver()).collect();
    for _ in 0..1500 {
        let plain = Plain::random(&mut rng, 6, SYMBOLS);
        let (automaton, expected) = (plain.build(), canonical(&plain.build()));
        assert_eq!(expected.states(), plain.minimal_states(), "{plain:?}");
        let minimal = nerode_automata::Automaton::from(Dfa::from(expected.clone()));
        assert!(
            words
                .iter()
                .all(|word| minimal.accepts(word) == plain.accepts(word)),
            "{plain:?}"
        );
        for (backend, solver) in backends.iter().zip(&mut solvers) {
            match solver.canonical(
                &automaton,
                &mut Context::new(Limits::default().with_max_steps(1 << 20)),
            ) {
                Err(Refusal::Steps(_) | Refusal::Unsupported(_))
                    if backend.name() == "word-enumeration" => {}
                answer => assert_eq!(answer.as_ref(), Ok(&expected), "{backend:?} on {plain:?}"),
            }
        }
    }
}

#[test]
fn each_decides_equivalence_and_inclusion_with_the_least_witness() {
    let (mut rng, backends, limits) = (Rng::with_seed(2), backends(), Limits::default());
    let mut solvers: Vec<_> = backends.iter().map(|backend| backend.solver()).collect();
    let mut yes = 0;
    for round in 0..1500 {
        let left = Plain::random(&mut rng, 4, SYMBOLS);
        let right = if round % 4 == 0 {
            Plain::random(&mut rng, 4, SYMBOLS)
        } else {
            left.variant(&mut rng)
        };
        let built = [left.build(), right.build()];
        let pair = Pair::new(&built[0], &built[1], &limits).unwrap();
        for task in [Task::Equivalence, Task::Inclusion] {
            let least = left.least_word(&right, |a, b| a != b && (a || task == Task::Equivalence));
            yes += usize::from(least.is_none());
            if task == Task::Equivalence {
                let [a, b] = built.each_ref().map(|side| canonical(side).fingerprint());
                assert_eq!(a == b, least.is_none());
            }
            for (backend, solver) in backends.iter().zip(&mut solvers) {
                let case = || format!("{backend:?}, {task:?}: {left:?} {right:?}");
                let is_exponential = backend.name() == "word-enumeration";
                let limits = if is_exponential {
                    limits.with_max_steps(1 << 18)
                } else {
                    limits
                };
                match solver.decide(task, &pair, &mut Context::new(limits)) {
                    Ok(Verdict::Yes) => assert_eq!(least, None, "{}", case()),
                    Ok(Verdict::No(None)) => assert!(least.is_some(), "{}", case()),
                    Ok(Verdict::No(Some(word))) => {
                        assert_eq!(Some(pair.alphabet().spell(&word)), least, "{}", case())
                    }
                    Err(refusal) => assert!(is_exponential, "{refusal}: {}", case()),
                }
            }
        }
    }
    assert!(
        (600..2600).contains(&yes),
        "both answers must be common, and {yes} are yes"
    );
}
