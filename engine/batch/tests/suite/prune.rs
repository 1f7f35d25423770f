//! `prune`, against the plain search on every pair.

use fastrand::Rng;
use nerode_automata::{Automaton, Limits, build, check};
use nerode_backends::auto;
use nerode_batch::{Engine, Fate, Prune, Relation};
use nerode_formats::{Record, Source};
use nerode_testing::plain::Plain;

#[test]
fn pruning_finds_every_pair_and_never_changes_the_union() {
    let (mut rng, auto, limits) = (Rng::with_seed(1), auto(), Limits::default());
    for round in 0..60 {
        // Past 16 inputs, words are looked up in an index.
        let plains = Plain::collection(&mut rng, if round % 20 == 0 { 150 } else { 12 }, 4);
        let is_within = |i: usize, j: usize| {
            plains[i]
                .least_word(&plains[j], |left, right| left && !right)
                .is_none()
        };
        let all = || 0..plains.len();
        let within: Vec<Vec<bool>> = all()
            .map(|i| all().map(|j| is_within(i, j)).collect())
            .collect();
        let automata: Vec<_> = plains.iter().map(Plain::build).collect();
        for (is_ordered, wants_pairs) in
            [(false, false), (false, true), (true, false), (true, true)]
        {
            let options = if is_ordered {
                Prune::new().ordered()
            } else {
                Prune::new()
            };
            let records: Vec<_> = automata
                .iter()
                .map(|automaton| Record::new("", automaton.clone()))
                .collect();
            let engine = Engine::new().with_threads(1 + round % 3);
            let result = engine
                .prune(
                    Source::from_records(records),
                    &auto,
                    if wants_pairs {
                        options.all_pairs()
                    } else {
                        options
                    },
                )
                .unwrap();
            for (i, fate) in result.inputs.iter().enumerate() {
                let drops = |j: usize| within[i][j] && (j < i || (!is_ordered && !within[j][i]));
                assert_eq!(fate.is_kept, !all().any(drops), "round {round}, input {i}");
                let first = all()
                    .find(|&j| j < i && within[i][j] && within[j][i])
                    .map(|j| (Relation::Equal, j));
                let larger = all()
                    .filter(|&j| within[i][j] && !within[j][i])
                    .map(|j| (Relation::Within, j));
                let expected: Vec<_> = first.into_iter().chain(larger).collect();
                let found = &fate.relations;
                let holds = |&(relation, j): &(Relation, usize)| match relation {
                    Relation::Equal => j < i && within[i][j] && within[j][i],
                    _ => expected.contains(&(relation, j)),
                };
                let is_right = if wants_pairs {
                    *found == expected
                } else {
                    found.iter().all(holds)
                };
                assert!(
                    is_right,
                    "round {round}, input {i}, {wants_pairs}: {found:?} for {expected:?}"
                );
            }
            let kept: Vec<_> = automata
                .iter()
                .zip(&result.inputs)
                .filter(|(_, fate)| fate.is_kept)
                .map(|pair| pair.0)
                .collect();
            let kept = build::union(&kept, &limits).unwrap();
            assert!(automata.iter().all(|automaton| {
                check::included(automaton, &kept, &auto, &limits)
                    .unwrap()
                    .is_yes()
            }));
        }
    }
}
