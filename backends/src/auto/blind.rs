//! A blind round: each state's hash is replaced by a hash of its own and its successors'.

use nerode_automata::{Dfa, State};
use rayon::prelude::*;

/// The states in one parallel task.
pub const CHUNK: usize = 1 << 16;

/// The lowest bit of a hash stays the acceptance of its state, so that states with
/// equal hashes agree on that exactly.
pub fn round<T: Copy + Into<u32> + Sync>(dfa: &Dfa, old: &[T], new: &mut [u32]) {
    in_chunks(new, |first, new| {
        match (dfa.table(), dfa.alphabet().class_count()) {
            (Some(table), 2) => hash_rows(
                table[2 * first..]
                    .as_chunks::<2>()
                    .0
                    .iter()
                    .map(|row| plain(row, old)),
                &old[first..],
                new,
            ),
            (Some(table), 3) => hash_rows(
                table[3 * first..]
                    .as_chunks::<3>()
                    .0
                    .iter()
                    .map(|row| plain(row, old)),
                &old[first..],
                new,
            ),
            (Some(table), 4) => hash_rows(
                table[4 * first..]
                    .as_chunks::<4>()
                    .0
                    .iter()
                    .map(|row| plain(row, old)),
                &old[first..],
                new,
            ),
            (Some(table), k @ 1..) => hash_rows(
                table[k * first..]
                    .chunks_exact(k)
                    .map(|row| plain(row, old)),
                &old[first..],
                new,
            ),
            _ => {
                let labelled = |state| {
                    dfa.row(State::new(state)).iter().map(|(class, target)| {
                        u64::from(class.0 + 1) << 32 | u64::from(old[target].into())
                    })
                };
                hash_rows((first..dfa.states()).map(labelled), &old[first..], new);
            }
        }
    });
}

#[inline]
fn plain<'a, T: Copy + Into<u32>>(row: &'a [State], old: &'a [T]) -> impl Iterator<Item = u64> {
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
        *new = (sum.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as u32 & !1 | own & 1;
    }
}

/// Like [`round`], for a DFA that already has hashes. With two classes, the processor may have a faster way.
pub fn next_round(dfa: &Dfa, old: &[u32], new: &mut [u32]) {
    #[cfg(target_arch = "x86_64")]
    if dfa.table().is_some()
        && dfa.alphabet().class_count() == 2
        && is_x86_feature_detected!("avx2")
    {
        #[allow(unsafe_code)]
        // SAFETY: the processor has just been found to have AVX2, which is all that the function needs.
        return in_chunks(new, |first, new| unsafe { gathering(dfa, old, first, new) });
    }
    round(dfa, old, new);
}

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
fn gathering(dfa: &Dfa, old: &[u32], first: usize, new: &mut [u32]) {
    use std::arch::x86_64::*;

    assert_eq!(old.len(), dfa.states());
    let stirred = |lanes, factors| {
        let product = _mm256_mullo_epi32(lanes, factors);
        _mm256_xor_si256(product, _mm256_srli_epi32(product, 15))
    };
    let eight = |targets: &[State; 16], own: &[u32; 8]| {
        // SAFETY: the loads are within the two arrays. Each target is a state, and so an index into `old`.
        let (low, high, own) = unsafe {
            let gather = |at: usize| {
                _mm256_i32gather_epi32(
                    old.as_ptr().cast(),
                    _mm256_loadu_si256(targets[at..].as_ptr().cast()),
                    4,
                )
            };
            (
                gather(0),
                gather(8),
                _mm256_loadu_si256(own.as_ptr().cast()),
            )
        };
        let (factors, one) = (
            _mm256_set1_epi64x(0x5851_f42d_4c95_7f2d),
            _mm256_set1_epi32(1),
        );
        // Adding neighbours leaves the four pairs of states in the order 0, 2, 1, 3.
        let sums = _mm256_permute4x64_epi64(
            _mm256_hadd_epi32(stirred(low, factors), stirred(high, factors)),
            0b11_01_10_00,
        );
        let hashes = stirred(_mm256_add_epi32(sums, own), _mm256_set1_epi32(0x2c1b_3c6d));
        // SAFETY: any 32 bytes are eight numbers.
        unsafe {
            std::mem::transmute::<__m256i, [u32; 8]>(_mm256_or_si256(
                _mm256_andnot_si256(one, hashes),
                _mm256_and_si256(one, own),
            ))
        }
    };
    let states = first..first + new.len();
    let (rows, last_rows) =
        dfa.table().unwrap_or_default()[2 * states.start..2 * states.end].as_chunks();
    let ((own, last_own), (new, last)) = (old[states].as_chunks(), new.as_chunks_mut());
    new.iter_mut()
        .zip(rows)
        .zip(own)
        .for_each(|((new, rows), own)| *new = eight(rows, own));
    if !last.is_empty() {
        let rows = std::array::from_fn(|cell| last_rows[cell % last_rows.len()]);
        last.copy_from_slice(
            &eight(
                &rows,
                &std::array::from_fn(|state| last_own[state % last_own.len()]),
            )[..last_own.len()],
        );
    }
}
