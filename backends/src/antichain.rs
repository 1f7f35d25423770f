//! Inclusion of NFAs by antichains (De Wulf, Doyen, Henzinger and Raskin).
//!
//! Search pairs of one state of the left automaton and the set of states that the same word reaches
//! in the right one. A pair whose left state accepts and whose set does not is a counterexample. A
//! smaller set rejects more, so for each left state only the minimal sets need exploring, and those
//! form an antichain. The worst case is still exponential, but the left side is never determinized
//! and the right side seldom far.
//!
//! The search is breadth first, so a witness is a shortest one. It is also the least, unless the
//! search outgrew its [`patience`] and let later words overrule earlier ones of the same length.
//! Equivalence is inclusion both ways. In a DFA every set is a single state and this is the search
//! of the product, which is therefore what minimizes.

use hashbrown::HashMap;
use nerode_automata::{
    Automaton, Canonical, Class, Context, Dfa, LazyDfa, NONE, Pair, Refusal, Solver, State, StateSet, Trail,
    Verdict, mix, patience,
};

use crate::product_bfs::ProductBfs;
use crate::support::buckets::Buckets;

#[derive(Debug, Default)]
pub struct Antichain(ProductBfs);

impl Solver for Antichain {
    fn minimize(&mut self, dfa: &Dfa, context: &mut Context) -> Result<Canonical, Refusal> {
        self.0.minimize(dfa, context)
    }

    fn equivalent(&mut self, pair: &Pair, context: &mut Context) -> Result<Verdict, Refusal> {
        let forth = counterexample(pair.left(), pair.right(), usize::MAX, context)?;
        let back =
            counterexample(pair.right(), pair.left(), forth.as_ref().map_or(usize::MAX, Vec::len), context)?;
        Ok(Verdict::unless(forth.into_iter().chain(back).min_by(|a, b| (a.len(), a).cmp(&(b.len(), b)))))
    }

    fn included(&mut self, pair: &Pair, context: &mut Context) -> Result<Verdict, Refusal> {
        counterexample(pair.left(), pair.right(), usize::MAX, context).map(Verdict::unless)
    }
}

/// A set of states of the right automaton, by its number in the subset construction.
type Subset = Option<State>;

/// A shortest word, of at most `longest` symbols, that `left` accepts and `right` does not.
fn counterexample(
    left: &Automaton,
    right: &Automaton,
    longest: usize,
    context: &mut Context,
) -> Result<Option<Vec<Class>>, Refusal> {
    let patience = patience(left.states() + right.states());
    let left = left.trim();
    let mut search = Search {
        chains: Chains::new(left.states(), right.states()),
        right: LazyDfa::new(right, context.limits())?,
        left: &left,
        words: Vec::new(),
        lefts: Vec::new(),
    };
    let (mut trail, mut successors) = (Trail::default(), Buckets::default());
    successors.reset(left.alphabet().class_count());
    if search.reach(left.initial(), search.right.start()) {
        return Ok(Some(Vec::new()));
    }

    let (mut next, mut length) = (0, 0);
    while next < search.words.len() && length < longest {
        // Every pair for a word of this length has been recorded, and none for a longer one.
        let (words, pairs) = (search.words.len(), search.lefts.len());
        for word in next..words {
            let (first, subset) = search.words[word];
            let last = search.words.get(word + 1).map_or(search.lefts.len(), |later| later.0);
            let may_be_overruled = search.lefts.len() > patience;
            if may_be_overruled {
                search.chains.focus(&search.right, subset);
            }
            for pair in first..last {
                let state = search.lefts[pair];
                if !(may_be_overruled
                    && search.chains.covers(&search.right, state, |other| other != pair && other < pairs))
                {
                    left.row(state).iter().for_each(|(class, target)| successors.push(class, target));
                }
            }
            successors.sort();
            for (class, states) in successors.iter() {
                let target = search.right.row(subset)?.on(class).first().copied();
                let known = search.words.len();
                let is_witness = search.reach(states, target);
                if search.words.len() > known {
                    trail.push(word, class);
                }
                if is_witness {
                    return Ok(Some(trail.word(known)));
                }
            }
            successors.clear();
            context.spend(std::mem::take(&mut search.chains.steps))?;
            context.limits().admit(0, 128 * search.lefts.len())?;
        }
        (next, length) = (words, length + 1);
    }
    Ok(None)
}

struct Search<'a> {
    left: &'a Automaton,
    right: LazyDfa<'a>,
    chains: Chains,
    /// The queue. For each word, where its left states start in `lefts`, and its subset.
    words: Vec<(usize, Subset)>,
    /// The left state of each pair.
    lefts: Vec<State>,
}

