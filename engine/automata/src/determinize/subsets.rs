//! The subset construction, one state at a time.
//!
//! Subsets lie end to end in one arena and are never sorted: their hash does not depend on order,
//! and a candidate is compared through the flags of the set that is being built. A subset keeps
//! only the states that matter to its future. Those with nothing but ε-moves are left out, and a
//! state that accepts everything absorbs the rest.

use std::borrow::Cow;

use hashbrown::HashTable;

use crate::row::Rows;
use crate::{Class, Dfa, Limits, NONE, Nfa, Refusal, Row, State, StateSet, mix};

/// The work that is counted for looking up a subset, beside one for each of its members.
const WORK_PER_LOOKUP: usize = 4;
/// One part in this many of the allowed work is done before the rest is estimated, because the
/// first subsets can be far larger than the others.
const SAMPLED_PART: usize = 8;
/// An estimate for a subset's entries in the tables, without its members and its row.
const BYTES_PER_SUBSET: usize = 32;

/// Which members of a subset absorb others.
#[derive(Clone, Copy)]
pub enum Pruning {
    /// None does.
    None,
    /// One that accepts everything does.
    Universal,
}

/// The subsets that have been met, numbered from 0, and the rows of those that have been expanded.
pub struct Subsets<'a> {
    nfa: Cow<'a, Nfa>,
    limits: Limits,
    /// For each state of the NFA, whether it accepts and loops on every class in use, if any does.
    universal: Option<Vec<bool>>,
    start: Option<State>,

    /// The members of all subsets, end to end.
    members: Vec<State>,
    /// Where each subset starts in `members`, and one more for the end.
    starts: Vec<usize>,
    accepting: Vec<bool>,
    /// Subsets with the low bits of their hashes.
    known: HashTable<(State, u32)>,
    /// For each state of the NFA, the subset of it alone, once known. This spares most hashing.
    from_single: Vec<u32>,

    /// Rows in order of expansion, and for each subset the position of its own.
    rows: Rows,
    row_of: Vec<u32>,

    /// For each class, the targets of the subset that is being expanded.
    buckets: Vec<Vec<State>>,
    /// The classes whose buckets are not empty.
    filled: Vec<Class>,
    /// The subset that is being looked up.
    candidate: StateSet,
    /// Scratch memory for pruning the candidate.
    kept: Vec<State>,
    /// The transitions followed and the members gathered so far.
    work: usize,
}

/// For each state, whether it accepts and loops on every class that the NFA uses.
fn universal_states(nfa: &Nfa) -> Vec<bool> {
    let mut is_used = vec![false; nfa.alphabet.class_count()];
    for &class in &nfa.rows.classes {
        if class != Class::EPSILON {
            is_used[class] = true;
        }
    }
    let used = is_used.iter().filter(|&&is_used| is_used).count();

    let loops = |state| {
        nfa.row(state)
            .targets
            .iter()
            .filter(|&&target| target == state)
            .count()
    };
    State::range(nfa.states())
        .map(|state| nfa.accepting[state] && loops(state) == used)
        .collect()
}

impl<'a> Subsets<'a> {
    /// Makes the start subset. The NFA should be trim, or its dead states swell the subsets.
    pub fn new(nfa: Cow<'a, Nfa>, pruning: Pruning, limits: &Limits) -> Result<Self, Refusal> {
        let universal = match pruning {
            Pruning::None => None,
            Pruning::Universal => Some(universal_states(&nfa)).filter(|all| all.contains(&true)),
        };
        let mut subsets = Self {
            limits: *limits,
            universal,
            start: None,
            members: Vec::new(),
            starts: vec![0],
            accepting: Vec::new(),
            known: HashTable::new(),
            from_single: vec![NONE; nfa.states()],
            rows: Rows::default(),
            row_of: Vec::new(),
            buckets: vec![Vec::new(); nfa.alphabet.class_count()],
            filled: Vec::new(),
            candidate: StateSet::new(nfa.states()),
            kept: Vec::new(),
            work: 0,
            nfa,
        };

        let initial = subsets.nfa.initial.clone();
        if !initial.is_empty() {
            subsets.start = Some(subsets.intern(&initial));
        }
        subsets.admit()?;
        Ok(subsets)
    }

    /// The subset of the initial states, unless there are none.
    pub fn start(&self) -> Option<State> {
        self.start
    }

    /// For each subset that has been met, whether it accepts.
    pub fn accepting(&self) -> &[bool] {
        &self.accepting
    }

    /// The states of the NFA that a subset has kept, in no order.
    pub fn members(&self, subset: State) -> &[State] {
        &self.members[self.starts[subset]..self.starts[subset.index() + 1]]
    }

