//! Successors as the bits of their cones, for subsets that have many of the NFA's states.
//!
//! They are found 64 at a time. Transposed, such a batch is a word for each state with a bit for
//! each subset, so one OR follows a transition for all of them.

use nerode_automata::{Class, Incoming, Nfa, SimulationNfa, State, bits, mix};

pub const LANES: usize = 64;

/// The NFA in the form that this takes.
#[derive(Debug)]
pub struct Moves {
    /// The source and the target of each transition, filed under its class.
    by_class: Incoming<(State, State)>,
    steps_down: Vec<(State, State)>,
}

impl Moves {
    pub fn new(ordered: &SimulationNfa) -> Self {
        let nfa = ordered.nfa();
        let mut by_class = Incoming::default();
        let edges = || {
            nfa.edges()
                .map(|(source, class, target)| (State(class.0), (source, target)))
        };
        by_class.rebuild(nfa.alphabet().class_count(), edges);
        Self {
            by_class,
            steps_down: ordered.steps_down(),
        }
    }

    /// The work of expanding one subset of a full batch, without looking up its successors.
    pub fn cost(nfa: &Nfa) -> u64 {
        (nfa.transitions() / 48
            + 4 * (nfa.alphabet().class_count() + 1) * nfa.states().div_ceil(64)) as u64
    }

    /// The work of a batch. Half of it is the same however few lanes are in use.
    pub fn work_of_batch(&self, nfa: &Nfa, lanes: usize) -> u64 {
        let closing = nfa.alphabet().class_count() * self.steps_down.len();
        Self::cost(nfa) * (LANES + lanes) as u64 / 2 + closing as u64
    }
}

/// One thread's room to find them in.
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
            self.sources
                .iter_mut()
                .zip(subset)
                .for_each(|(block, &word)| block[lane] = word);
        }
        bits::transpose_each(&mut self.sources);
    }

    /// Finds the successor of each lane on a class, with its hash, and tells the lanes that have one.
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
        moves
            .steps_down
            .iter()
            .for_each(|&(upper, lower)| targets[lower] |= targets[upper]);
        bits::transpose_each(&mut self.targets);
        let width = self.targets.len();
        // So many words of a successor fill a line of the cache.
        for (blocks, first) in self.targets.chunks(8).zip((0..).step_by(8)) {
            for (successor, lane) in self.successors.chunks_exact_mut(width).zip(0..LANES) {
                successor[first..]
                    .iter_mut()
                    .zip(blocks)
                    .for_each(|(word, block)| *word = block[lane]);
            }
        }
        for lane in bits::members_of_word(alive, 0) {
            self.hashes[lane.index()] = hash(self.successor(lane.index()));
        }
        alive
    }

    #[inline]
    pub fn successor(&self, lane: usize) -> &[u64] {
        &self.successors[lane * self.targets.len()..][..self.targets.len()]
    }
}

#[inline]
pub fn hash(words: &[u64]) -> u32 {
    let keys = (1..).map(|place: u64| place.wrapping_mul(0xd6e8_feb8_6659_fd93));
    mix(
        0,
        words
            .iter()
            .zip(keys)
            .fold(0, |sum: u64, (&word, key)| sum.wrapping_add(mix(key, word))),
    ) as u32
}
