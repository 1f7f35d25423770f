//! A relation between the states of two automata, as rows of bits that leave out their empty words.

use crate::{State, bits};

/// One word of a set of bits: the members among 64 consecutive states.
#[derive(Clone, Copy, Debug)]
#[repr(C, packed(4))]
pub struct Word {
    /// The position of the word, so that its lowest bit stands for the state `64 * place`.
    pub place: u32,
    pub bits: u64,
}

/// The states of some words.
#[inline]
pub fn members(words: &[Word]) -> impl Iterator<Item = State> {
    words
        .iter()
        .flat_map(|word| bits::members_of_word(word.bits, 64 * word.place))
}

/// How many states some words have.
#[inline]
pub fn count(words: &[Word]) -> u32 {
    words
        .iter()
        .map(|&Word { bits, .. }| bits.count_ones())
        .sum()
}

/// For each lower state, the upper ones. The words of a row are in the order of their places.
#[derive(Debug)]
pub struct Relation {
    pub rows: Vec<Box<[Word]>>,
}

impl Relation {
    #[inline]
    pub fn above(&self, lower: State) -> impl Iterator<Item = State> {
        members(&self.rows[lower])
    }

    /// In one automaton: whether a set of bits has a state above this one, besides itself.
    #[inline]
    pub fn has_other_above(&self, lower: State, set: &[u64]) -> bool {
        self.rows[lower].iter().any(|&Word { place, bits }| {
            let itself = u64::from(place == lower.0 / 64) << (lower.0 % 64);
            bits & set[place as usize] & !itself != 0
        })
    }

    pub fn footprint(&self) -> usize {
        self.rows
            .iter()
            .map(|row| size_of_val(row) + size_of_val(&row[..]))
            .sum()
    }
}
