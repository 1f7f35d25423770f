//! Probes tell subsets of different languages apart. A probe is a set of words, and a subset passes
//! it if it accepts one of them. It is held as the states that pass, so a subset's results are an
//! OR.

use std::ops::Range;

use nerode_automata::{Class, Nfa, State, bits, mix};
use rayon::prelude::*;

use super::subset_graph::Members;
use crate::tuning::TUNING;

#[derive(Debug)]
pub struct Probes {
    /// The length of each state's row in `passed`, in 64-bit words.
    width: usize,
    /// For each state, a row with a bit for each probe that it passes. This serves subsets that are
    /// lists of states.
    passed: Vec<u64>,
    /// For each probe, the states that pass it. This serves subsets that are bit sets.
    sets: Vec<SparseSet>,
}

/// The words of a bit set that are not zero, each after its index.
type SparseSet = Vec<(u32, u64)>;

/// The newest probes, which all lie in one word of the rows.
pub struct Added {
    first: usize,
    /// That word of each row, with the newest probes alone.
    column: Vec<u64>,
}

/// Results of up to this many words are kept on the stack. Few guesses need more probes.
const WORDS_ON_STACK: usize = 32;

/// Hashes are sums modulo this prime.
const MODULUS: u64 = (1 << 61) - 1;

/// The hash with a word of results added. It is linear in the probes passed, so that each can be
/// added at any time.
#[inline]
fn with_word(hash: u64, place: usize, word: u64) -> u64 {
    let key = |half: u64| u128::from(mix(mix(2 * place as u64 + half, 1 << 50), 1));
    let sum = u128::from(hash) + key(0) * u128::from(word as u32) + key(1) * u128::from(word >> 32);
    ((sum as u64 & MODULUS) + (sum >> 61) as u64) % MODULUS
}

impl Probes {
    /// How many probes there are at the start.
    pub const INITIAL: usize = 2;

    /// For a trim NFA without ε-moves. The first probe is the empty word, and the second is all
    /// words.
    pub fn new(nfa: &Nfa) -> Self {
        let passed: Vec<u64> = nfa
            .accepting()
            .iter()
            .map(|&accepts| 0b10 | u64::from(accepts))
            .collect();
        Self {
            width: 1,
            sets: sets_of(&passed, 0..Self::INITIAL).collect(),
            passed,
        }
    }

    pub fn count(&self) -> usize {
        self.sets.len()
    }

    pub fn footprint(&self) -> usize {
        // The sets have at most a word and a place for each 64 bits of the rows.
        32 * self.passed.len()
    }

    /// How many probes can be added at once.
    pub fn room(&self) -> usize {
        64 - self.count() % 64
    }

    #[inline]
    pub fn of_state(&self, state: State) -> &[u64] {
        &self.passed[state.index() * self.width..][..self.width]
    }

    /// The probes that a subset passes.
    pub fn results(&self, members: Members, work: &mut u64) -> Vec<u64> {
        let mut results = vec![0; self.width];
        self.find_results(members, &mut results, work);
        results
    }

    /// The hash of the probes that a subset passes.
    #[inline]
    pub fn kind(&self, members: Members, work: &mut u64) -> u64 {
        let hash = |results: &[u64]| {
            results
                .iter()
                .enumerate()
                .fold(0, |hash, (place, &word)| with_word(hash, place, word))
        };
        match [0; WORDS_ON_STACK].get_mut(..self.width) {
            Some(results) => {
                self.find_results(members, results, work);
                hash(results)
            }
            None => hash(&self.results(members, work)),
        }
    }

    #[inline]
    fn find_results(&self, members: Members, results: &mut [u64], work: &mut u64) {
        match (members, &mut *results) {
            (Members::Listed(states), [only]) => {
                *work += states.len() as u64;
                *only = states
                    .iter()
                    .fold(0, |word, &state| word | self.passed[state]);
            }
            (Members::Listed(states), _) => {
                *work += (states.len() * (3 + self.width / 2)) as u64;
                for &state in states {
                    bits::add_all(results, self.of_state(state));
                }
            }
            (Members::Bits(set), _) => {
                for (word, probes) in results.iter_mut().zip(self.sets.chunks(64)) {
                    *word = passed(set, probes, work);
                }
            }
        }
        *work += 10 * self.width as u64;
    }

