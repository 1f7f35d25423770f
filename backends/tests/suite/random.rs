//! Every backend against the plain algorithms, on seeded random automata.

use fastrand::Rng;
use nerode_automata::{
    Automaton, Backend, Context, Dfa, Limits, Pair, Refusal, Solver, Task, Verdict, Word,
};
use nerode_testing::plain::Plain;
use nerode_testing::{backends, canonical, words};

const SYMBOLS: &[&str] = &["a", "b", "coin"];

#[test]
fn each_finds_the_minimal_dfa() {
    let mut rng = Rng::with_seed(1);
    let words = words(SYMBOLS, 4);
    let backends = backends();
    let mut solvers: Vec<_> = backends.iter().map(|backend| backend.solver()).collect();
    for _ in 0..1500 {
        let plain = Plain::random(&mut rng, 6, SYMBOLS);
        let automaton = plain.build();
        let expected = canonical(&automaton);
        assert_eq!(expected.states(), plain.minimal_states(), "{plain:?}");
        let minimal = Automaton::from(Dfa::from(expected.clone()));
        assert!(
            words
                .iter()
                .all(|word| minimal.accepts(word) == plain.accepts(word)),
            "{plain:?}"
        );
        for (backend, solver) in backends.iter().zip(&mut solvers) {
            let mut context = Context::new(Limits::default().with_max_steps(1 << 20));
            match solver.canonical(&automaton, &mut context) {
                Err(Refusal::Steps(_) | Refusal::Unsupported(_))
                    if backend.name() == "word-enumeration" => {}
                answer => assert_eq!(answer.as_ref(), Ok(&expected), "{backend:?} on {plain:?}"),
            }
        }
    }
}

/// `least` is the least witness, if there is one. Only word enumeration may refuse.
fn assert_decides(
    backend: &Backend,
    solver: &mut dyn Solver,
    task: Task,
    pair: &Pair,
    least: &Option<Word>,
    sides: [&Plain; 2],
) {
    let is_exponential = backend.name() == "word-enumeration";
    let mut limits = Limits::default();
    if is_exponential {
        limits = limits.with_max_steps(1 << 18);
    }

    let case = || format!("{backend:?}, {task:?}: {sides:?}");
    match solver.decide(task, pair, &mut Context::new(limits)) {
        Ok(Verdict::Yes) => assert_eq!(*least, None, "{}", case()),
        Ok(Verdict::No(None)) => assert!(least.is_some(), "{}", case()),
        Ok(Verdict::No(Some(word))) => {
            assert_eq!(Some(pair.alphabet().spell(&word)), *least, "{}", case());
        }
        Err(refusal) => assert!(is_exponential, "{refusal}: {}", case()),
    }
}

#[test]
fn each_decides_equivalence_and_inclusion_with_the_least_witness() {
    let mut rng = Rng::with_seed(2);
    let backends = backends();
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
        let pair = Pair::new(&built[0], &built[1], &Limits::default()).unwrap();
        let in_one_only = left.least_word(&right, |left, right| left != right);
        let in_left_only = left.least_word(&right, |left, right| left && !right);

        let [a, b] = built.each_ref().map(|side| canonical(side).fingerprint());
        assert_eq!(a == b, in_one_only.is_none());

        for (task, least) in [
            (Task::Equivalence, in_one_only),
            (Task::Inclusion, in_left_only),
        ] {
            yes += usize::from(least.is_none());
            for (backend, solver) in backends.iter().zip(&mut solvers) {
                assert_decides(backend, &mut **solver, task, &pair, &least, [&left, &right]);
            }
        }
    }
    assert!(
        (600..2600).contains(&yes),
        "both answers must be common, and {yes} are yes"
    );
}