    /// The row of a subset that has been expanded.
    pub fn row(&self, subset: State) -> Row<'_> {
        self.rows.row(State(self.row_of[subset]))
    }

    /// Finds the successors of a subset, unless they are known.
    pub fn expand(&mut self, subset: State) -> Result<(), Refusal> {
        if self.row_of[subset] != NONE {
            return Ok(());
        }

        let mut buckets = std::mem::take(&mut self.buckets);
        let mut filled = std::mem::take(&mut self.filled);
        for &state in self.members(subset) {
            for (class, target) in self.nfa.row(state).iter() {
                if buckets[class].is_empty() {
                    filled.push(class);
                }
                buckets[class].push(target);
            }
        }
        filled.sort_unstable();

        // Neighbouring classes often have the same targets, which are then looked up only once.
        let mut previous_bucket: &[State] = &[];
        let mut previous_target = State(0);
        for &class in &filled {
            let bucket = &buckets[class][..];
            self.work += bucket.len();
            let target = match *bucket {
                [single] if self.from_single[single] != NONE => State(self.from_single[single]),
                _ if bucket == previous_bucket => previous_target,
                _ => {
                    previous_bucket = bucket;
                    previous_target = self.intern(bucket);
                    previous_target
                }
            };
            self.rows.push(class, target);
        }
        self.row_of[subset] = self.rows.ends.len() as u32;
        self.rows.end_row();

        for class in filled.drain(..) {
            buckets[class].clear();
        }
        self.buckets = buckets;
        self.filled = filled;
        self.admit()
    }

    /// Expands every subset that can be reached.
    pub fn into_dfa(mut self) -> Result<Dfa, Refusal> {
        let dfa = self.expand_within(usize::MAX, || true)?;
        Ok(dfa.expect("the work has no bound"))
    }

    /// The work so far, for each subset that has been expanded.
    pub(super) fn average_work(&self) -> usize {
        self.work / self.rows.ends.len().max(1)
    }

    /// Expands every subset that can be reached, but pauses once the work so far exceeds `work`. It
    /// pauses earlier if the subsets that wait would take it past that, at the average cost so far,
    /// and once `may_go_on` says no.
    pub(super) fn expand_within(
        &mut self,
        work: usize,
        may_go_on: impl Fn() -> bool,
    ) -> Result<Option<Dfa>, Refusal> {
        let will_exceed = |subsets: &Self| {
            let expected = subsets
                .average_work()
                .saturating_mul(subsets.accepting.len());
            subsets.work > work / SAMPLED_PART && expected > work
        };
        while self.work <= work && !will_exceed(self) && may_go_on() {
            if let Some(dfa) = self.expand_next()? {
                return Ok(Some(dfa));
            }
        }
        Ok(None)
    }

    /// Expands the subsets in their order, one for each call. The last call returns the DFA.
    #[inline]
    pub fn expand_next(&mut self) -> Result<Option<Dfa>, Refusal> {
        let expanded = self.rows.ends.len();
        if expanded < self.accepting.len() {
            self.expand(State::new(expanded))?;
            return Ok(None);
        }

        let rows = std::mem::take(&mut self.rows);
        let accepting = std::mem::take(&mut self.accepting);
        Ok(Some(rows.into_dfa(self.nfa.alphabet.clone(), accepting)))
    }

    /// The transitions followed and the members gathered so far.
    pub fn work(&self) -> usize {
        self.work
    }

    /// Roughly the memory that it may hold, in bytes. Vectors double as they grow.
    pub fn footprint(&self) -> usize {
        2 * (size_of_val(&self.members[..])
            + self.rows.footprint()
            + BYTES_PER_SUBSET * self.accepting.len())
    }

    fn admit(&self) -> Result<(), Refusal> {
        self.limits.admit(self.accepting.len(), self.footprint())
    }

    /// The subset that these states stand for.
    fn intern(&mut self, states: &[State]) -> State {
        self.gather(states);
        let members = self.candidate.members();
        let hash = members.iter().fold(0u32, |sum, state| {
            sum.wrapping_add(mix(1 << 32, state.0.into()) as u32)
        });
        let is_same = |&(known, known_hash): &(State, u32)| {
            known_hash == hash && {
                let known = self.members(known);
                known.len() == members.len()
                    && known.iter().all(|&state| self.candidate.contains(state))
            }
        };
        let subset = match self.known.find(spread(hash), is_same) {
            Some(&(known, _)) => known,
            None => self.add_candidate(hash),
        };

        if let [single] = *states {
            self.from_single[single] = subset.0;
        }
        subset
    }

    #[inline]
    fn add_candidate(&mut self, hash: u32) -> State {
        let subset = State::new(self.accepting.len());
        self.known
            .insert_unique(spread(hash), (subset, hash), |&(_, hash)| spread(hash));

        let members = self.candidate.members();
        self.members.extend_from_slice(members);
        self.starts.push(self.members.len());
        self.accepting
            .push(members.iter().any(|&state| self.nfa.accepting[state]));
        self.row_of.push(NONE);
        subset
    }

    /// Leaves in `candidate` the ε-closure of these states, pruned as the module describes.
    fn gather(&mut self, states: &[State]) {
        let Self {
            nfa,
            candidate,
            kept,
            ..
        } = self;
        candidate.assign(states);
        if nfa.has_epsilon {
            candidate.close(|state| nfa.epsilon(state));
        }
        self.work += WORK_PER_LOOKUP + candidate.members().len();

        kept.clear();
        let members = candidate.members().iter().copied();
        if let Some(is_universal) = &self.universal
            && let Some(universal) = members.clone().filter(|&state| is_universal[state]).min()
        {
            kept.push(universal);
        } else if nfa.has_epsilon {
            kept.extend(
                members.filter(|&state| nfa.accepting[state] || !nfa.row(state).is_empty()),
            );
        } else {
            return;
        }
        candidate.assign(kept);
    }
}

/// Widens a stored hash to the 64 bits that the hash table needs.
#[inline]
fn spread(hash: u32) -> u64 {
    mix(0, hash.into())
}
