//! `prune`, against the plain search on every pair.

use fastrand::Rng;
use nerode::{Engine, Limits, Prune, Record, Relation, Source, build, check};

use crate::support::plain::Plain;
use crate::support::shell::Shell;

#[test]
fn pruning_finds_every_pair_and_never_changes_the_union() {
    let (mut rng, auto, limits) = (Rng::with_seed(1), nerode::auto(), Limits::default());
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

#[test]
fn hard_rules_are_pruned_and_the_list_keeps_its_other_lines() {
    let shell = Shell::new();
    let list =
        "# keep\n/a.{40}b/\n/(x)\\1/\n/a.{20}.{20}b/\n\n/za.{40}b/\n/za.{40}b/U\n/a.{40}[bc]/s";
    let run = shell.write("l.pcre", list).expect(
        2,
        "nerode prune l.pcre -o out.pcre --pairs pairs.tsv --json",
    );
    assert_eq!(
        run.json(),
        serde_json::json!({ "automata": 5, "kept": 2, "failed": 1 })
    );
    assert_eq!(
        shell.text("out.pcre"),
        "# keep\n/(x)\\1/\n\n/za.{40}b/U\n/a.{40}[bc]/s\n"
    );
    let pairs = shell
        .text("pairs.tsv")
        .replace("l.pcre:", "")
        .replace('\t', " ");
    assert_eq!(
        pairs,
        "name relation other\n2 within 8\n4 equal 2\n4 within 8\n6 within 2\n6 within 4\n6 within 8\n"
    );
    shell.expect(2, "nerode prune l.pcre --ordered -o out.pcre");
    assert_eq!(
        shell.text("out.pcre"),
        "# keep\n/a.{40}b/\n/(x)\\1/\n\n/za.{40}b/U\n/a.{40}[bc]/s\n"
    );
}

#[test]
fn a_pair_that_meets_a_limit_is_unknown_and_drops_nothing() {
    let shell = Shell::new();
    shell.write("l.re", "(a|b)*a(a|b){12}\n[ab]*a[ab]{12}|c\n");
    let run = shell.expect(
        2,
        "nerode prune l.re --backend product-bfs --max-states 200 --pairs - -o out.re",
    );
    assert_eq!(run.out, "name\trelation\tother\nl.re:1\tunknown\tl.re:2\n");
    assert!(
        run.err
            .contains("l.re:1: comparing it with l.re:2 needs more than 200 states"),
        "{}",
        run.err
    );
    assert_eq!(shell.text("out.re"), shell.text("l.re"));
}
