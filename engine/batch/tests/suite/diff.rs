//! `diff`, against the plain search.

use fastrand::Rng;
use nerode_backends::auto;
use nerode_batch::{Change, ChangeKind, Diff, Engine, Mention};
use nerode_testing::numbered_source;
use nerode_testing::plain::Plain;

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
            new.extend((rng.u8(..5) > 0).then(|| plain.variant(&mut rng)));
        }
        let changes = Engine::new()
            .diff(
                numbered_source(&old),
                numbered_source(&new),
                &auto(),
                Diff::new(),
            )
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
