//! `diff`, against the plain search, and the ways in which it pairs.

use fastrand::Rng;
use nerode::{ChangeKind, Diff, Engine, Mention, Record, Source};
use serde_json::Value;

use crate::support::plain::Plain;
use crate::support::shell::Shell;

fn source(plains: &[Plain]) -> Source {
    let record = |(number, plain): (usize, &Plain)| Record::new(number.to_string(), plain.build());
    Source::from_records(plains.iter().enumerate().map(record).collect::<Vec<_>>())
}

fn relation(old: &Plain, new: &Plain) -> ChangeKind {
    let has_lost = old.least_word(new, |old, new| old && !new).is_some();
    let has_gained = old.least_word(new, |old, new| new && !old).is_some();
    match (has_lost, has_gained) {
        (false, false) => ChangeKind::Equal,
        (true, false) => ChangeKind::Narrower,
        (false, true) => ChangeKind::Wider,
        (true, true) => ChangeKind::Different,
    }
}

/// The length of a longest common subsequence, by the table.
fn most_equal_pairs(old: &[Plain], new: &[Plain]) -> usize {
    let mut table = vec![vec![0; new.len() + 1]; old.len() + 1];
    for (i, j) in (0..old.len()).flat_map(|i| (0..new.len()).map(move |j| (i, j))) {
        let diagonal = table[i][j] + usize::from(relation(&old[i], &new[j]) == ChangeKind::Equal);
        table[i + 1][j + 1] = diagonal.max(table[i][j + 1]).max(table[i + 1][j]);
    }
    table[old.len()][new.len()]
}

#[test]
fn sequences_are_aligned_and_each_pair_has_its_relation_and_words() {
    let mut rng = Rng::with_seed(1);
    for round in 0..200 {
        let old = Plain::collection(&mut rng, round % 9, 4);
        let mut new = Vec::new();
        for plain in &old {
            new.extend(
                (rng.u8(..5) == 0)
                    .then(|| Plain::collection(&mut rng, 1, 4))
                    .into_iter()
                    .flatten(),
            );
            new.extend((rng.u8(..5) > 0).then(|| plain.relative(&mut rng)));
        }
        let changes = Engine::new()
            .diff(source(&old), source(&new), &nerode::auto(), Diff::new())
            .unwrap()
            .changes;

        let number = |side: &Option<Mention>| {
            side.as_ref()
                .map(|side| side.name.parse::<usize>().unwrap())
        };
        assert!(
            changes
                .iter()
                .filter_map(|change| number(&change.old))
                .eq(0..old.len()),
            "{changes:?}"
        );
        assert!(
            changes
                .iter()
                .filter_map(|change| number(&change.new))
                .eq(0..new.len()),
            "{changes:?}"
        );
        let equal = changes
            .iter()
            .filter(|change| change.kind == ChangeKind::Equal)
            .count();
        assert_eq!(equal, most_equal_pairs(&old, &new), "round {round}");
        for change in &changes {
            match (number(&change.old), number(&change.new)) {
                (Some(i), Some(j)) => {
                    assert_eq!(change.kind, relation(&old[i], &new[j]));
                    let sides = [
                        (&change.only_old, &old[i], &new[j]),
                        (&change.only_new, &new[j], &old[i]),
                    ];
                    for (word, own, other) in sides {
                        assert_eq!(
                            word.is_some(),
                            own.least_word(other, |own, other| own && !other).is_some()
                        );
                        assert!(
                            word.iter()
                                .all(|word| own.accepts(word) && !other.accepts(word))
                        );
                    }
                }
                (None, _) => assert_eq!(change.kind, ChangeKind::Added),
                (_, None) => assert_eq!(change.kind, ChangeKind::Removed),
            }
        }
    }
}

/// Each pair as `old new relation`.
fn pairs(shell: &Shell, status: i32, arguments: &str) -> Vec<String> {
    let row = |line: &str| {
        let row: Value = serde_json::from_str(line).unwrap();
        ["old", "new", "relation"]
            .map(|field| row[field].as_str().unwrap_or("-"))
            .join(" ")
    };
    shell
        .expect(status, &format!("nerode diff {arguments} --json"))
        .out
        .lines()
        .map(row)
        .collect()
}

#[test]
fn files_pair_by_their_paths_and_rules_by_their_ids() {
    let shell = Shell::new();
    shell
        .write("old/a.csv", "id,p\nx,a\ny,b\n")
        .write("old/gone.csv", "id,p\nz,c\n");
    shell.write("new/a.csv", "id,p\nw,d\ny,b+\nx,a|e\n");
    assert_eq!(
        pairs(&shell, 1, "old new --patterns-at p --id-at id --dialect go"),
        [
            "old/a.csv:2 new/a.csv:4 wider",
            "old/a.csv:3 new/a.csv:3 equal",
            "- new/a.csv:2 added",
            "old/gone.csv:2 - removed"
        ]
    );
    assert_eq!(
        pairs(&shell, 0, "old/gone.csv old/gone.csv --patterns-at p").len(),
        1
    );
}

#[test]
fn a_row_that_fails_does_not_shift_the_later_ones() {
    let shell = Shell::new();
    shell.write("t.csv", "a,b\nx,(\n,y\nxy,x\n");
    assert_eq!(
        pairs(
            &shell,
            2,
            "t.csv --patterns-at a --new-at b --dialect python"
        ),
        [
            "t.csv:2 t.csv:2 failed",
            "- t.csv:3 added",
            "t.csv:4 t.csv:4 wider"
        ]
    );
}

#[test]
fn people_see_what_changed_and_the_totals() {
    let shell = Shell::new();
    shell.write("a.re", "x\ny?\n").write("b.re", "x\nyy?\n");
    assert_eq!(
        shell.expect(1, "nerode diff a.re b.re").out,
        "different:\n  - a.re:2  y?\n  + b.re:2  yy?\n  only the old one matches the empty word\n  only the new one matches \"yy\"\n\n\
         2 pairs: 1 equal, 1 different\n"
    );
}
