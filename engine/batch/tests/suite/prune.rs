//! `prune`, against the plain search on every pair.

use fastrand::Rng;
use nerode_automata::{Automaton, Limits, build, check};
use nerode_backends::auto;
use nerode_batch::{Engine, Fate, Prune, Relation};
use nerode_formats::{Record, Source};
use nerode_testing::plain::Plain;

/// Whether input `i` is included in input `j`, at `[i][j]`.
type Inclusions = Vec<Vec<bool>>;

#[derive(Clone, Copy, Debug)]
struct Mode {
    is_ordered: bool,
    wants_pairs: bool,
}

impl Mode {
    fn all() -> impl Iterator<Item = Self> {
        [(false, false), (false, true), (true, false), (true, true)]
            .into_iter()
            .map(|(is_ordered, wants_pairs)| Self {
                is_ordered,
                wants_pairs,
            })
    }

    fn options(self) -> Prune {
        let mut options = Prune::new();
        if self.is_ordered {
            options = options.ordered();
        }
        if self.wants_pairs {
            options = options.all_pairs();
        }
        options
    }
}

fn assert_fate(fate: &Fate, i: usize, within: &Inclusions, mode: Mode, round: usize) {
    let all = || 0..within.len();
    let is_earlier_equal = |j: usize| j < i && within[i][j] && within[j][i];
    let is_larger = |j: usize| within[i][j] && !within[j][i];
    let case = format!("round {round}, input {i}, {mode:?}");

    let makes_redundant =
        |j: usize| is_earlier_equal(j) || (is_larger(j) && (j < i || !mode.is_ordered));
    assert_eq!(fate.is_kept, !all().any(makes_redundant), "{case}");

    if mode.wants_pairs {
        let first_equal = all()
            .find(|&j| is_earlier_equal(j))
            .map(|j| (Relation::Equal, j));
        let larger = all()
            .filter(|&j| is_larger(j))
            .map(|j| (Relation::Within, j));
        let expected: Vec<_> = first_equal.into_iter().chain(larger).collect();
        assert_eq!(fate.relations, expected, "{case}");
    } else {
        for &(relation, j) in &fate.relations {
            let holds = match relation {
                Relation::Equal => is_earlier_equal(j),
                Relation::Within => is_larger(j),
                _ => false,
            };
            assert!(holds, "{case}: {relation:?} {j}");
        }
    }
}

fn assert_union_is_kept(automata: &[Automaton], fates: &[Fate]) {
    let limits = Limits::default();
    let kept: Vec<&Automaton> = automata
        .iter()
        .zip(fates)
        .filter(|(_, fate)| fate.is_kept)
        .map(|(automaton, _)| automaton)
        .collect();
    let union = build::union(&kept, &limits).unwrap();
    for automaton in automata {
        assert!(
            check::included(automaton, &union, &auto(), &limits)
                .unwrap()
                .is_yes()
        );
    }
}

#[test]
fn pruning_finds_every_pair_and_never_changes_the_union() {
    let mut rng = Rng::with_seed(1);
    for round in 0..60 {
        // Past 16 inputs, words are looked up in an index.
        let count = if round % 20 == 0 { 150 } else { 12 };
        let plains = Plain::collection(&mut rng, count, 4);
        let automata: Vec<_> = plains.iter().map(Plain::build).collect();
        let within: Inclusions = plains
            .iter()
            .map(|own| plains.iter().map(|other| own.is_within(other)).collect())
            .collect();

        for mode in Mode::all() {
            let records: Vec<_> = automata
                .iter()
                .map(|automaton| Record::new("", automaton.clone()))
                .collect();
            let engine = Engine::new().with_threads(1 + round % 3);
            let pruned = engine
                .prune(Source::from_records(records), &auto(), mode.options())
                .unwrap();
            for (i, fate) in pruned.inputs.iter().enumerate() {
                assert_fate(fate, i, &within, mode, round);
            }
            assert_union_is_kept(&automata, &pruned.inputs);
        }
    }
}
