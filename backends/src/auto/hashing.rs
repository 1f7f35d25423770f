//! A round of hashing: each state's hash is replaced by a hash of its own and its successors'.
//!
//! The lowest bit of a hash stays the acceptance of its state, so that states with equal hashes
//! agree on that exactly.

use nerode_automata::{Dfa, State};
use rayon::prelude::*;

use crate::tuning::TUNING;

/// The states in one parallel task.
pub const CHUNK: usize = TUNING.states_of_task;

/// A row's hash is a polynomial in this odd number, whose coefficients are the successors' hashes.
const FACTOR: u32 = 0x4c95_7f2d;
/// The high bits of a product are folded this far down, since they are the well mixed ones.
const FOLD: i32 = 15;

/// Writes the hashes that follow the `old` ones.
pub fn round(dfa: &Dfa, old: &[u32], new: &mut [u32]) {
    in_chunks(new, |first, new| {
        let done = in_lanes(dfa, old, first, new);
        one_by_one(dfa, old, first + done, &mut new[done..]);
    });
}

/// Hashes the states from `first` on, until `new` is full.
fn one_by_one(dfa: &Dfa, old: &[u32], first: usize, new: &mut [u32]) {
    let is_complete = dfa.table().is_some();
    for (new, state) in new.iter_mut().zip((first..).map(State::new)) {
        let row = dfa.row(state);
        *new = if is_complete {
            hash_of(old[state], row.targets().iter().map(|&target| old[target]))
        } else {
            // The rows of a partial DFA differ in their classes, so those are hashed too.
            let labelled = row.iter().map(|(class, target)| {
                old[target].wrapping_add((class.0 + 1).wrapping_mul(0x9e37_79b9))
            });
            hash_of(old[state], labelled)
        };
    }
}

#[inline(always)]
fn hash_of(own: u32, successors: impl Iterator<Item = u32>) -> u32 {
    let sum = successors.fold(own.wrapping_mul(FACTOR), |sum, successor| {
        sum.wrapping_add(successor).wrapping_mul(FACTOR)
    });
    (sum ^ sum >> FOLD) & !1 | own & 1
}

/// Does what [`one_by_one`] does for the first few states, or for all, with vector instructions.
/// Tells for how many.
#[allow(unsafe_code, unused_variables)]
fn in_lanes(dfa: &Dfa, old: &[u32], first: usize, new: &mut [u32]) -> usize {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        // SAFETY: the processor has AVX2, which is all that the function needs.
        return unsafe { avx2::round(dfa, old, first, new) };
    }
    0
}

/// Resizes a table, and fills it up with zeros. A large one is cleared by all threads, since the
/// first touch of its pages is slow.
pub fn resize<T: Clone + Default + Send>(table: &mut Vec<T>, len: usize) {
    let more = len.saturating_sub(table.len());
    if more > TUNING.parallel_table {
        table.par_extend(rayon::iter::repeat_n(T::default(), more).with_min_len(CHUNK));
    } else {
        table.resize(len, T::default());
    }
}

