//! Sets of states as slices of bits.

#![allow(missing_docs)]

mod transpose;

pub use self::transpose::transpose_each;
use crate::State;

#[inline]
pub fn insert(set: &mut [u64], state: State) {
    set[state.index() / 64] |= 1 << (state.0 % 64);
}

/// Tells whether the state was not there before.
#[inline]
pub fn insert_new(set: &mut [u64], state: State) -> bool {
    let is_new = !contains(set, state);
    insert(set, state);
    is_new
}

#[inline]
pub fn contains(set: &[u64], state: State) -> bool {
    set[state.index() / 64] >> (state.0 % 64) & 1 == 1
}

#[inline]
pub fn add_all(set: &mut [u64], others: &[u64]) {
    set.iter_mut()
        .zip(others)
        .for_each(|(word, other)| *word |= other);
}

#[inline]
pub fn retain(set: &mut [u64], allowed: &[u64]) {
    set.iter_mut()
        .zip(allowed)
        .for_each(|(word, allowed)| *word &= allowed);
}

#[inline]
pub fn members(set: &[u64]) -> impl Iterator<Item = State> {
    set.iter()
        .zip((0..).step_by(64))
        .flat_map(|(&word, first)| members_of_word(word, first))
}

/// The members of one word, whose lowest bit stands for the state `first`.
#[inline]
pub fn members_of_word(mut word: u64, first: u32) -> impl Iterator<Item = State> {
    std::iter::from_fn(move || {
        let member = (word != 0).then(|| State(first + word.trailing_zeros()));
        word &= word.wrapping_sub(1);
        member
    })
}

#[inline]
pub fn is_within(set: &[u64], other: &[u64]) -> bool {
    let mut chunks = set.chunks(8).zip(other.chunks(8));
    chunks.all(|(set, other)| {
        set.iter()
            .zip(other)
            .fold(0, |more, (word, other)| more | word & !other)
            == 0
    })
}

#[inline]
pub fn is_empty(set: &[u64]) -> bool {
    set.iter().fold(0, |any, word| any | word) == 0
}

#[inline]
pub fn count(set: &[u64]) -> u32 {
    set.chunks(8)
        .filter(|chunk| !is_empty(chunk))
        .flatten()
        .map(|word| word.count_ones())
        .sum()
}

/// The set of the states whose flags are set.
pub fn of_flags(flags: &[bool]) -> Vec<u64> {
    flags
        .chunks(64)
        .map(|chunk| {
            chunk
                .iter()
                .rfold(0, |word, &flag| word << 1 | u64::from(flag))
        })
        .collect()
}
