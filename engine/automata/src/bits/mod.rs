//! Sets of states as slices of bits.

mod transpose;

pub use self::transpose::transpose_each;
use crate::State;

/// The words that are handled without a branch between them: a cache line, or a few vectors.
const WORDS_PER_CHUNK: usize = 8;

/// Adds a state.
#[inline]
pub fn insert(set: &mut [u64], state: State) {
    set[state.index() / 64] |= 1 << (state.0 % 64);
}

/// Adds a state, and tells whether it is new.
#[inline]
pub fn insert_new(set: &mut [u64], state: State) -> bool {
    let is_new = !contains(set, state);
    insert(set, state);
    is_new
}

/// Whether a state is a member.
#[inline]
pub fn contains(set: &[u64], state: State) -> bool {
    set[state.index() / 64] >> (state.0 % 64) & 1 == 1
}

/// Adds the members of another set.
#[inline]
pub fn add_all(set: &mut [u64], others: &[u64]) {
    set.iter_mut()
        .zip(others)
        .for_each(|(word, other)| *word |= other);
}

/// Removes the members that another set lacks.
#[inline]
pub fn retain(set: &mut [u64], allowed: &[u64]) {
    set.iter_mut()
        .zip(allowed)
        .for_each(|(word, allowed)| *word &= allowed);
}

/// The members, in order.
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

/// Whether a set is a subset of another.
#[inline]
pub fn is_subset(set: &[u64], other: &[u64]) -> bool {
    let mut chunks = set
        .chunks(WORDS_PER_CHUNK)
        .zip(other.chunks(WORDS_PER_CHUNK));
    chunks.all(|(set, other)| {
        let words = set.iter().zip(other);
        words.fold(0, |outside, (word, other)| outside | word & !other) == 0
    })
}

/// Whether there is no member.
#[inline]
pub fn is_empty(set: &[u64]) -> bool {
    set.iter().fold(0, |any, word| any | word) == 0
}

/// The number of members.
#[inline]
pub fn count(set: &[u64]) -> u32 {
    set.chunks(WORDS_PER_CHUNK)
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
