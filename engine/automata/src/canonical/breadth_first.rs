//! Recognizing a DFA whose states are numbered breadth first, as after a subset construction.

use crate::{Dfa, State};

/// Where rows are at least this long, their targets are checked this many at a time.
const LANES: usize = 8;

/// Whether a breadth-first search would reach every state, and give it the number that it has.
pub fn is_breadth_first(dfa: &Dfa) -> bool {
    if dfa.start() != Some(State(0)) {
        return false;
    }
    let has_long_rows = dfa.transitions() >= LANES * dfa.states();
    let mut search = Search {
        reached: 1,
        is_in_order: true,
    };

    // The rows of a level lie end to end, so its targets are one slice.
    let mut followed = 0;
    while search.is_in_order && search.reached < dfa.states() as u32 {
        let level = &dfa.rows.targets[followed..dfa.end_of_row(State(search.reached - 1))];
        if level.is_empty() {
            return false;
        }
        followed += level.len();
        if has_long_rows {
            search.follow_in_lanes(level);
        } else {
            search.follow(level);
        }
    }
    search.is_in_order
}

struct Search {
    /// The states below this number have been reached.
    reached: u32,
    /// Whether each new target so far was the next state.
    is_in_order: bool,
}

impl Search {
    #[inline(always)]
    fn follow(&mut self, targets: &[State]) {
        // An overflow into the high half shows a target beyond the next state.
        let mut gaps = 0;
        for target in targets {
            gaps |= u64::from(self.reached).wrapping_sub(target.0.into());
            self.reached = self.reached.max(target.0 + 1);
        }
        self.is_in_order &= gaps >> u32::BITS == 0;
    }

    /// Most parts of a long row reach one new state or none, which vector instructions can check.
    #[inline(always)]
    fn follow_in_lanes(&mut self, targets: &[State]) {
        let (chunks, rest) = targets.as_chunks::<LANES>();
        for chunk in chunks {
            let any_target = |test: fn(i32, i32) -> bool| {
                let passes = |target: &State| test(target.0 as i32, self.reached as i32);
                chunk.iter().fold(false, |any, target| any | passes(target))
            };
            if any_target(|target, next| target > next) {
                self.follow(chunk);
            } else {
                self.reached += u32::from(any_target(|target, next| target == next));
            }
        }
        self.follow(rest);
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::{Alphabet, Class, Rows};

    /// The states in the order in which a plain search reaches them.
    fn order_of_search(dfa: &Dfa) -> Vec<State> {
        let mut queue = vec![State(0)];
        let mut done = 0;
        while let Some(&state) = queue.get(done) {
            for target in dfa.row(state).targets() {
                if !queue.contains(target) {
                    queue.push(*target);
                }
            }
            done += 1;
        }
        queue
    }

    #[test]
    fn it_agrees_with_a_plain_search() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut in_order = 0;
        for round in 0..4000 {
            let states = rng.u32(1..12);
            let classes = [1, 2, 3, 20][round % 4];
            let is_complete = rng.bool();
            let mut rows = Rows::default();
            let mut reached = 1;
            for _ in 0..states {
                for class in Class::range(classes) {
                    let skipped = u32::from(rng.usize(..10 * classes) == 0);
                    let target = (rng.u32(reached - 1..=reached) + skipped).min(states - 1);
                    if is_complete || rng.usize(..4) > 0 {
                        rows.push(class, State(target));
                        reached = reached.max(target + 1);
                    }
                }
                rows.end_row();
            }
            let alphabet = Alphabet::from_names((0..classes).map(|class| class.to_string()));
            let dfa = rows.into_dfa(Arc::new(alphabet), vec![true; states as usize]);
            let expected = State::range(dfa.states()).eq(order_of_search(&dfa));
            assert_eq!(is_breadth_first(&dfa), expected, "{dfa:?}");
            in_order += usize::from(expected);
        }
        assert!((1000..3000).contains(&in_order), "{in_order}");
    }
}
