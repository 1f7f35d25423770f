//! From NFAs to canonical forms, and questions about NFAs that have too many subsets.

use nerode_automata::{
    Automaton, Backend, Canonical, Context, Dfa, Limits, Nfa, Refusal, Solver, Task, build, check,
};
use nerode_backends::{Registry, auto};
use nerode_batch::Engine;
use nerode_formats::{ReadOptions, Source};

use crate::support::shell::Shell;
use crate::support::{automaton, canonical};

/// The words of at least `n` symbols, as the union of those with `a` and those with `b` so far from
/// the end. It has 2ⁿ subsets, no state simulates another of its half, and its minimal DFA has n + 1 states.
fn either_from_end(n: usize) -> Automaton {
    let half = |first: usize, symbol: &str| {
        let chain = (first + 1..first + n).map(|at| format!("{at} a {0}, {at} b {0},", at + 1));
        format!(
            "{first} a {first}, {first} b {first}, {first} {symbol} {}, {}",
            first + 1,
            chain.collect::<String>()
        )
    };
    automaton(
        &[0, n + 1],
        &[n, 2 * n + 1],
        &(half(0, "a") + &half(n + 1, "b")),
    )
}

fn at_least(n: usize) -> Automaton {
    let chain: String = (0..n)
        .map(|at| format!("{at} a {0}, {at} b {0},", at + 1))
        .collect();
    automaton(&[0], &[n], &format!("0 a 0, 0 b 0, {chain}"))
}

#[test]
fn a_small_language_behind_many_subsets_is_found_whatever_minimizes() {
    let (hard, limits, registry) = (
        either_from_end(40),
        Limits::default().with_max_states(20_000),
        Registry::default(),
    );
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

/// Answers every NFA with one canonical form.
struct Stubborn(Canonical);

impl Solver for Stubborn {
    fn minimize(&mut self, _: &Dfa, _: &mut Context) -> Result<Canonical, Refusal> {
        Ok(self.0.clone())
    }

    fn canonize(&mut self, _: &Nfa, _: &mut Context) -> Option<Result<Canonical, Refusal>> {
        Some(Ok(self.0.clone()))
    }
}

#[test]
fn answers_are_checked_against_the_nfa_and_agreement_proves_nothing() {
    let shell = Shell::new();
    let mut writer = nerode_formats::Writer::create(shell.path("x.nrd")).unwrap();
    writer
        .write(&nerode_formats::Record::new("x", either_from_end(40)))
        .and_then(|()| writer.finish())
        .unwrap();
    let race = |lengths: [usize; 2], max_states: usize| {
        let backends = lengths
            .map(|n| Backend::new("stubborn", "", move || Stubborn(canonical(&at_least(n)))));
        let engine = Engine::new().with_limits(Limits::default().with_max_states(max_states));
        let source = Source::open([shell.path("x.nrd")], &ReadOptions::default());
        let standings = engine
            .compare(source, Task::Canonize, &backends)
            .unwrap()
            .standings;
        standings
            .iter()
            .map(|standing| [standing.solved, standing.unverified, standing.wrong])
            .collect::<Vec<_>>()
    };
    assert_eq!(race([40, 40], 20_000), [[1, 0, 0]; 2]);
    assert_eq!(race([39, 39], 20_000), [[0, 0, 1]; 2]);
    assert_eq!(race([41, 41], 20_000), [[0, 0, 1]; 2]);
    assert_eq!(race([40, 40], 30), [[0, 1, 0]; 2]);
    let wrong = Backend::new("stubborn", "", || Stubborn(canonical(&at_least(39))));
    assert!(matches!(
        wrong.minimize(&either_from_end(40), &Limits::default()),
        Err(Refusal::Faulty(_))
    ));
}

#[test]
fn needless_states_of_factors_are_not_multiplied() {
    let limits = Limits::default().with_max_states(5000);
    // Each is `a*` or `a*b`, with a detour of its own length.
    let factor = |length: usize| {
        let detour: String = (0..length)
            .map(|at| format!("{at} ε {0}, {at} a {0},", at + 1))
            .collect();
        automaton(
            &[0],
            &[length, length + 1],
            &format!("{detour} {length} a 0, {length} b {}", length + 1),
        )
    };
    let factors: Vec<Automaton> = (2..18)
        .map(factor)
        .chain([automaton(&[0], &[1], "0 a 0, 0 c 1")])
        .collect();
    let factors: Vec<&Automaton> = factors.iter().collect();
    assert!(check::disjoint(&factors, &limits).unwrap().is_yes());
    assert_eq!(
        canonical(&build::intersection(&factors[..16], &limits).unwrap()),
        canonical(factors[0])
    );
    assert!(
        check::intersection_included(&factors[..16], factors[3], &limits)
            .unwrap()
            .is_yes()
    );
}

#[test]
fn reduction_merges_what_bisimulation_cannot() {
    // 1 simulates 2, so 2 is not needed. They are not bisimilar, forwards or backwards.
    let nfa = automaton(&[0], &[3], "0 a 1, 0 b 1, 0 a 2, 1 x 3, 1 y 3, 2 x 3");
    let reduced = build::reduce(&nfa, &Limits::default()).unwrap();
    assert_eq!(
        (reduced.states(), canonical(&reduced)),
        (3, canonical(&nfa))
    );
}

#[test]
fn bench_races_the_ways_of_canonizing() {
    let shell = Shell::new();
    shell.write("x.toml", "[[workload]]\ntask = 'canonize'\nrepeats = 1\ngenerate = { family = 'random-nfa', count = 3 }\nstates = [12]\n");
    shell.ok("nerode bench x.toml");
    let results: serde_json::Value =
        serde_json::from_str(&shell.text("nerode-report/results.json")).unwrap();
    let cells = results["workloads"][0]["instances"][0]["cells"]
        .as_array()
        .unwrap();
    assert!(
        cells.len() == 6 && cells.iter().all(|cell| cell["status"] == "right"),
        "{cells:?}"
    );
}

#[test]
fn a_program_keeps_a_name_that_has_since_been_built_in() {
    let (mut registry, own) = (Registry::default(), |name| {
        Backend::new(name, "mine", || Stubborn(Canonical::default()))
    });
    registry.register(own("brzozowski")).unwrap();
    assert!(
        registry
            .field(Task::Minimize)
            .iter()
            .any(|backend| backend.summary() == "mine")
    );
    assert_eq!(registry.get("brzozowski").unwrap().summary(), "mine");
    assert!(
        registry.register(own("brzozowski")).is_err()
            && registry.register(own("hopcroft")).is_err()
    );
}
