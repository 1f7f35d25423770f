//! For each left state, the minimal subsets that it has been paired with.

use hashbrown::HashMap;
use nerode_automata::{LazyDfa, State, StateSet, mix};

use crate::tuning::TUNING;

/// A set of states of the right automaton, by its number in the subset construction.
pub type Subset = Option<State>;

/// Bits that only grow with the set, and so rule out most inclusions without a look at it. The
/// first word has a bit for each member, by hash. A large set fills that, so the others tell
/// whether it has each of 192 chosen states.
type Sketch = [u64; 4];

/// The bits of a sketch after its first word.
const CHOSEN_STATES: usize = 192;

/// The sketch of some of the `states` states of an automaton.
#[inline]
fn sketch(members: &[State], states: usize) -> Sketch {
    let mut sketch = [0; 4];
    // A state is chosen if the low half of its hash is below this.
    let threshold = ((CHOSEN_STATES as u64) << 32) / states.max(CHOSEN_STATES) as u64;
    for state in members {
        let hash = mix(1, state.0.into());
        sketch[0] |= 1 << (hash >> 58);

        let is_chosen = u64::from(hash as u32) < threshold;
        let word = 1 + (hash >> 40 & 0xff) as usize % 3;
        sketch[word] |= u64::from(is_chosen) << (hash >> 48 & 63);
    }
    sketch
}

#[inline]
fn may_be_within(inner: &Sketch, outer: &Sketch) -> bool {
    let words = inner.iter().zip(outer);
    let extra = words.fold(0, |extra, (inner, outer)| extra | inner & !outer);
    extra == 0
}

#[derive(Clone, Copy)]
struct Entry {
    sketch: Sketch,
    subset: Subset,
    /// The number of its pair, in order of insertion.
    pair: u32,
}

/// An antichain is scanned whole while it is short. Further sets are filed under one of their
/// members, since a set can only be within another that has that member. Large sets are not filed,
/// because nearly every set would have that member.
pub struct Chains {
    /// For each left state, the sets that are scanned.
    scanned: Vec<Vec<Entry>>,
    /// The other sets, under their left state and one of their members.
    filed: HashMap<(State, State), Vec<Entry>>,
    /// For each left state, whether any of its sets is filed.
    has_filed: Vec<bool>,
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
            scanned: vec![Vec::new(); left_states],
            filed: HashMap::new(),
            has_filed: vec![false; left_states],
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

    /// Makes this the subset that [`covers`](Self::covers) and [`insert`](Self::insert) are about.
    pub fn focus(&mut self, right: &LazyDfa, subset: Subset) {
        if subset != self.subset {
            self.subset = subset;
            self.members.clear();
            self.members.extend(right.members(&subset));
            self.sketch = sketch(self.members(), self.right_states);
            self.steps += 4 * self.members().len();
        }
    }

    /// Whether a pair that `counts` has this left state and a subset of the one in focus.
    pub fn covers(&mut self, right: &LazyDfa, left: State, counts: impl Fn(usize) -> bool) -> bool {
        let Self { members, steps, .. } = self;
        let mut any_in = |entries: &Vec<Entry>| {
            let within = |entry: &Entry| {
                let has = |&state: &State| members.contains(state);
                entry.subset == self.subset || right.members(&entry.subset).iter().all(has)
            };
            let found = entries.iter().rposition(|entry| {
                may_be_within(&entry.sketch, &self.sketch)
                    && counts(entry.pair as usize)
                    && within(entry)
            });
            *steps += 1 + entries.len() - found.unwrap_or(0);
            found.is_some()
        };
        if any_in(&self.scanned[left]) {
            return true;
        }
        let filed_under = |&member: &State| self.filed.get(&(left, member));
        self.has_filed[left] && members.members().iter().filter_map(filed_under).any(any_in)
    }

    /// Records the next pair: this left state and the subset in focus.
    pub fn insert(&mut self, right: &LazyDfa, left: State) {
        self.remove_supersets(right, left);
        let list = match self.member_to_file_under(left) {
            Some(member) => {
                self.has_filed[left] = true;
                self.filed.entry((left, member)).or_default()
            }
            None => &mut self.scanned[left],
        };
        list.push(Entry {
            sketch: self.sketch,
            subset: self.subset,
            pair: self.pairs,
        });
        self.pairs += 1;
    }

    /// Removes the strict supersets of the subset in focus from the scanned sets of a left state.
    #[inline]
    fn remove_supersets(&mut self, right: &LazyDfa, left: State) {
        let members = &self.members;
        let size = members.members().len();
        let is_superset = |others: &[State]| {
            // A superset has just as many states outside the subset as it is larger.
            let mut outside = others.iter().filter(|&&state| !members.contains(state));
            others.len() > size && outside.nth(others.len() - size).is_none()
        };
        self.scanned[left].retain(|entry| {
            !(may_be_within(&self.sketch, &entry.sketch)
                && is_superset(right.members(&entry.subset)))
        });
    }

    /// There is none if the subset in focus belongs among the scanned sets.
    #[inline]
    fn member_to_file_under(&self, left: State) -> Option<State> {
        let large = TUNING
            .large_set
            .max(self.right_states / TUNING.large_set_divisor);
        if self.scanned[left].len() < TUNING.scanned_antichain || self.members().len() >= large {
            return None;
        }
        // Any member would do. One picked by hash spreads sets that share their first states.
        let hash = |state: &&State| mix(self.sketch[0], state.0.into());
        self.members().iter().max_by_key(hash).copied()
    }
}
