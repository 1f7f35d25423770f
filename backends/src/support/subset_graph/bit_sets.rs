//! Successors as the bits of their cones, for subsets that have many of the NFA's states.
//!
//! They are found 64 at a time. Transposed, such a batch is a word for each state with a bit for
//! each subset, so one OR follows a transition for all of them.

use nerode_automata::{Class, Incoming, Nfa, SimulationNfa, State, bits, mix};

pub const LANES: usize = 64;

const WORDS_OF_CACHE_LINE: usize = 8;

/// The NFA in the form that [`BitSets::step`] needs.
#[derive(Debug)]
pub struct Moves {
    /// The source and the target of each transition, filed under its class.
    by_class: Incoming<(State, State)>,
    /// Pairs of a state and one just below it. Following them in order closes a set downwards.
    covering_pairs: Vec<(State, State)>,
}

impl Moves {
    pub fn new(simulation: &SimulationNfa) -> Self {
        let nfa = simulation.nfa();
        let mut by_class = Incoming::default();
        let edges = || {
            nfa.edges()
                .map(|(source, class, target)| (State(class.0), (source, target)))
        };
        by_class.rebuild(nfa.alphabet().class_count(), edges);
        Self {
            by_class,
            covering_pairs: simulation.covering_pairs(),
        }
    }

    /// The work of expanding one subset of a full batch, without looking up its successors.
    pub fn cost(nfa: &Nfa) -> u64 {
        (nfa.transitions() / 48
            + 4 * (nfa.alphabet().class_count() + 1) * nfa.states().div_ceil(64)) as u64
    }

    /// The work of a batch. Half of it is the same however few lanes are in use.
    pub fn work_of_batch(&self, nfa: &Nfa, lanes: usize) -> u64 {
        let closing = nfa.alphabet().class_count() * self.covering_pairs.len();
        Self::cost(nfa) * (LANES + lanes) as u64 / 2 + closing as u64
    }
}

/// One thread's scratch memory for finding successors.
#[derive(Debug)]
pub struct BitSets {
    /// For each state, the lanes that have it: before a step, and after it.
    sources: Vec<[u64; LANES]>,
    targets: Vec<[u64; LANES]>,
    /// The successor of each lane, one after another.
    successors: Vec<u64>,
    pub hashes: [u32; LANES],
}

impl BitSets {
    pub fn new(width: usize) -> Self {
        let blocks = vec![[0; LANES]; width];
        Self {
            sources: blocks.clone(),
            targets: blocks,
            successors: vec![0; LANES * width],
            hashes: [0; LANES],
        }
    }

    /// Puts each of some subsets in a lane.
    pub fn load<'a>(&mut self, subsets: impl Iterator<Item = &'a [u64]>) {
        self.sources.fill([0; LANES]);
        for (subset, lane) in subsets.zip(0..LANES) {
            for (block, &word) in self.sources.iter_mut().zip(subset) {
                block[lane] = word;
            }
        }
        bits::transpose_each(&mut self.sources);
    }

    /// Finds the successor of each lane on a class, with its hash, and tells the lanes that have
    /// one.
    pub fn step(&mut self, moves: &Moves, class: Class) -> u64 {
        let sources = self.sources.as_flattened();
        let targets = self.targets.as_flattened_mut();
        let mut alive = 0;
        targets.fill(0);
        for &(source, target) in moves.by_class.of(State(class.0)) {
            targets[target] |= sources[source];
            alive |= sources[source];
        }
        if alive == 0 {
            return 0;
        }
        for &(upper, lower) in &moves.covering_pairs {
            targets[lower] |= targets[upper];
        }

        self.unload();
        for lane in bits::members_of_word(alive, 0) {
            self.hashes[lane.index()] = hash(self.successor(lane.index()));
        }
        alive
    }

    /// Transposes the targets back into a bit set for each lane, one line of the cache at a time.
    #[inline(always)]
    fn unload(&mut self) {
        bits::transpose_each(&mut self.targets);
        let width = self.targets.len();
        let firsts = (0..).step_by(WORDS_OF_CACHE_LINE);
        for (blocks, first) in self.targets.chunks(WORDS_OF_CACHE_LINE).zip(firsts) {
            for (successor, lane) in self.successors.chunks_exact_mut(width).zip(0..LANES) {
                for (word, block) in successor[first..].iter_mut().zip(blocks) {
                    *word = block[lane];
                }
            }
        }
    }

    #[inline]
    pub fn successor(&self, lane: usize) -> &[u64] {
        &self.successors[lane * self.targets.len()..][..self.targets.len()]
    }
}

#[inline]
pub fn hash(words: &[u64]) -> u32 {
    let keys = (1..).map(|place: u64| place.wrapping_mul(0xd6e8_feb8_6659_fd93));
    let mixed = words.iter().zip(keys).map(|(&word, key)| mix(key, word));
    mix(0, mixed.fold(0, u64::wrapping_add)) as u32
}
