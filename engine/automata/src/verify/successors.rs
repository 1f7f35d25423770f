//! The successors of sets of states, 64 sets at a time.
//!
//! Each state gets a word with a bit for each set that has it, so that one OR follows a transition for all of them.

use std::hash::{Hash, Hasher};
use std::ops::Deref;

use crate::{Class, Nfa, SimulationNfa, State, bits, mix};

pub const AT_ONCE: usize = 64;

/// The words of a set of bits that are not zero, each with its place.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Set(Box<[(u32, u64)]>);

impl Deref for Set {
    type Target = [(u32, u64)];

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl Hash for Set {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.iter().fold(0, |sum: u64, &(place, word)| {
            sum.wrapping_add(mix(mix(1 << 40, place.into()), word))
        }));
    }
}

pub fn packed(words: &[u64]) -> Set {
    let mut kept = Vec::with_capacity(words.iter().filter(|&&word| word != 0).count());
    kept.extend(
        (0..)
            .zip(words.iter().copied())
            .filter(|entry| entry.1 != 0),
    );
    Set(kept.into())
}

/// Every set that it makes also has all the states that its own simulate. They add no word to it.
pub struct Successors {
    /// The source and the target of each transition, by class.
    moves: Vec<Vec<(State, State)>>,
    steps_down: Vec<(State, State)>,
    accepting: Vec<u64>,
    start: Set,
    /// The work so far, in units of about a nanosecond.
    pub work: usize,
}

impl Successors {
    pub fn new(ordered: &SimulationNfa) -> Self {
        let nfa: &Nfa = ordered.nfa();
        let mut moves = vec![Vec::new(); nfa.alphabet().class_count()];
        nfa.edges()
            .for_each(|(source, class, target)| moves[class].push((source, target)));
        let accepting = bits::of_flags(nfa.accepting());
        let mut start = vec![0; accepting.len()];
        nfa.initial()
            .iter()
            .for_each(|&state| _ = ordered.add_below(state, &mut start));
        Self {
            moves,
            steps_down: ordered.steps_down(),
            accepting,
            start: packed(&start),
            work: 0,
        }
    }

    /// The words that a set of its states takes.
    pub fn width(&self) -> usize {
        self.accepting.len()
    }

    /// The most memory that the successors of so many sets can take, in bytes.
    pub fn footprint(&self, sets: usize) -> usize {
        16 * self.width() * (AT_ONCE + sets * self.moves.len())
    }

    pub fn start(&self) -> Set {
        self.start.clone()
    }

    pub fn accepts(&self, set: &Set) -> bool {
        set.iter()
            .any(|&(place, word)| word & self.accepting[place as usize] != 0)
    }

    /// Shows `visit` the position of each set and each class, with the successor as plain bits. It may be empty.
    pub fn of<'a>(
        &mut self,
        sets: impl Iterator<Item = &'a Set>,
        mut visit: impl FnMut(usize, Class, &[u64]),
    ) {
        let mut sources = vec![[0; AT_ONCE]; self.width()];
        let mut count = 0;
        for set in sets {
            set.iter()
                .for_each(|&(place, word)| sources[place as usize][count] = word);
            count += 1;
        }
        bits::transpose_each(&mut sources);
        let sources = sources.as_flattened();
        let mut blocks = vec![[0; AT_ONCE]; self.width()];
        let mut successor = vec![0; self.width()];
        for (class, moves) in Class::range(self.moves.len()).zip(&self.moves) {
            let targets = blocks.as_flattened_mut();
            targets.fill(0);
            moves
                .iter()
                .for_each(|&(source, target)| targets[target] |= sources[source]);
            self.steps_down
                .iter()
                .for_each(|&(upper, lower)| targets[lower] |= targets[upper]);
            bits::transpose_each(&mut blocks);
            for position in 0..count {
                successor
                    .iter_mut()
                    .zip(&blocks)
                    .for_each(|(word, block)| *word = block[position]);
                visit(position, class, &successor);
            }
            self.work +=
                moves.len() + self.steps_down.len() + (128 + 2 * count) * self.width() + 50 * count;
        }
    }
}
