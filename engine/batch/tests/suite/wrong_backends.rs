//! A backend's wrong answers are caught, however many other backends agree with them.

use nerode_automata::verify::Flaw;
use nerode_automata::{Backend, Context, Dfa, Limits, Partitioner, Partitioning, Refusal, Task};
use nerode_batch::{Dedup, Engine, Family, Generator, Recipe, Standing};
use nerode_formats::{ReadOptions, Record, Source};
use nerode_testing::{Stubborn, at_least, canonical, either_from_end, written};

#[derive(Clone, Copy)]
enum Careless {
    /// Takes all accepting states for equivalent, and all others too.
    Greedy,
    /// Takes no two states for equivalent.
    Timid,
}

impl Partitioner for Careless {
    fn partition(&mut self, dfa: &Dfa, blocks: &mut [u32], _: &mut Context) -> Result<(), Refusal> {
        for ((block, &accepts), state) in blocks.iter_mut().zip(dfa.accepting()).zip(0..) {
            *block = match self {
                Self::Greedy => u32::from(accepts != dfa.accepting()[0]),
                Self::Timid => state,
            };
        }
        Ok(())
    }
}

fn greedy() -> Backend {
    Backend::new("greedy", "", || Partitioning::new(Careless::Greedy))
}

fn timid() -> Backend {
    Backend::new("timid", "", || Partitioning::new(Careless::Timid))
}

/// The standings of `greedy`, `timid` and `auto`, in a race that has each wrong one twice.
fn outvoted(recipe: &Recipe, task: Task) -> [Standing; 3] {
    let field = [
        greedy(),
        greedy(),
        timid(),
        timid(),
        nerode_backends::auto(),
    ];
    let source = Generator::new(recipe).unwrap().source();
    let comparison = Engine::new().compare(source, task, &field).unwrap();
    let [greedy, _, timid, _, auto] = comparison.standings.try_into().unwrap();
    [greedy, timid, auto]
}

fn first_flaw(standing: &Standing) -> &Flaw {
    &standing.first_mistake.as_ref().unwrap().flaw
}

#[test]
fn compare_catches_merging_too_much_and_too_little_even_when_outvoted() {
    let [greedy, timid, auto] = outvoted(&Recipe::new(Family::Exhaustive, 3), Task::Minimize);
    assert!(matches!(first_flaw(&greedy), Flaw::Language { .. }));
    // Of the 1,728 automata, 1,054 - 26 are minimal already.
    assert_eq!(timid.wrong, 1728 - 1028);
    assert_eq!(auto.solved, 1728);
    assert_eq!(auto.wrong, 0);

    let mut recipe = Recipe::new(Family::Inflated, 12);
    recipe.languages = 4;
    recipe.count = Some(200);
    let [greedy, timid, auto] = outvoted(&recipe, Task::Equivalence);
    assert!(matches!(first_flaw(&greedy), Flaw::MissedWitness(_)));
    assert!(matches!(first_flaw(&timid), Flaw::NoWitness));
    assert_eq!(auto.solved, 100);
    assert_eq!(auto.wrong, 0);
}

#[test]
fn a_wrong_backend_never_merges_languages() {
    let census = Generator::new(&Recipe::new(Family::Exhaustive, 3)).unwrap();
    let result = Engine::new()
        .dedup(census.source(), &greedy(), Dedup::new())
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
