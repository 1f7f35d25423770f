//! Reading words backwards.

use crate::ids::states_where;
use crate::{Automaton, Class, Incoming, Nfa, Rows, State};

/// The words, backwards.
pub fn reverse(automaton: &Automaton) -> Automaton {
    automaton.to_nfa().reversed().into()
}

impl Nfa {
    /// The automaton with every arrow turned around, which accepts the words backwards.
    #[doc(hidden)]
    pub fn reversed(&self) -> Self {
        let initial = states_where(&self.accepting).collect();
        let mut accepting = vec![false; self.states()];
        for &state in &self.initial {
            accepting[state] = true;
        }
        Self {
            alphabet: self.alphabet.clone(),
            initial,
            accepting,
            rows: self.reversed_rows(),
            has_epsilon: self.has_epsilon,
        }
    }

    /// Two counting sorts, by class and then by target, leave each new row in order.
    fn reversed_rows(&self) -> Rows {
        let classes = self.alphabet.class_count();
        let mut by_class = Incoming::default();
        by_class.rebuild(classes + 1, || {
            let position = |class: Class| State::new(class.index().min(classes));
            self.edges()
                .map(move |(source, class, target)| (position(class), (source, target)))
        });

        let mut entering = Incoming::default();
        entering.rebuild(self.states(), || {
            let in_order = Class::range(classes).chain([Class::EPSILON]);
            let on = in_order.zip(State::range(classes + 1));
            on.flat_map(|(class, position)| {
                let edges = by_class.of(position).iter();
                edges.map(move |&(source, target)| (target, (class, source)))
            })
        });
        entering.into_rows()
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use crate::testing::random_nfa;

    #[test]
    fn the_mirror_image_has_each_arrow_turned_around_and_in_order() {
        let mut rng = fastrand::Rng::with_seed(1);
        for round in 0..500 {
            let nfa = random_nfa(&mut rng, 12, round % 4);
            let turned = nfa
                .edges()
                .map(|(source, class, target)| (target, class, source));
            let expected = turned.sorted().collect_vec();
            assert_eq!(nfa.reversed().edges().collect_vec(), expected);
        }
    }
}
