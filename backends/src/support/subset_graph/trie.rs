//! A trie of sorted lists of states, in which a search for a list within a set only enters the branches
//! whose state is in that set. A branch with few lists is not divided further.

use nerode_automata::{State, bits};

/// A branch with more lists forks.
const FEW: usize = if cfg!(test) { 2 } else { 12 };
/// Forks go no deeper than this, since the search is recursive.
const DEEPEST: usize = 200;
/// How many states of each list are kept at hand. Most lists are ruled out by these.
const SAMPLES: usize = 3;

/// Lists are known by the numbers of their subsets.
#[derive(Clone, Debug, Default)]
pub struct Trie {
    /// In a fork, only the list that has no further state.
    lists: Vec<([State; SAMPLES], State)>,
    /// The next state, for each branch.
    states: Vec<State>,
    branches: Vec<Trie>,
}

impl Trie {
    /// Adds a list that is not empty, and whose first `depth` states lead here.
    pub fn push<'a>(&mut self, get: &impl Fn(State) -> &'a [State], subset: State, depth: usize) {
        let list = get(subset);
        if let Some(next) = list.get(depth).filter(|_| !self.branches.is_empty()) {
            let position = self
                .states
                .iter()
                .position(|state| state == next)
                .unwrap_or_else(|| {
                    self.states.push(*next);
                    self.branches.push(Self::default());
                    self.states.len() - 1
                });
            return self.branches[position].push(get, subset, depth + 1);
        }
        let rest = &list[depth.min(list.len() - 1)..];
        self.lists.push((
            std::array::from_fn(|sample| rest[sample * rest.len() / SAMPLES]),
            subset,
        ));
        if self.lists.len() > FEW && self.branches.is_empty() && depth < DEEPEST.min(list.len()) {
            (self.states, self.branches) = (vec![list[depth]], vec![Self::default()]);
            std::mem::take(&mut self.lists)
                .into_iter()
                .for_each(|entry| self.push(get, entry.1, depth));
        }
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
            if samples
                .into_iter()
                .fold(true, |all, state| all & has(state))
            {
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
