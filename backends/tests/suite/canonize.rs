//! From NFAs to canonical forms, and questions about NFAs that have too many subsets.

use nerode_automata::{Limits, Refusal, build, check};
use nerode_backends::{Registry, auto};
use nerode_testing::{at_least, canonical, either_from_end};

#[test]
fn a_small_language_behind_many_subsets_is_found_whatever_minimizes() {
    let hard = either_from_end(40);
    let limits = Limits::default().with_max_states(20_000);
    let registry = Registry::default();
    for name in [
        "auto",
        "hopcroft",
        "pair-table",
        "brzozowski",
        "guess-and-prove",
        "on-the-fly",
    ] {
        assert_eq!(
            registry.get(name).unwrap().minimize(&hard, &limits),
            Ok(canonical(&at_least(40))),
            "{name}"
        );
    }
    assert_eq!(
        registry.get("subsets").unwrap().minimize(&hard, &limits),
        Err(Refusal::States(20_000))
    );
    assert_eq!(
        check::count(&build::complement(&hard, &limits).unwrap(), &limits),
        Ok(Some(((1u64 << 40) - 1).into()))
    );
}

#[test]
fn congruence_needs_no_unions_of_what_it_has_seen() {
    let limits = Limits::default()
        .with_max_states(2000)
        .with_max_steps(1 << 20);
    for backend in [
        auto(),
        Registry::default().get("congruence").unwrap().clone(),
    ] {
        assert!(
            check::equivalent(&either_from_end(30), &at_least(30), &backend, &limits)
                .unwrap()
                .is_yes()
        );
    }
}
