//! A trie of sorted lists of states, in which a search for a list within a set only enters the
//! branches whose state is in that set. A branch with few lists is not divided further.

use nerode_automata::{State, bits};

use crate::tuning::TUNING;

/// Forks go no deeper than this, since the search is recursive.
const MAX_DEPTH: usize = 200;
/// How many states of each list are kept at hand. Most lists are ruled out by these.
const SAMPLES: usize = 3;

/// Lists are known by the numbers of their subsets.
#[derive(Clone, Debug, Default)]
pub struct Trie {
    /// The lists that lie here, each after its samples. A fork has only the list with no further
    /// state.
    lists: Vec<([State; SAMPLES], State)>,
    /// The next state, for each branch.
    states: Vec<State>,
    branches: Vec<Trie>,
}

impl Trie {
    /// Adds a list that is not empty, and whose first `depth` states lead here.
    pub fn push<'a>(&mut self, get: &impl Fn(State) -> &'a [State], subset: State, depth: usize) {
        let list = get(subset);
        let is_fork = !self.branches.is_empty();
        if is_fork && let Some(&next) = list.get(depth) {
            return self.branch_for(next).push(get, subset, depth + 1);
        }

        let rest = &list[depth.min(list.len() - 1)..];
        let samples = std::array::from_fn(|sample| rest[sample * rest.len() / SAMPLES]);
        self.lists.push((samples, subset));

        let can_fork = !is_fork && depth < MAX_DEPTH.min(list.len());
        if can_fork && self.lists.len() > TUNING.lists_of_leaf {
            self.states = vec![list[depth]];
            self.branches = vec![Self::default()];
            for (_, subset) in std::mem::take(&mut self.lists) {
                self.push(get, subset, depth);
            }
        }
    }

    /// The branch for the lists that go on with this state. It is made if there is none.
    fn branch_for(&mut self, next: State) -> &mut Self {
        let known = self.states.iter().position(|&state| state == next);
        let position = known.unwrap_or(self.states.len());
        if known.is_none() {
            self.states.push(next);
            self.branches.push(Self::default());
        }
        &mut self.branches[position]
    }

    /// A list that is within a set. The search is added to `work`.
    pub fn find(
        &self,
        set: &[u64],
        is_within: &impl Fn(State) -> bool,
        work: &mut u64,
    ) -> Option<State> {
        let has = |state: State| bits::contains(set, state);
        *work += (40 + 4 * self.lists.len() + self.states.len()) as u64;
        for &(samples, subset) in &self.lists {
            // `&` does not short-circuit, which saves a branch for each sample.
            let has_samples = samples
                .into_iter()
                .fold(true, |all, state| all & has(state));
            if has_samples {
                *work += 80;
                if is_within(subset) {
                    return Some(subset);
                }
            }
        }
        let mut open = self
            .states
            .iter()
            .zip(&self.branches)
            .filter(|(state, _)| has(**state));
        open.find_map(|(_, branch)| branch.find(set, is_within, work))
    }
}