impl Search<'_> {
    /// Queues the pairs of one word that no earlier pair covers. Tells whether it is a witness.
    fn reach(&mut self, states: &[State], subset: Subset) -> bool {
        self.chains.focus(&self.right, subset);
        let first = self.lefts.len();
        let (mut states, mut closed) = (states, first);
        loop {
            for &state in states {
                if !self.chains.covers(&self.right, state, |_| true) {
                    self.chains.insert(&self.right, state);
                    self.lefts.push(state);
                }
            }
            let Some(&state) = self.lefts.get(closed) else { break };
            (states, closed) = (self.left.epsilon(state), closed + 1);
        }
        if self.lefts.len() > first {
            self.words.push((first, subset));
        }
        !self.right.accepts(subset) && self.lefts[first..].iter().any(|&state| self.left.accepting()[state])
    }
}

/// An antichain is scanned whole up to this length. Further sets are filed under one of their
/// members, since a set can only be within another that has that member.
const SHORT: u32 = 64;

/// For each left state, the minimal subsets that it has been paired with.
struct Chains {
    /// One for each pair, linked into lists.
    entries: Vec<Entry>,
    /// For each left state, the head of its list and the list's length.
    heads: Vec<(u32, u32)>,
    filed: HashMap<(State, State), u32>,
    overflows: Vec<bool>,
    /// The subset that questions are about.
    subset: Subset,
    members: StateSet,
    sketch: u64,
    steps: usize,
}

#[derive(Clone, Copy)]
struct Entry {
    /// A bit for each member, by hash: it rules out most inclusions without a look at the sets.
    sketch: u64,
    subset: Subset,
    next: u32,
}

impl Chains {
    fn new(left_states: usize, right_states: usize) -> Self {
        Self {
            entries: Vec::new(),
            heads: vec![(NONE, 0); left_states],
            filed: HashMap::new(),
            overflows: vec![false; left_states],
            subset: None,
            members: StateSet::new(right_states),
            sketch: 0,
            steps: 0,
        }
    }

    fn focus(&mut self, right: &LazyDfa, subset: Subset) {
        if subset != self.subset {
            self.subset = subset;
            self.members.clear();
            self.members.extend(right.members(&subset));
            self.sketch = self
                .members
                .members()
                .iter()
                .fold(0, |sketch, state| sketch | 1 << (mix(1, state.0.into()) >> 58));
            self.steps += self.members.members().len();
        }
    }

    /// Whether a pair that `counts` has this left state and a subset of the one in focus.
    fn covers(&mut self, right: &LazyDfa, left: State, counts: impl Fn(usize) -> bool) -> bool {
        let Self { entries, members, steps, .. } = self;
        let mut any_in = |mut link: u32| {
            while let Some(entry) = entries.get(link as usize) {
                *steps += 1;
                let within = || {
                    entry.subset == self.subset
                        || right.members(&entry.subset).iter().all(|&state| members.contains(state))
                };
                if entry.sketch & !self.sketch == 0 && counts(link as usize) && within() {
                    return true;
                }
                link = entry.next;
            }
            false
        };
        any_in(self.heads[left].0)
            || self.overflows[left]
                && members
                    .members()
                    .iter()
                    .filter_map(|&member| self.filed.get(&(left, member)))
                    .copied()
                    .any(any_in)
    }

    /// Records the next pair: this left state and the subset in focus. Supersets leave the list.
    fn insert(&mut self, right: &LazyDfa, left: State) {
        let (mut previous, mut link) = (NONE, self.heads[left].0);
        while let Some(&entry) = self.entries.get(link as usize) {
            let shared =
                || right.members(&entry.subset).iter().filter(|&&state| self.members.contains(state)).count();
            if self.sketch & !entry.sketch == 0 && shared() == self.members.members().len() {
                *self
                    .entries
                    .get_mut(previous as usize)
                    .map_or(&mut self.heads[left].0, |previous| &mut previous.next) = entry.next;
                self.heads[left].1 -= 1;
            } else {
                previous = link;
            }
            link = entry.next;
        }
        // Any member would do. One picked by hash spreads sets that share their first states.
        let member = self.members.members().iter().max_by_key(|state| mix(self.sketch, state.0.into()));
        let head = match member {
            Some(&member) if self.heads[left].1 >= SHORT => {
                self.overflows[left] = true;
                self.filed.entry((left, member)).or_insert(NONE)
            }
            _ => {
                self.heads[left].1 += 1;
                &mut self.heads[left].0
            }
        };
        let next = std::mem::replace(head, self.entries.len() as u32);
        self.entries.push(Entry { sketch: self.sketch, subset: self.subset, next });
    }
}
