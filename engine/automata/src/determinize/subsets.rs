//! The subset construction, one state at a time.
//!
//! Subsets lie end to end in one arena and are never sorted: their hash does not depend on order,
//! and a candidate is compared through the flags of the set that is being built. A subset keeps only
//! the states that matter to its future. Those with nothing but ε-moves are left out, and a state that
//! accepts everything absorbs the rest.

use std::borrow::Cow;

use hashbrown::HashTable;

use crate::row::Rows;
use crate::{Class, Dfa, Limits, NONE, Nfa, Refusal, Row, State, StateSet, mix};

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
    /// For each state of the NFA, whether it accepts and loops on every class in use.
    universal: Vec<bool>,
    start: Option<State>,

    members: Vec<State>,
    /// Where each subset starts in `members`, and one more for the end.
    starts: Vec<usize>,
    accepting: Vec<bool>,
    /// Subsets with the low bits of their hashes.
    known: HashTable<(State, u32)>,
    /// What each single state of the NFA has turned into, which spares most of the hashing.
    from_single: Vec<u32>,

    /// Rows in order of expansion, and for each subset the position of its own.
    rows: Rows,
    row_of: Vec<u32>,

    buckets: Vec<Vec<State>>,
    filled: Vec<Class>,
    candidate: StateSet,
    kept: Vec<State>,
    /// The transitions followed and the members gathered so far.
    work: usize,
}

#[allow(missing_docs)]
impl<'a> Subsets<'a> {
    /// The NFA should be trim, or its dead states swell the subsets.
    pub fn new(nfa: Cow<'a, Nfa>, pruning: Pruning, limits: &Limits) -> Result<Self, Refusal> {
        let mut used = vec![false; nfa.alphabet.class_count()];
        nfa.rows
            .classes
            .iter()
            .filter(|&&class| class != Class::EPSILON)
            .for_each(|&class| used[class] = true);
        let used = used.iter().filter(|&&used| used).count();
        let loops = |state| {
            nfa.row(state)
                .targets
                .iter()
                .filter(|&&target| target == state)
                .count()
        };
        let mut subsets = Self {
            limits: *limits,
            universal: State::range(nfa.states())
                .map(|state| {
                    !matches!(pruning, Pruning::None)
                        && nfa.accepting[state]
                        && loops(state) == used
                })
                .collect(),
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
        subsets.start = (!initial.is_empty()).then(|| subsets.intern(&initial));
        subsets.admit()?;
        Ok(subsets)
    }

    pub fn start(&self) -> Option<State> {
        self.start
    }

    pub fn accepting(&self) -> &[bool] {
        &self.accepting
    }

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
        let (mut buckets, mut filled) = (
            std::mem::take(&mut self.buckets),
            std::mem::take(&mut self.filled),
        );
        for &state in self.members(subset) {
            for (class, target) in self.nfa.row(state).iter() {
                if buckets[class].is_empty() {
                    filled.push(class);
                }
                buckets[class].push(target);
            }
        }
        filled.sort_unstable();
        let mut previous: (&[State], State) = (&[], State(0));
        for &class in &filled {
            let bucket = &buckets[class][..];
            self.work += bucket.len();
            let target = match *bucket {
                [single] if self.from_single[single] != NONE => State(self.from_single[single]),
                _ if bucket == previous.0 => previous.1,
                _ => {
                    previous = (bucket, self.intern(bucket));
                    previous.1
                }
            };
            self.rows.push(class, target);
        }
        self.row_of[subset] = self.rows.ends.len() as u32;
        self.rows.end_row();
        filled.drain(..).for_each(|class| buckets[class].clear());
        (self.buckets, self.filled) = (buckets, filled);
        self.admit()
    }

    /// Expands every subset that can be reached.
    pub fn into_dfa(mut self) -> Result<Dfa, Refusal> {
        Ok(self
            .expand_within(usize::MAX)?
            .expect("the work has no bound"))
    }

    /// Expands every subset that can be reached, and pauses once the work so far is more than this.
    /// It pauses earlier if the subsets that wait would take it past that.
    pub fn expand_within(&mut self, work: usize) -> Result<Option<Dfa>, Refusal> {
        // The first subsets can be far larger than the others, so a part of the work is done in any case.
        let is_too_much = |subsets: &Self| {
            let each = subsets.work / subsets.rows.ends.len().max(1);
            subsets.work > work / 8 && each.saturating_mul(subsets.accepting.len()) > work
        };
        while self.work <= work && !is_too_much(self) {
            if let Some(dfa) = self.expand_next()? {
                return Ok(Some(dfa));
            }
        }
        Ok(None)
    }

    /// Expands the subsets in their order, one for each call. The last call returns the DFA.
    #[inline]
    pub fn expand_next(&mut self) -> Result<Option<Dfa>, Refusal> {
        if self.rows.ends.len() < self.accepting.len() {
            return self.expand(State::new(self.rows.ends.len())).map(|()| None);
        }
        Ok(Some(std::mem::take(&mut self.rows).into_dfa(
            self.nfa.alphabet.clone(),
            std::mem::take(&mut self.accepting),
        )))
    }

    pub fn work(&self) -> usize {
        self.work
    }

    /// Roughly the memory that it may hold, in bytes. Vectors double as they grow.
    pub fn footprint(&self) -> usize {
        2 * (4 * self.members.len() + self.rows.footprint() + 32 * self.accepting.len())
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
        let spread = |hash: u32| mix(0, hash.into());
        let same = |&(known, known_hash): &(State, u32)| {
            known_hash == hash && {
                let known = self.members(known);
                known.len() == members.len()
                    && known.iter().all(|&state| self.candidate.contains(state))
            }
        };
        let subset = self
            .known
            .find(spread(hash), same)
            .map(|entry| entry.0)
            .unwrap_or_else(|| {
                let subset = State::new(self.accepting.len());
                self.known
                    .insert_unique(spread(hash), (subset, hash), |entry| spread(entry.1));
                self.members.extend_from_slice(members);
                self.starts.push(self.members.len());
                self.accepting
                    .push(members.iter().any(|&state| self.nfa.accepting[state]));
                self.row_of.push(NONE);
                subset
            });
        if let [single] = *states {
            self.from_single[single] = subset.0;
        }
        subset
    }

    /// Leaves in `candidate` what matters of the ε-closure of these states.
    fn gather(&mut self, states: &[State]) {
        let Self {
            nfa,
            candidate,
            kept,
            ..
        } = self;
        candidate.clear();
        candidate.extend(states);
        if nfa.has_epsilon {
            candidate.close(|state| nfa.epsilon(state));
        }
        self.work += 4 + candidate.members().len();
        kept.clear();
        let members = candidate.members().iter().copied();
        if let Some(universal) = members.clone().filter(|&state| self.universal[state]).min() {
            kept.push(universal);
        } else if nfa.has_epsilon {
            kept.extend(
                members.filter(|&state| nfa.accepting[state] || !nfa.row(state).is_empty()),
            );
        } else {
            return;
        }
        candidate.clear();
        candidate.extend(kept);
    }
}
