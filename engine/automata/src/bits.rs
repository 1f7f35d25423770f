//! Sets of states as slices of bits.

use crate::State;

#[inline]
pub fn insert(set: &mut [u64], state: State) {
    set[state.index() / 64] |= 1 << (state.0 % 64);
}

#[inline]
pub fn contains(set: &[u64], state: State) -> bool {
    set[state.index() / 64] >> (state.0 % 64) & 1 == 1
}

#[inline]
pub fn add_all(set: &mut [u64], others: &[u64]) {
    set.iter_mut().zip(others).for_each(|(word, other)| *word |= other);
}

#[inline]
pub fn members(set: &[u64]) -> impl Iterator<Item = State> {
    set.iter().zip((0..).step_by(64)).flat_map(|(&word, base)| {
        let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
        rests.take_while(|&rest| rest != 0).map(move |rest| State(base + rest.trailing_zeros()))
    })
}

/// The set of the states whose flags are set.
pub fn of_flags(flags: &[bool]) -> Vec<u64> {
    flags.chunks(64).map(|chunk| chunk.iter().rfold(0, |word, &flag| word << 1 | u64::from(flag))).collect()
}
