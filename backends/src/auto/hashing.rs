//! A round of hashing: each state's hash is replaced by a hash of its own and its successors'.

use nerode_automata::{Dfa, State};
use rayon::prelude::*;

use crate::tuning::TUNING;

/// The states in one parallel task.
pub const CHUNK: usize = TUNING.states_of_task;

/// The lowest bit of a hash stays the acceptance of its state, so that states with
/// equal hashes agree on that exactly.
pub fn round<T: Copy + Into<u32> + Sync>(dfa: &Dfa, old: &[T], new: &mut [u32]) {
    in_chunks(new, |first, new| {
        let own = &old[first..];
        match (dfa.table(), dfa.alphabet().class_count()) {
            (Some(table), 2) => hash_rows(fixed_rows::<2, T>(table, first, old), own, new),
            (Some(table), 3) => hash_rows(fixed_rows::<3, T>(table, first, old), own, new),
            (Some(table), 4) => hash_rows(fixed_rows::<4, T>(table, first, old), own, new),
            (Some(table), classes @ 1..) => {
                let rows = table[classes * first..].chunks_exact(classes);
                hash_rows(rows.map(|row| target_hashes(row, old)), own, new);
            }
            _ => {
                // The rows of a partial DFA differ in their classes, so those are hashed too.
                let labelled = |state| {
                    dfa.row(State::new(state)).iter().map(|(class, target)| {
                        u64::from(class.0 + 1) << 32 | u64::from(old[target].into())
                    })
                };
                hash_rows((first..dfa.states()).map(labelled), own, new);
            }
        }
    });
}

/// The hashes of the targets of each state from `first` on, in a table with `K` classes. With the
/// length of a row known, the compiler unrolls the loop over it.
#[inline(always)]
fn fixed_rows<'a, const K: usize, T: Copy + Into<u32>>(
    table: &'a [State],
    first: usize,
    old: &'a [T],
) -> impl Iterator<Item = impl Iterator<Item = u64>> {
    let (rows, _) = table[K * first..].as_chunks::<K>();
    rows.iter().map(move |row| target_hashes(row, old))
}

#[inline]
fn target_hashes<'a, T: Copy + Into<u32>>(
    row: &'a [State],
    old: &'a [T],
) -> impl Iterator<Item = u64> {
    row.iter().map(|&target| old[target].into().into())
}

#[inline]
fn hash_rows<T: Copy + Into<u32>>(
    rows: impl Iterator<Item = impl Iterator<Item = u64>>,
    old: &[T],
    new: &mut [u32],
) {
    for ((new, &own), row) in new.iter_mut().zip(old).zip(rows) {
        let own: u32 = own.into();
        let sum = row.fold(u64::from(own) + 0x5851_f42d, |sum, value| {
            sum.wrapping_mul(0xd6e8_feb8_6659_fd93).wrapping_add(value)
        });
        let hash = (sum.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as u32;
        *new = hash & !1 | own & 1;
    }
}

/// Like [`round`], for a DFA that already has hashes. With two classes, the processor may have a
/// faster way.
pub fn next_round(dfa: &Dfa, old: &[u32], new: &mut [u32]) {
    #[cfg(target_arch = "x86_64")]
    if dfa.table().is_some()
        && dfa.alphabet().class_count() == 2
        && is_x86_feature_detected!("avx2")
    {
        #[allow(unsafe_code)]
        // SAFETY: the processor has just been found to have AVX2, which is all that the function
        // needs.
        return in_chunks(new, |first, new| unsafe {
            round_with_avx2(dfa, old, first, new)
        });
    }
    round(dfa, old, new);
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

/// The hashes of the states from `first` on, eight at a time, for a table with two classes.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
#[allow(unsafe_code)]
fn round_with_avx2(dfa: &Dfa, old: &[u32], first: usize, new: &mut [u32]) {
    use std::arch::x86_64::*;

    assert_eq!(old.len(), dfa.states());
    let mixed = |lanes, factors| {
        let product = _mm256_mullo_epi32(lanes, factors);
        _mm256_xor_si256(product, _mm256_srli_epi32(product, 15))
    };
    let hash_eight = |targets: &[State; 16], own: &[u32; 8]| {
        // SAFETY: the loads are within `targets`. Each target is a state, and so an index into
        // `old`.
        let (low, high) = unsafe {
            let gather = |at: usize| {
                let indices = _mm256_loadu_si256(targets[at..].as_ptr().cast());
                _mm256_i32gather_epi32(old.as_ptr().cast(), indices, 4)
            };
            (gather(0), gather(8))
        };
        // SAFETY: the array has the 32 bytes that are loaded.
        let own = unsafe { _mm256_loadu_si256(own.as_ptr().cast()) };

        // Each half of this is the factor for one class.
        let factors = _mm256_set1_epi64x(0x5851_f42d_4c95_7f2d);
        // Adding neighbours leaves the four pairs of states in the order 0, 2, 1, 3.
        let sums = _mm256_hadd_epi32(mixed(low, factors), mixed(high, factors));
        let sums = _mm256_permute4x64_epi64(sums, 0b11_01_10_00);
        let hashes = mixed(_mm256_add_epi32(sums, own), _mm256_set1_epi32(0x2c1b_3c6d));

        let one = _mm256_set1_epi32(1);
        let acceptance = _mm256_and_si256(one, own);
        let hashes = _mm256_or_si256(_mm256_andnot_si256(one, hashes), acceptance);
        // SAFETY: any 32 bytes are eight numbers.
        unsafe { std::mem::transmute::<__m256i, [u32; 8]>(hashes) }
    };

    let states = first..first + new.len();
    let table = dfa.table().unwrap_or_default();
    let (rows, last_rows) = table[2 * states.start..2 * states.end].as_chunks();
    let (own, last_own) = old[states].as_chunks();
    let (new, last_new) = new.as_chunks_mut();
    for ((new, rows), own) in new.iter_mut().zip(rows).zip(own) {
        *new = hash_eight(rows, own);
    }

    // The last few states are repeated until they fill the lanes.
    if !last_new.is_empty() {
        let rows = std::array::from_fn(|cell| last_rows[cell % last_rows.len()]);
        let own = std::array::from_fn(|state| last_own[state % last_own.len()]);
        last_new.copy_from_slice(&hash_eight(&rows, &own)[..last_own.len()]);
    }
}
