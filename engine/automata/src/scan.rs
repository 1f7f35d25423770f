//! Running an automaton from every position of a text, through a DFA that is built one transition at a time.
//!
//! When its memory is full, it forgets all states and goes on from the current one. A symbol thus costs
//! one look-up at best, and one step of the automaton itself at worst.

use hashbrown::HashTable;

use crate::{Automaton, Class, Limits, NONE, Refusal, State, StateSet, mix};

/// The most memory for the states. More would fall out of the processor's caches in any case.
const MAX_BYTES: usize = 32 << 20;
/// About a millisecond of stepping states.
const WORK_BETWEEN_CLOCKS: usize = 1 << 16;

/// A state of a scanner. It is valid until the next step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Subset(u32);

impl Subset {
    /// Where every text starts. This one stays valid.
    pub const START: Self = Self(0);
}

/// It reads *letters*: a class, or the number after the last for a symbol that is in none.
pub struct Scanner<'a> {
    automaton: &'a Automaton,
    letters: usize,
    limits: Limits,

    /// For each subset a row of successors, `NONE` where none has been needed.
    table: Vec<u32>,
    /// The states of all subsets, and where those of each end.
    lists: Vec<State>,
    ends: Vec<usize>,
    accepting: Vec<bool>,
    known: HashTable<(u32, u64)>,
    candidate: StateSet,
    /// The states that have been stepped since the clock was last asked for.
    work: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(automaton: &'a Automaton, limits: &Limits) -> Self {
        let mut scanner = Self {
            automaton,
            letters: automaton.alphabet().class_count() + 1,
            limits: limits.with_max_bytes((limits.max_bytes / 4).min(MAX_BYTES)),
            table: Vec::new(),
            lists: Vec::new(),
            ends: Vec::new(),
            accepting: Vec::new(),
            known: HashTable::new(),
            candidate: StateSet::new(automaton.states()),
            work: 0,
        };
        scanner.candidate.extend(automaton.initial());
        scanner.candidate.close(|state| automaton.epsilon(state));
        scanner.intern();
        scanner
    }

    #[inline]
    pub fn accepts(&self, subset: Subset) -> bool {
        self.accepting[subset.0 as usize]
    }

    #[inline]
    pub fn step(&mut self, subset: Subset, letter: usize) -> Subset {
        match self.table[subset.0 as usize * self.letters + letter] {
            NONE => self.explore(subset, letter),
            known => Subset(known),
        }
    }

    /// Refuses to go on once the time is up. It reads the clock only after much work, so it can follow each step.
    #[inline]
    pub fn check_time(&mut self, limits: &Limits) -> Result<(), Refusal> {
        if self.work < WORK_BETWEEN_CLOCKS {
            return Ok(());
        }
        self.work = 0;
        limits.check_time()
    }

    fn members(&self, subset: u32) -> std::ops::Range<usize> {
        subset
            .checked_sub(1)
            .map_or(0, |before| self.ends[before as usize])..self.ends[subset as usize]
    }

    #[cold]
    fn explore(&mut self, subset: Subset, letter: usize) -> Subset {
        let (automaton, members) = (self.automaton, self.members(subset.0));
        self.work += members.len() + self.letters;
        self.candidate.clear();
        for &state in self.lists[members]
            .iter()
            .filter(|_| letter + 1 < self.letters)
        {
            self.candidate
                .extend(automaton.row(state).on(Class(letter as u32)));
        }
        self.candidate.close(|state| automaton.epsilon(state));
        self.candidate.extend(&self.lists[..self.ends[0]]);
        let bytes = 4 * (self.table.len() + self.lists.len()) + 48 * self.ends.len();
        if self.ends.len() >= self.limits.max_states || bytes > self.limits.max_bytes {
            self.forget();
            return self.intern();
        }
        let target = self.intern();
        self.table[subset.0 as usize * self.letters + letter] = target.0;
        target
    }

    /// Keeps only the start.
    fn forget(&mut self) {
        self.lists.truncate(self.ends[0]);
        self.ends.truncate(1);
        self.accepting.truncate(1);
        self.table.truncate(self.letters);
        self.table.fill(NONE);
        self.known.retain(|entry| entry.0 == 0);
    }

    fn intern(&mut self) -> Subset {
        let states = self.candidate.members();
        let sum = states.iter().fold(0u64, |sum, state| {
            sum.wrapping_add(mix(1 << 32, mix(1, state.0.into())))
        });
        let hash = mix(0, sum);
        let is_same = |&(known, its_hash): &(u32, u64)| {
            let members = &self.lists[self.members(known)];
            (its_hash, members.len()) == (hash, states.len())
                && members.iter().all(|&state| self.candidate.contains(state))
        };
        if let Some(&(known, _)) = self.known.find(hash, is_same) {
            return Subset(known);
        }
        let subset = self.ends.len() as u32;
        self.lists.extend_from_slice(states);
        self.ends.push(self.lists.len());
        self.accepting.push(
            states
                .iter()
                .any(|&state| self.automaton.accepting()[state]),
        );
        self.table.resize(self.table.len() + self.letters, NONE);
        self.known
            .insert_unique(hash, (subset, hash), |entry| entry.1);
        Subset(subset)
    }
}