/// Calls `work` on each chunk of the hashes with the number of its first state, on all threads.
fn in_chunks(new: &mut [u32], work: impl Fn(usize, &mut [u32]) + Sync) {
    if new.len() > CHUNK {
        new.par_chunks_mut(CHUNK)
            .enumerate()
            .for_each(|(index, new)| work(index * CHUNK, new));
    } else {
        work(0, new);
    }
}

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod avx2 {
    use std::arch::x86_64::*;
    use std::mem::transmute;

    use nerode_automata::Dfa;

    use super::{FACTOR, FOLD};

    const LANES: usize = 8;

    /// See [`in_lanes`](super::in_lanes). It takes the states of a complete DFA, eight at a time.
    #[target_feature(enable = "avx2")]
    pub fn round(dfa: &Dfa, old: &[u32], first: usize, new: &mut [u32]) -> usize {
        match (dfa.table(), dfa.alphabet().class_count()) {
            (None, _) | (_, 0) => 0,
            (_, 2) => round_of_width::<2>(dfa, old, first, new),
            (_, 3) => round_of_width::<3>(dfa, old, first, new),
            (_, 4) => round_of_width::<4>(dfa, old, first, new),
            _ => round_of_width::<ANY_WIDTH>(dfa, old, first, new),
        }
    }

    const ANY_WIDTH: usize = 0;

    /// With the `WIDTH` of a row known, the compiler unrolls the loop over it.
    #[target_feature(enable = "avx2")]
    fn round_of_width<const WIDTH: usize>(
        dfa: &Dfa,
        old: &[u32],
        first: usize,
        new: &mut [u32],
    ) -> usize {
        assert_eq!(old.len(), dfa.states());
        let classes = match WIDTH {
            ANY_WIDTH => dfa.alphabet().class_count(),
            known => known,
        };
        let table = dfa.table().unwrap_or_default();
        let rows = table[classes * first..].chunks_exact(LANES * classes);
        let (own, _) = old[first..].as_chunks::<LANES>();
        let (new, _) = new.as_chunks_mut::<LANES>();

        let factor = _mm256_set1_epi32(FACTOR as i32);
        let lowest_bit = _mm256_set1_epi32(1);
        for ((new, &own), rows) in new.iter_mut().zip(own).zip(rows) {
            // SAFETY: any 32 bytes are a vector.
            let own = unsafe { transmute::<[u32; LANES], __m256i>(own) };
            let mut sum = _mm256_mullo_epi32(own, factor);
            for class in 0..classes {
                // SAFETY: `rows` has a row of `classes` targets for each lane. A target is a state
                // of the DFA, and `old` has a hash for each of those.
                let successors = gather(|lane| unsafe {
                    old.get_unchecked(rows.get_unchecked(lane * classes + class).index())
                });
                sum = _mm256_mullo_epi32(_mm256_add_epi32(sum, successors), factor);
            }

            let folded = _mm256_xor_si256(sum, _mm256_srli_epi32::<FOLD>(sum));
            let acceptance = _mm256_and_si256(lowest_bit, own);
            let hashes = _mm256_or_si256(_mm256_andnot_si256(lowest_bit, folded), acceptance);
            // SAFETY: any 32 bytes are eight numbers.
            *new = unsafe { transmute::<__m256i, [u32; LANES]>(hashes) };
        }
        LANES * new.len()
    }

    /// A number for each lane. On an AMD EPYC, eight broadcasts and seven blends took half the time
    /// of the instruction that is made for this.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn gather<'a>(number: impl Fn(usize) -> &'a u32) -> __m256i {
        let all = |lane| _mm256_set1_ps(f32::from_bits(*number(lane)));
        let pair = |lane| _mm256_blend_ps::<0b1010_1010>(all(lane), all(lane + 1));
        let half = |lane| _mm256_blend_ps::<0b1100_1100>(pair(lane), pair(lane + 2));
        _mm256_castps_si256(_mm256_blend_ps::<0b1111_0000>(half(0), half(4)))
    }
}

#[cfg(test)]
mod tests {
    use nerode_automata::Alphabet;

    use super::*;

    #[test]
    fn a_round_gives_what_hashing_one_by_one_does() {
        let mut rng = fastrand::Rng::with_seed(1);
        for (states, classes) in itertools::iproduct!(1..40, 1..7) {
            let alphabet = Alphabet::from_names((0..classes).map(|class| class.to_string()));
            let table = (0..states * classes).map(|_| State::new(rng.usize(..states)));
            let dfa = Dfa::from_table(
                alphabet.into(),
                State(0),
                vec![true; states],
                table.collect(),
            );
            let dfa = dfa.unwrap();
            let old: Vec<u32> = (0..states).map(|_| rng.u32(..)).collect();

            let mut found = vec![0; states];
            round(&dfa, &old, &mut found);
            let mut expected = vec![0; states];
            one_by_one(&dfa, &old, 0, &mut expected);
            assert_eq!(found, expected, "{states} by {classes}");
        }
    }
}
