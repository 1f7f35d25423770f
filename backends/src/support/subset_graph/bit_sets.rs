//! Subsets as the bits of their cones, for those that have many of the NFA's states.
//!
//! They are expanded 64 at a time. Transposed, such a batch is a word for each state with a bit for
//! each subset, so one OR follows a transition for all of them.

use nerode_automata::{Class, Incoming, Nfa, SimulationNfa, State, bits, mix};

pub const LANES: usize = 64;

#[derive(Debug)]
pub struct BitSets {
    /// The words of one subset.
    width: usize,
    sets: Vec<u64>,
    accepting: Vec<u64>,
    /// The source and the target of each transition, filed under its class.
    moves: Incoming<(State, State)>,
    steps_down: Vec<(State, State)>,
    /// For each state, the lanes that have it: before a step, and after it.
    sources: Vec<u64>,
    targets: Vec<u64>,
}

impl BitSets {
    pub fn new(ordered: &SimulationNfa) -> Self {
        let (nfa, mut moves) = (ordered.nfa(), Incoming::default());
        let by_class = || nfa.edges().map(|(source, class, target)| (State(class.0), (source, target)));
        moves.rebuild(nfa.alphabet().class_count(), by_class);
        let width = nfa.states().div_ceil(64);
        Self {
            width,
            sets: Vec::new(),
            accepting: bits::of_flags(nfa.accepting()),
            moves,
            steps_down: ordered.steps_down(),
            sources: vec![0; 64 * width],
            targets: vec![0; 64 * width],
        }
    }

    /// The work of expanding one subset of a full batch, without looking up its successors.
    pub fn cost(nfa: &Nfa) -> u64 {
        (nfa.transitions() / 48 + 8 * (nfa.alphabet().class_count() + 1) * nfa.states().div_ceil(64)) as u64
    }

    /// The work of a batch. Half of it is the same however few lanes are in use.
    pub fn work_of_batch(&self, nfa: &Nfa, lanes: usize) -> u64 {
        let closing = nfa.alphabet().class_count() * self.steps_down.len();
        Self::cost(nfa) * (LANES + lanes) as u64 / 2 + closing as u64
    }

    pub fn footprint(&self) -> usize {
        8 * self.sets.len()
    }

    #[inline]
    pub fn get(&self, subset: State) -> &[u64] {
        &self.sets[subset.index() * self.width..][..self.width]
    }

    pub fn accepts(&self, subset: State) -> bool {
        self.get(subset).iter().zip(&self.accepting).any(|(word, accepting)| word & accepting != 0)
    }

    /// Puts each of some subsets in a lane.
    pub fn load(&mut self, subsets: &[State]) {
        for (place, block) in self.sources.as_chunks_mut().0.iter_mut().enumerate() {
            *block = [0; LANES];
            block
                .iter_mut()
                .zip(subsets)
                .for_each(|(word, subset)| *word = self.sets[subset.index() * self.width + place]);
            bits::transpose(block);
        }
    }

    /// Finds the successor of each lane on a class, and tells the lanes that have one.
    pub fn step(&mut self, class: Class) -> u64 {
        let (sources, targets, mut alive) = (&self.sources[..], &mut self.targets[..], 0);
        targets.fill(0);
        for &(source, target) in self.moves.of(State(class.0)) {
            targets[target] |= sources[source];
            alive |= sources[source];
        }
        if alive != 0 {
            self.steps_down.iter().for_each(|&(upper, lower)| targets[lower] |= targets[upper]);
            targets.as_chunks_mut().0.iter_mut().filter(|block| **block != [0; LANES]).for_each(bits::transpose);
        }
        alive
    }

    fn successor(targets: &[u64], lane: usize) -> impl Iterator<Item = u64> {
        targets.as_chunks::<LANES>().0.iter().map(move |block| block[lane % LANES])
    }

    /// The hash of a lane's successor.
    pub fn hash(&self, lane: usize) -> u64 {
        hash(Self::successor(&self.targets, lane))
    }

    /// Appends the successor of a lane.
    pub fn propose(&mut self, lane: usize) {
        self.sets.extend(Self::successor(&self.targets, lane));
    }

    /// Appends the subset of the initial states, and returns its hash.
    pub fn propose_start(&mut self, ordered: &SimulationNfa) -> u64 {
        self.sets.resize(self.width, 0);
        ordered.nfa().initial().iter().for_each(|&state| _ = ordered.add_below(state, &mut self.sets));
        hash(self.sets.iter().copied())
    }

    /// Takes the last subset away again.
    pub fn withdraw(&mut self) {
        self.sets.truncate(self.sets.len() - self.width);
    }
}

fn hash(words: impl Iterator<Item = u64>) -> u64 {
    let keys = (1..).map(|place: u64| place.wrapping_mul(0xd6e8_feb8_6659_fd93));
    mix(0, words.zip(keys).fold(0, |sum: u64, (word, key)| sum.wrapping_add(mix(key, word))))
}
