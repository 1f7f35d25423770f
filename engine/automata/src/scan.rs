//! Running an automaton from every position of a text, through a DFA that is built one transition
//! at a time.
//!
//! When its memory is full, it forgets all states and goes on from the current one. A symbol thus
//! costs one look-up at best, and one step of the automaton itself at worst.

use hashbrown::HashTable;

use crate::{Automaton, Class, Limits, NONE, Refusal, State, StateSet, mix};

/// The most memory for the states. More would fall out of the processor's caches in any case.
const MAX_BYTES: usize = 32 << 20;
/// About a millisecond of stepping states.
const WORK_BETWEEN_CLOCKS: usize = 1 << 16;
/// An estimate for a subset's entries in the tables, without its members and its row.
const BYTES_PER_SUBSET: usize = 48;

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
    /// The members of all subsets, end to end.
    members: Vec<State>,
    /// Where each subset ends in `members`.
    ends: Vec<usize>,
    accepting: Vec<bool>,
    /// The subsets with their hashes.
    known: HashTable<(u32, u64)>,
    /// The subset that is being looked up.
    candidate: StateSet,
    /// The states that have been stepped since the clock was last read.
    work: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(automaton: &'a Automaton, limits: &Limits) -> Self {
        let mut scanner = Self {
            automaton,
            letters: automaton.alphabet().class_count() + 1,
            limits: limits.with_max_bytes((limits.max_bytes / 4).min(MAX_BYTES)),
            table: Vec::new(),
            members: Vec::new(),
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

    /// Refuses to go on once the time is up. It reads the clock only after much work, so it can
    /// follow each step.
    #[inline]
    pub fn check_time(&mut self, limits: &Limits) -> Result<(), Refusal> {
        if self.work < WORK_BETWEEN_CLOCKS {
            return Ok(());
        }
        self.work = 0;
        limits.check_time()
    }

    /// Where a subset is in `members`.
    fn range(&self, subset: u32) -> std::ops::Range<usize> {
        let start = subset
            .checked_sub(1)
            .map_or(0, |before| self.ends[before as usize]);
        start..self.ends[subset as usize]
    }

    /// Takes a step that is not in the table yet.
    #[cold]
    fn explore(&mut self, subset: Subset, letter: usize) -> Subset {
        let automaton = self.automaton;
        let range = self.range(subset.0);
        self.work += range.len() + self.letters;

        self.candidate.clear();
        let is_class = letter + 1 < self.letters;
        if is_class {
            for &state in &self.members[range] {
                self.candidate
                    .extend(automaton.row(state).on(Class(letter as u32)));
            }
        }
        self.candidate.close(|state| automaton.epsilon(state));
        // A word can start at every position, so every subset includes the start.
        self.candidate.extend(&self.members[..self.ends[0]]);

        let bytes =
            4 * (self.table.len() + self.members.len()) + BYTES_PER_SUBSET * self.ends.len();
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
        self.members.truncate(self.ends[0]);
        self.ends.truncate(1);
        self.accepting.truncate(1);
        self.table.truncate(self.letters);
        self.table.fill(NONE);
        self.known
            .retain(|&mut (subset, _)| Subset(subset) == Subset::START);
    }

    /// The subset that has the members of `candidate`.
    fn intern(&mut self) -> Subset {
        let states = self.candidate.members();
        let sum = states.iter().fold(0u64, |sum, state| {
            sum.wrapping_add(mix(1 << 32, mix(1, state.0.into())))
        });
        let hash = mix(0, sum);
        let is_same = |&(known, its_hash): &(u32, u64)| {
            let members = &self.members[self.range(known)];
            its_hash == hash
                && members.len() == states.len()
                && members.iter().all(|&state| self.candidate.contains(state))
        };
        if let Some(&(known, _)) = self.known.find(hash, is_same) {
            return Subset(known);
        }

        let subset = self.ends.len() as u32;
        self.members.extend_from_slice(states);
        self.ends.push(self.members.len());
        self.accepting.push(self.automaton.any_accepts(states));
        self.table.resize(self.table.len() + self.letters, NONE);
        self.known
            .insert_unique(hash, (subset, hash), |&(_, hash)| hash);
        Subset(subset)
    }
}
