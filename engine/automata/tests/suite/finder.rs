//! Searching a text, against trying every substring.

use fastrand::Rng;
use nerode_automata::{Finder, Limits};
use nerode_testing::plain::Plain;
use nerode_testing::word;

#[test]
fn the_finder_agrees_with_brute_force_however_little_it_remembers() {
    let mut rng = Rng::with_seed(1);
    for round in 0..600 {
        let plain = Plain::random(&mut rng, 1 + round % 7, &["a", "b", "語"]);
        let text: String = (0..30)
            .map(|_| ['a', 'b', 'a', 'b', '語', 'x'][rng.usize(..6)])
            .collect();
        let automaton = plain.build();
        let symbols = word(&text);
        let max_states = [1, 3, 1000][round % 3];
        let mut finder = Finder::new(&automaton, &Limits::default().with_max_states(max_states));
        let mut found = vec![finder.is_at_end()];
        for character in text.chars() {
            found.push(finder.push(character));
        }

        let expected: Vec<bool> = (0..=30)
            .map(|end| (0..=end).any(|start| plain.accepts(&symbols[start..end])))
            .collect();
        assert_eq!(found, expected, "{text}: {automaton:?}");
    }
}
