//! A backend's wrong answers are caught, however many other backends agree with them.

use nerode_automata::verify::Flaw;
use nerode_automata::{Backend, Context, Dfa, Limits, Partitioner, Partitioning, Refusal, Task};
use nerode_batch::{Dedup, Engine, Family, Generator, Recipe, Standing};
use nerode_formats::{ReadOptions, Record, Source};
use nerode_testing::{Stubborn, at_least, canonical, either_from_end, written};

/// Stops after one look at acceptance, or never merges at all.
struct Careless {
    merges: bool,
}

impl Partitioner for Careless {
    fn partition(&mut self, dfa: &Dfa, blocks: &mut [u32], _: &mut Context) -> Result<(), Refusal> {
        for ((block, &accepts), state) in blocks.iter_mut().zip(dfa.accepting()).zip(0..) {
            *block = if self.merges {
                u32::from(accepts != dfa.accepting()[0])
            } else {
                state
            };
        }
        Ok(())
    }
}

fn careless(merges: bool) -> Backend {
    Backend::new(if merges { "greedy" } else { "timid" }, "", move || {
        Partitioning::new(Careless { merges })
    })
}

#[test]
fn compare_catches_merging_too_much_and_too_little_even_when_outvoted() {
    let census = Generator::new(&Recipe::new(Family::Exhaustive, 3)).unwrap();
    let field = [
        careless(true),
        careless(true),
        careless(false),
        careless(false),
        nerode_backends::auto(),
    ];
    let comparison = Engine::new()
        .compare(census.source(), Task::Minimize, &field)
        .unwrap();
    let flaw = |index: usize| {
        comparison.standings[index]
            .first_mistake
            .clone()
            .unwrap()
            .flaw
    };
    assert!(matches!(flaw(0), Flaw::Language { .. }));
    // Of the 1,728 automata, 1,054 - 26 are minimal already.
    assert_eq!(comparison.standings[2].wrong, 1728 - 1028);
    assert_eq!(
        (
            comparison.standings[4].solved,
            comparison.standings[4].wrong
        ),
        (1728, 0)
    );

    let mut recipe = Recipe::new(Family::Inflated, 12);
    (recipe.languages, recipe.count) = (4, Some(200));
    let comparison = Engine::new()
        .compare(
            Generator::new(&recipe).unwrap().source(),
            Task::Equivalence,
            &field,
        )
        .unwrap();
    let flaw = |index: usize| {
        comparison.standings[index]
            .first_mistake
            .clone()
            .unwrap()
            .flaw
    };
    assert!(matches!(
        (flaw(0), flaw(2)),
        (Flaw::MissedWitness(_), Flaw::NoWitness)
    ));
    assert_eq!(
        (
            comparison.standings[4].solved,
            comparison.standings[4].wrong
        ),
        (100, 0)
    );
}

#[test]
fn a_wrong_backend_never_merges_languages() {
    let census = Generator::new(&Recipe::new(Family::Exhaustive, 3)).unwrap();
    let result = Engine::new()
        .dedup(census.source(), &careless(true), Dedup::new())
        .unwrap();
    assert!(
        result.summary.problems[0]
            .cause
            .starts_with("the backend greedy is wrong")
    );
}

#[test]
fn answers_are_checked_against_the_nfa_and_agreement_proves_nothing() {
    let corpus = written("x.nrd", &[Record::new("x", either_from_end(40))]);
    let race = |lengths: [usize; 2], max_states: usize| {
        let backends = lengths
            .map(|n| Backend::new("stubborn", "", move || Stubborn(canonical(&at_least(n)))));
        let engine = Engine::new().with_limits(Limits::default().with_max_states(max_states));
        let source = Source::from_bytes("x.nrd", corpus.clone(), &ReadOptions::default());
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
