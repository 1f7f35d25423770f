//! `diff`, against the plain search.

use fastrand::Rng;
use nerode_backends::auto;
use nerode_batch::{Change, ChangeKind, Diff, Engine, Mention};
use nerode_testing::numbered_source;
use nerode_testing::plain::Plain;

fn relation(old: &Plain, new: &Plain) -> ChangeKind {
    match (old.is_within(new), new.is_within(old)) {
        (true, true) => ChangeKind::Equal,
        (false, true) => ChangeKind::Narrower,
        (true, false) => ChangeKind::Wider,
        (false, false) => ChangeKind::Different,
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

/// A variant of each automaton, with about one in five left out and as many new ones put in.
fn edited(rng: &mut Rng, old: &[Plain]) -> Vec<Plain> {
    let mut new = Vec::new();
    for plain in old {
        if rng.u8(..5) == 0 {
            new.extend(Plain::collection(rng, 1, 4));
        }
        if rng.u8(..5) > 0 {
            new.push(plain.variant(rng));
        }
    }
    new
}

fn position(side: &Option<Mention>) -> Option<usize> {
    side.as_ref().map(|side| side.name.parse().unwrap())
}

fn assert_is_right(change: &Change, old: &[Plain], new: &[Plain]) {
    let (old, new) = match (position(&change.old), position(&change.new)) {
        (Some(i), Some(j)) => (&old[i], &new[j]),
        (None, _) => return assert_eq!(change.kind, ChangeKind::Added),
        (_, None) => return assert_eq!(change.kind, ChangeKind::Removed),
    };
    assert_eq!(change.kind, relation(old, new));
    for (word, own, other) in [(&change.only_old, old, new), (&change.only_new, new, old)] {
        match word {
            Some(word) => assert!(own.accepts(word) && !other.accepts(word), "{change:?}"),
            None => assert!(own.is_within(other), "{change:?}"),
        }
    }
}

#[test]
fn sequences_are_aligned_and_each_pair_has_its_relation_and_words() {
    let mut rng = Rng::with_seed(1);
    for round in 0..200 {
        let old = Plain::collection(&mut rng, round % 9, 4);
        let new = edited(&mut rng, &old);
        let changes = Engine::new()
            .diff(
                numbered_source(&old),
                numbered_source(&new),
                &auto(),
                Diff::new(),
            )
            .unwrap()
            .changes;

        let old_positions = changes.iter().filter_map(|change| position(&change.old));
        let new_positions = changes.iter().filter_map(|change| position(&change.new));
        assert!(old_positions.eq(0..old.len()), "{changes:?}");
        assert!(new_positions.eq(0..new.len()), "{changes:?}");

        let equal = changes
            .iter()
            .filter(|change| change.kind == ChangeKind::Equal);
        assert_eq!(equal.count(), most_equal_pairs(&old, &new), "round {round}");
        for change in &changes {
            assert_is_right(change, &old, &new);
        }
    }
}
