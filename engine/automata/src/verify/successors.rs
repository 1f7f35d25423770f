//! The successors of sets of states, 64 sets at a time.
//!
//! Each state gets a word with a bit for each set that has it, so that one OR follows a transition
//! for all of them.

use std::hash::{Hash, Hasher};
use std::ops::Deref;

use crate::{Class, Nfa, SimulationNfa, State, bits, mix};

/// The most sets whose successors are found together: one for each bit of a word.
pub const AT_ONCE: usize = 64;
/// The work that is counted for each class: for transposing a square of bits, for each word of a
/// successor, and for each successor. The unit is that of [`Successors::work`].
const WORK_PER_SQUARE: usize = 128;
const WORK_PER_WORD: usize = 2;
const WORK_PER_SUCCESSOR: usize = 50;

/// The words of a set of bits that are not zero, each with its place.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Set(Box<[(u32, u64)]>);

impl Set {
    /// The word at a place, which is zero if it was left out.
    pub fn word_at(&self, place: u32) -> u64 {
        let Ok(position) = self.binary_search_by_key(&place, |&(place, _)| place) else {
            return 0;
        };
        let (_, word) = self[position];
        word
    }

    pub fn contains(&self, state: State) -> bool {
        self.word_at(state.0 / 64) >> (state.0 % 64) & 1 == 1
    }
}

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

/// A set of bits, without its empty words.
pub fn packed(words: &[u64]) -> Set {
    let mut kept = Vec::with_capacity(words.iter().filter(|&&word| word != 0).count());
    kept.extend(
        (0..)
            .zip(words.iter().copied())
            .filter(|&(_, word)| word != 0),
    );
    Set(kept.into())
}

/// Finds the successors of sets. Every set that it makes is closed downwards: with a state it has
/// all that the state simulates, which adds no word to its language.
pub struct Successors {
    /// The source and the target of each transition, by class.
    moves: Vec<Vec<(State, State)>>,
    covering_pairs: Vec<(State, State)>,
    accepting: Vec<u64>,
    start: Set,
    /// The work so far, in units of about a nanosecond.
    pub work: usize,
}

impl Successors {
    pub fn new(simulation: &SimulationNfa) -> Self {
        let nfa: &Nfa = simulation.nfa();
        let mut moves = vec![Vec::new(); nfa.alphabet().class_count()];
        for (source, class, target) in nfa.edges() {
            moves[class].push((source, target));
        }

        let accepting = bits::of_flags(nfa.accepting());
        let mut start = vec![0; accepting.len()];
        for &state in nfa.initial() {
            simulation.add_below(state, &mut start);
        }

        Self {
            moves,
            covering_pairs: simulation.covering_pairs(),
            accepting,
            start: packed(&start),
            work: 0,
        }
    }

    /// The words that a set of its states takes.
    pub fn width(&self) -> usize {
        self.accepting.len()
    }

    /// The most memory that the successors of this many sets can take, in bytes.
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

    /// Calls `visit` for each of at most [`AT_ONCE`] sets and each class, with the position of the
    /// set, the class, and the successor as plain bits. The successor may be empty.
    pub fn of<'a>(
        &mut self,
        sets: impl Iterator<Item = &'a Set>,
        mut visit: impl FnMut(usize, Class, &[u64]),
    ) {
        let mut sources = vec![[0; AT_ONCE]; self.width()];
        let mut count = 0;
        for set in sets {
            for &(place, word) in set.iter() {
                sources[place as usize][count] = word;
            }
            count += 1;
        }
        // After transposing, each state has a word with a bit for each set.
        bits::transpose_each(&mut sources);
        let sources = sources.as_flattened();

        let mut blocks = vec![[0; AT_ONCE]; self.width()];
        let mut successor = vec![0; self.width()];
        for (class, moves) in Class::range(self.moves.len()).zip(&self.moves) {
            let targets = blocks.as_flattened_mut();
            targets.fill(0);
            for &(source, target) in moves {
                targets[target] |= sources[source];
            }
            for &(upper, lower) in &self.covering_pairs {
                targets[lower] |= targets[upper];
            }

            bits::transpose_each(&mut blocks);
            for position in 0..count {
                for (word, block) in successor.iter_mut().zip(&blocks) {
                    *word = block[position];
                }
                visit(position, class, &successor);
            }

            self.work += moves.len() + self.covering_pairs.len();
            self.work += (WORK_PER_SQUARE + WORK_PER_WORD * count) * self.width();
            self.work += WORK_PER_SUCCESSOR * count;
        }
    }
}
