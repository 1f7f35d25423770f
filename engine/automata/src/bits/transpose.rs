//! Transposing square matrices of 64 by 64 bits.

#![allow(unsafe_code)]

type Square = [u64; 64];

/// Makes the rows of each square its columns, with the best instructions that the processor has.
pub fn transpose_each(squares: &mut [Square]) {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx512vbmi") && is_x86_feature_detected!("gfni") {
        // SAFETY: the processor has the instructions.
        return unsafe { x86::each_by_matrices(squares) };
    } else if is_x86_feature_detected!("avx2") {
        // SAFETY: the processor has the instructions.
        return unsafe { x86::each_by_swaps(squares) };
    }
    each_by_swaps(squares);
}

#[inline(always)]
fn each_by_swaps(squares: &mut [Square]) {
    for square in squares {
        let is_empty = square.iter().fold(0, |any, row| any | row) == 0;
        if !is_empty {
            by_swaps(square);
        }
    }
}

/// Swaps the upper right quarter with the lower left one, and then does so within each quarter,
/// down to single bits.
#[inline(always)]
fn by_swaps(block: &mut Square) {
    #[inline(always)]
    fn swap<const SIDE: usize>(block: &mut Square) {
        // The low `SIDE` bits of every `2 * SIDE`.
        let mask = u64::MAX / ((1 << SIDE) + 1);
        for rows in block.chunks_exact_mut(2 * SIDE) {
            let (upper, lower) = rows.split_at_mut(SIDE);
            for (upper, lower) in upper.iter_mut().zip(lower) {
                let differing = (*upper >> SIDE ^ *lower) & mask;
                *upper ^= differing << SIDE;
                *lower ^= differing;
            }
        }
    }
    swap::<32>(block);
    swap::<16>(block);
    swap::<8>(block);
    swap::<4>(block);
    swap::<2>(block);
    swap::<1>(block);
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;
    use std::array::from_fn;
    use std::mem::transmute;

    use super::Square;

    #[target_feature(enable = "avx2")]
    pub fn each_by_swaps(squares: &mut [Square]) {
        super::each_by_swaps(squares);
    }

    /// A square is 8 by 8 tiles, each of 8 by 8 bits. One instruction mirrors a row of tiles, and
    /// then the tiles change places.
    #[target_feature(enable = "avx512f,avx512vbmi,gfni")]
    pub fn each_by_matrices(squares: &mut [Square]) {
        // SAFETY: any 64 bytes are a vector.
        let bytes = |source: fn(usize) -> usize| unsafe {
            transmute::<[u8; 64], __m512i>(from_fn(|at| source(at) as u8))
        };
        // The affine transformation takes the rows of its matrix from the last to the first.
        let rows_to_tiles = bytes(|at| 8 * (7 - at % 8) + at / 8);
        let tiles_to_rows = bytes(|at| 8 * (at % 8) + at / 8);
        let identity = _mm512_set1_epi64(0x8040_2010_0804_0201_u64 as i64);
        let evens = _mm512_setr_epi64(0, 2, 4, 6, 8, 10, 12, 14);
        let odds = _mm512_setr_epi64(1, 3, 5, 7, 9, 11, 13, 15);
        for square in squares {
            // SAFETY: both are 512 bytes, any of which are valid.
            let mut tiles = unsafe { transmute::<Square, [__m512i; 8]>(*square) };
            for row in &mut tiles {
                *row = _mm512_gf2p8affine_epi64_epi8::<0>(
                    identity,
                    _mm512_permutexvar_epi8(rows_to_tiles, *row),
                );
            }
            // Three times, the even tiles are dealt to the upper half and the odd ones to the
            // lower.
            for _ in 0..3 {
                let before = tiles;
                for pair in 0..4 {
                    tiles[pair] =
                        _mm512_permutex2var_epi64(before[2 * pair], evens, before[2 * pair + 1]);
                    tiles[4 + pair] =
                        _mm512_permutex2var_epi64(before[2 * pair], odds, before[2 * pair + 1]);
                }
            }
            for row in &mut tiles {
                *row = _mm512_permutexvar_epi8(tiles_to_rows, *row);
            }
            // SAFETY: as above.
            *square = unsafe { transmute::<[__m512i; 8], Square>(tiles) };
        }
    }
}

#[cfg(test)]
mod tests {
    use itertools::iproduct;

    use super::*;

    #[test]
    fn rows_and_columns_change_places() {
        let mut rng = fastrand::Rng::with_seed(1);
        let rows: Square = std::array::from_fn(|_| rng.u64(..));
        for transpose in [transpose_each, each_by_swaps] {
            let mut squares = [rows];
            transpose(&mut squares);
            let bit = |square: &Square, row: usize, column: usize| square[row] >> column & 1;
            assert!(
                iproduct!(0..64, 0..64)
                    .all(|(row, column)| bit(&rows, row, column) == bit(&squares[0], column, row))
            );
        }
    }
}
