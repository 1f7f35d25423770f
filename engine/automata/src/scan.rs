//! Running automata over words, through a DFA that is built one transition at a time and is of bounded size.
//!
//! When its memory is full, it forgets all states and goes on from the current one. A symbol thus costs
//! one look-up at best, and one step of the automata themselves at worst.

use hashbrown::HashTable;

use crate::{Automaton, Class, Limits, NONE, Refusal, State, StateSet, mix};

/// The most memory for the states of one scanner. More would fall out of the processor's caches in any case.
const MAX_BYTES: usize = 32 << 20;

/// About a millisecond of stepping states.
const WORK_BETWEEN_CLOCKS: usize = 1 << 16;

/// One of the automata that run side by side.
struct Part<'a> {
    automaton: &'a Automaton,
    /// The number that its state 0 has among all states.
    first: u32,
    /// The class of each letter, if it has one.
    classes: Vec<Option<Class>>,
}

/// A state of a scanner. It is valid until the next step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Subset(u32);

impl Subset {
    /// Where every word starts. This one stays valid.
    pub const START: Self = Self(0);
}

/// It reads *letters*: numbers from 0, each of which stands for some symbols that no automaton tells apart.
pub struct Scanner<'a> {
    parts: Vec<Part<'a>>,
    /// The part of each state.
    owners: Vec<u32>,
    letters: usize,
    /// Whether a word may start at every position.
    restarts: bool,
    limits: Limits,

    /// For each subset a row of successors, `NONE` where none has been needed.
    table: Vec<u32>,
    /// The states of each subset, and then the parts that accept in it. `ends` tells where both end.
    lists: Vec<u32>,
    ends: Vec<[usize; 2]>,
    known: HashTable<(u32, u64)>,
    candidate: StateSet,
    /// The states that have been stepped since the clock was last asked for.
    work: usize,
}

#[allow(missing_docs)]
impl<'a> Scanner<'a> {
    /// Each automaton comes with the class of each of so many letters.
    pub fn new(
        automata: impl IntoIterator<Item = (&'a Automaton, Vec<Option<Class>>)>,
        letters: usize,
        restarts: bool,
        limits: &Limits,
    ) -> Self {
        let (mut parts, mut owners) = (Vec::new(), Vec::new());
        for (automaton, classes) in automata {
            parts.push(Part { automaton, first: owners.len() as u32, classes });
            owners.resize(owners.len() + automaton.states(), parts.len() as u32 - 1);
        }
        let (candidate, limits) =
            (StateSet::new(owners.len()), limits.with_max_bytes((limits.max_bytes / 4).min(MAX_BYTES)));
        let (table, lists, ends, known) = Default::default();
        let mut scanner =
            Self { parts, owners, letters, restarts, limits, table, lists, ends, known, candidate, work: 0 };
        for Part { automaton, first, .. } in &scanner.parts {
            automaton.initial().iter().for_each(|state| _ = scanner.candidate.insert(State(first + state.0)));
        }
        scanner.close();
        scanner.intern();
        scanner
    }

    /// The positions of the automata that accept here, some perhaps more than once.
    #[inline]
    pub fn accepted(&self, subset: Subset) -> &[u32] {
        let [members, all] = self.ends[subset.0 as usize];
        &self.lists[members..all]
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
        subset.checked_sub(1).map_or(0, |before| self.ends[before as usize][1])..self.ends[subset as usize][0]
    }

    #[cold]
    fn explore(&mut self, subset: Subset, letter: usize) -> Subset {
        self.candidate.clear();
        self.work += self.members(subset.0).len() + self.letters;
        for &state in &self.lists[self.members(subset.0)] {
            let Part { automaton, first, classes } = &self.parts[self.owners[state as usize] as usize];
            let targets =
                classes[letter].map_or(&[][..], |class| automaton.row(State(state - first)).on(class));
            targets.iter().for_each(|target| _ = self.candidate.insert(State(first + target.0)));
        }
        self.close();
        if self.restarts {
            self.lists[self.members(0)].iter().for_each(|&state| _ = self.candidate.insert(State(state)));
        }
        if self.ends.len() >= self.limits.max_states
            || 4 * (self.table.len() + self.lists.len()) + 48 * self.ends.len() > self.limits.max_bytes
        {
            self.forget();
            return self.intern();
        }
        let target = self.intern();
        self.table[subset.0 as usize * self.letters + letter] = target.0;
        target
    }

    /// Follows the ε-moves of the candidate.
    fn close(&mut self) {
        let mut done = 0;
        while let Some(&State(state)) = self.candidate.members().get(done) {
            let Part { automaton, first, .. } = &self.parts[self.owners[state as usize] as usize];
            automaton
                .epsilon(State(state - first))
                .iter()
                .for_each(|target| _ = self.candidate.insert(State(first + target.0)));
            done += 1;
        }
    }

    /// Keeps only the start.
    fn forget(&mut self) {
        self.lists.truncate(self.ends[0][1]);
        self.ends.truncate(1);
        self.table.truncate(self.letters);
        self.table.fill(NONE);
        self.known.retain(|entry| entry.0 == 0);
    }

    fn intern(&mut self) -> Subset {
        let states = self.candidate.members();
        let hash = mix(
            0,
            states.iter().fold(0u64, |sum, state| sum.wrapping_add(mix(1 << 32, mix(1, state.0.into())))),
        );
        let is_same = |&(known, its_hash): &(u32, u64)| {
            let members = &self.lists[self.members(known)];
            (its_hash, members.len()) == (hash, states.len())
                && members.iter().all(|&state| self.candidate.contains(State(state)))
        };
        if let Some(&(known, _)) = self.known.find(hash, is_same) {
            return Subset(known);
        }
        let subset = self.ends.len() as u32;
        self.lists.extend(states.iter().map(|state| state.0));
        let members = self.lists.len();
        let owned = states.iter().map(|&state| (state.0, self.owners[state]));
        let accepts = |&(state, owner): &(u32, u32)| {
            let part = &self.parts[owner as usize];
            part.automaton.accepting()[(state - part.first) as usize]
        };
        self.lists.extend(owned.filter(accepts).map(|(_, owner)| owner));
        self.ends.push([members, self.lists.len()]);
        self.table.resize(self.table.len() + self.letters, NONE);
        self.known.insert_unique(hash, (subset, hash), |entry| entry.1);
        Subset(subset)
    }
}
