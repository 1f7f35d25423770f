//! For each left state, the minimal subsets that it has been paired with.

use hashbrown::HashMap;
use nerode_automata::{LazyDfa, State, StateSet, mix};

/// A set of states of the right automaton, by its number in the subset construction.
pub type Subset = Option<State>;

/// An antichain is scanned whole up to this length. Further sets are filed under one of their
/// members, since a set can only be within another that has that member, unless they are so large
/// that every set has it.
const SHORT: usize = 64;

/// Bits that only grow with the set, and so rule out most inclusions without a look at it. The first
/// word has a bit for each member, by hash. A large set fills that, so the others tell whether it has
/// each of 192 chosen states.
type Sketch = [u64; 4];

#[inline]
fn may_be_within(inner: &Sketch, outer: &Sketch) -> bool {
    inner
        .iter()
        .zip(outer)
        .fold(0, |extra, (inner, outer)| extra | inner & !outer)
        == 0
}

#[derive(Clone, Copy)]
struct Entry {
    sketch: Sketch,
    subset: Subset,
    pair: u32,
}

pub struct Chains {
    short: Vec<Vec<Entry>>,
    filed: HashMap<(State, State), Vec<Entry>>,
    overflows: Vec<bool>,
    right_states: usize,
    pairs: u32,
    /// The subset that questions are about.
    subset: Subset,
    members: StateSet,
    sketch: Sketch,
    pub steps: usize,
}

impl Chains {
    pub fn new(left_states: usize, right_states: usize) -> Self {
        Self {
            short: vec![Vec::new(); left_states],
            filed: HashMap::new(),
            overflows: vec![false; left_states],
            right_states,
            pairs: 0,
            subset: None,
            members: StateSet::new(right_states),
            sketch: [0; 4],
            steps: 0,
        }
    }

    pub fn members(&self) -> &[State] {
        self.members.members()
    }

    pub fn focus(&mut self, right: &LazyDfa, subset: Subset) {
        if subset != self.subset {
            (self.subset, self.sketch) = (subset, [0; 4]);
            self.members.clear();
            self.members.extend(right.members(&subset));
            let chosen = (192 << 32) / self.right_states.max(192) as u64;
            for state in self.members.members() {
                let hash = mix(1, state.0.into());
                self.sketch[0] |= 1 << (hash >> 58);
                self.sketch[1 + (hash >> 40 & 0xff) as usize % 3] |=
                    u64::from(u64::from(hash as u32) < chosen) << (hash >> 48 & 63);
            }
            self.steps += 4 * self.members().len();
        }
    }

    /// Whether a pair that `counts` has this left state and a subset of the one in focus.
    pub fn covers(&mut self, right: &LazyDfa, left: State, counts: impl Fn(usize) -> bool) -> bool {
        let Self { members, steps, .. } = self;
        let mut any_in = |entries: &Vec<Entry>| {
            let within = |entry: &Entry| {
                entry.subset == self.subset
                    || right
                        .members(&entry.subset)
                        .iter()
                        .all(|&state| members.contains(state))
            };
            let found = entries.iter().rposition(|entry| {
                may_be_within(&entry.sketch, &self.sketch)
                    && counts(entry.pair as usize)
                    && within(entry)
            });
            *steps += 1 + entries.len() - found.unwrap_or(0);
            found.is_some()
        };
        any_in(&self.short[left])
            || self.overflows[left]
                && members
                    .members()
                    .iter()
                    .filter_map(|&member| self.filed.get(&(left, member)))
                    .any(any_in)
    }

    /// Records the next pair: this left state and the subset in focus. Supersets leave the list.
    pub fn insert(&mut self, right: &LazyDfa, left: State) {
        let (members, size) = (&self.members, self.members.members().len());
        self.short[left].retain(|entry| {
            !may_be_within(&self.sketch, &entry.sketch) || {
                let others = right.members(&entry.subset);
                others.len() <= size
                    || others
                        .iter()
                        .filter(|&&state| !members.contains(state))
                        .nth(others.len() - size)
                        .is_some()
            }
        });
        let is_filed = self.short[left].len() >= SHORT && size < 16.max(self.right_states / 64);
        // Any member would do. One picked by hash spreads sets that share their first states.
        let list = match is_filed.then(|| {
            members
                .members()
                .iter()
                .max_by_key(|state| mix(self.sketch[0], state.0.into()))
        }) {
            Some(Some(&member)) => {
                self.overflows[left] = true;
                self.filed.entry((left, member)).or_default()
            }
            _ => &mut self.short[left],
        };
        list.push(Entry {
            sketch: self.sketch,
            subset: self.subset,
            pair: self.pairs,
        });
        self.pairs += 1;
    }
}