    /// The hash that a subset has now, from the one that it had before some probes were added.
    #[inline]
    pub fn rehash(&self, added: &Added, members: Members, hash: u64, work: &mut u64) -> u64 {
        let word = match members {
            Members::Listed(states) => {
                *work += states.len() as u64;
                states
                    .iter()
                    .fold(0, |word, &state| word | added.column[state])
            }
            Members::Bits(set) => {
                passed(set, &self.sets[added.first..], work) << (added.first % 64)
            }
        };
        with_word(hash, added.first / 64, word)
    }

    /// Adds probes. Each is given as a class and an earlier probe, its *tail*, and has the words of
    /// the tail with a symbol of that class before them.
    pub fn add(&mut self, nfa: &Nfa, new: &[(Class, usize)], work: &mut u64) -> Added {
        assert!(new.len() <= self.room());
        let first = self.count();
        let place = first / 64;
        if place == self.width {
            self.widen();
        }

        let column = self.column_of(nfa, new, first % 64);
        for (row, word) in self.passed.chunks_mut(self.width).zip(&column) {
            row[place] |= word;
        }
        self.sets
            .extend(sets_of(&column, first % 64..first % 64 + new.len()));
        *work += ((20 + self.width) * nfa.states() + 2 * nfa.transitions()) as u64;
        Added { first, column }
    }

    /// Appends an empty word to each row.
    fn widen(&mut self) {
        let wider = self.width + 1;
        let mut passed = vec![0; self.passed.len() / self.width * wider];
        for (new, old) in passed.chunks_mut(wider).zip(self.passed.chunks(self.width)) {
            new[..old.len()].copy_from_slice(old);
        }
        self.passed = passed;
        self.width = wider;
    }

    /// For each state, which of some new probes it passes, in the bits of a word from `first_bit`
    /// on. It passes one if it has a transition on the probe's class to a state that passes the
    /// probe's tail.
    fn column_of(&self, nfa: &Nfa, new: &[(Class, usize)], first_bit: usize) -> Vec<u64> {
        let mut of_class = vec![0u64; nfa.alphabet().class_count()];
        let mut tails = vec![[0; 64]; nfa.states().div_ceil(64)];
        for (&(class, tail), bit) in new.iter().zip(first_bit..) {
            of_class[class] |= 1 << bit;
            for &(place, word) in &self.sets[tail] {
                tails[place as usize][bit] = word;
            }
        }
        bits::transpose_each(&mut tails);
        let tails = tails.as_flattened();

        let passes = |state| {
            nfa.row(State::new(state))
                .iter()
                .fold(0, |word, (class, target)| {
                    word | tails[target] & of_class[class]
                })
        };
        let states = (0..nfa.states()).into_par_iter();
        states
            .with_min_len(states_of_task(nfa))
            .map(passes)
            .collect()
    }
}

/// How many states have about the transitions that one parallel task follows.
pub fn states_of_task(nfa: &Nfa) -> usize {
    let degree = 1 + nfa.transitions() / nfa.states().max(1);
    TUNING.transitions_of_task.div_ceil(degree)
}

/// For each of some bits, the states that have it set in their word of a column.
fn sets_of(column: &[u64], wanted: Range<usize>) -> impl Iterator<Item = SparseSet> + use<> {
    let mut squares = vec![[0; 64]; column.len().div_ceil(64)];
    squares.as_flattened_mut()[..column.len()].copy_from_slice(column);
    bits::transpose_each(&mut squares);
    wanted.map(move |bit| {
        let words = squares.iter().map(|square| square[bit]);
        (0..).zip(words).filter(|&(_, word)| word != 0).collect()
    })
}

/// Which of at most 64 probes a bit set passes.
#[inline]
fn passed(set: &[u64], probes: &[SparseSet], work: &mut u64) -> u64 {
    probes.iter().rfold(0, |results, probe| {
        let found = probe
            .iter()
            .position(|&(place, word)| set[place as usize] & word != 0);
        *work += 6 + found.unwrap_or(probe.len()) as u64;
        results << 1 | u64::from(found.is_some())
    })
}
