//! DFAs of a few dozen states over a few classes, without allocating.
//!
//! A pass takes one class, and splits every block by the blocks that its states go to. A pair of
//! blocks is a small number, so a plain array finds the last state that has it. The only branch on
//! the data is whether to do another pass. A DFA that splits one state at a time is left to the
//! other kernels.
//!
//! Where the states fit in the bytes of a vector, hashes nearly always find the blocks first.

use nerode_automata::{Dfa, State};

use crate::tuning::TUNING;

/// The most states, with one for a sink.
pub const SLOTS: usize = 64;
const MAX_CLASSES: usize = 4;
/// The bytes of half a vector, within which one instruction can permute them.
#[cfg(target_arch = "x86_64")]
const LANES: usize = 16;

/// For each state, its target on one class. Indices are taken modulo `SLOTS`, which changes none of
/// them, and spares the checks of bounds.
type Column = [u8; SLOTS];

pub fn fits(dfa: &Dfa) -> bool {
    (1..SLOTS).contains(&dfa.states()) && dfa.alphabet().class_count() <= MAX_CLASSES
}

#[derive(Debug)]
pub struct Small {
    /// For each pair of blocks a state that has it. An entry is written before it is read.
    owners: Box<[u8; SLOTS * SLOTS]>,
}

impl Default for Small {
    fn default() -> Self {
        Self {
            owners: Box::new([0; _]),
        }
    }
}

impl Small {
    /// The blocks of a DFA that [fits], each named after its last state. The state after those of
    /// the DFA is a sink, which the missing transitions lead to. There are none if the passes split
    /// too slowly.
    #[inline(never)]
    pub fn partition(&mut self, dfa: &Dfa) -> Option<[u8; SLOTS]> {
        let sink = dfa.states() % SLOTS;
        let classes = dfa.alphabet().class_count();
        let mut blocks = [0; SLOTS];
        for (block, &accepts) in blocks.iter_mut().zip(dfa.accepting()) {
            *block = u8::from(accepts);
        }
        let mut columns = [[sink as u8; SLOTS]; MAX_CLASSES];
        fill_columns(dfa, sink, &mut columns);

        #[cfg(target_arch = "x86_64")]
        if sink < LANES && is_x86_feature_detected!("avx2") {
            #[allow(unsafe_code)]
            // SAFETY: the processor has AVX2, which is all that the function needs.
            let has_finished = unsafe { by_hashes(&columns[..classes], sink, &mut blocks) };
            if has_finished {
                return Some(blocks);
            }
        }
        let has_finished = self.by_array(&columns[..classes], sink, &mut blocks);
        has_finished.then_some(blocks)
    }

    /// Runs passes until the blocks are final, or split too slowly. Tells whether they are final.
    fn by_array(&mut self, columns: &[Column], sink: usize, blocks: &mut [u8; SLOTS]) -> bool {
        let mut pairs = [0u16; SLOTS];
        let mut block_count = 0;
        // How many passes in a row have split nothing.
        let mut idle = 0;
        for (pass, column) in columns.iter().cycle().enumerate() {
            for state in 0..sink + 1 {
                let target = usize::from(column[state]) % SLOTS;
                let pair = usize::from(blocks[state]) * SLOTS + usize::from(blocks[target]);
                pairs[state] = pair as u16;
                self.owners[pair % (SLOTS * SLOTS)] = state as u8;
            }

            let before = block_count;
            block_count = 0;
            for state in 0..sink + 1 {
                blocks[state] = self.owners[usize::from(pairs[state]) % (SLOTS * SLOTS)];
                block_count += usize::from(blocks[state] == state as u8);
            }

            idle = if block_count == before { idle + 1 } else { 0 };
            if idle == columns.len() || block_count > sink {
                break;
            }
            if idle == 0
                && pass >= TUNING.small_rounds * columns.len()
                && block_count <= TUNING.small_blocks_of_round * pass / columns.len()
            {
                return false;
            }
        }
        true
    }
}

/// Writes the transitions of the states before the sink into the columns.
#[inline(always)]
fn fill_columns(dfa: &Dfa, sink: usize, columns: &mut [Column; MAX_CLASSES]) {
    if let (Some(table), 2) = (dfa.table(), dfa.alphabet().class_count()) {
        let (rows, _) = table.as_chunks::<2>();
        for (state, &[first, second]) in rows.iter().enumerate() {
            columns[0][state % SLOTS] = first.0 as u8;
            columns[1][state % SLOTS] = second.0 as u8;
        }
    } else {
        for state in State::range(sink) {
            for (class, target) in dfa.row(state).iter() {
                columns[class][state.index()] = target.0 as u8;
            }
        }
    }
}

/// Groups the states by hashes, and tells whether that gives a partition that no pass would split.
/// If so, it is the coarsest, since equivalent states have equal hashes. If not, the blocks stay.
///
/// Each half of a vector has a byte for each state, and the two halves are hashed differently.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn by_hashes(columns: &[Column], sink: usize, blocks: &mut [u8; SLOTS]) -> bool {
    use std::arch::x86_64::*;

    let load = |bytes: &[u8; SLOTS]| {
        let (words, _) = bytes.as_chunks();
        let half = _mm_set_epi64x(i64::from_le_bytes(words[1]), i64::from_le_bytes(words[0]));
        _mm256_broadcastsi128_si256(half)
    };
    // Each half of a byte picks a byte of a table.
    let table = |[a, b, c, d]: [u64; 4]| _mm256_set_epi64x(a as i64, b as i64, c as i64, d as i64);
    let [for_low, for_high] = SCRAMBLERS.map(table);
    let low_half = |bytes| _mm256_and_si256(bytes, _mm256_set1_epi8(0xf));
    let scramble = |bytes| {
        let low = _mm256_shuffle_epi8(for_low, low_half(bytes));
        let high = _mm256_shuffle_epi8(for_high, low_half(_mm256_srli_epi16::<4>(bytes)));
        _mm256_xor_si256(low, high)
    };

    let accepting = load(blocks);
    let mut hashes = accepting;
    for _ in 0..sink.div_ceil(TUNING.rounds_in_bytes) {
        for _ in 0..TUNING.rounds_in_bytes {
            for column in columns {
                let of_targets = _mm256_shuffle_epi8(hashes, load(column));
                hashes = _mm256_add_epi8(scramble(hashes), of_targets);
            }
        }

        // Each lane finds the last state that has its hash. `state` has one state in all lanes.
        let mut state = _mm256_setzero_si256();
        let mut lasts = _mm256_setzero_si256();
        for _ in 0..sink + 1 {
            let in_one_half = _mm256_cmpeq_epi8(hashes, _mm256_shuffle_epi8(hashes, state));
            let in_the_other = _mm256_permute2x128_si256::<1>(in_one_half, in_one_half);
            let in_both = _mm256_and_si256(in_one_half, in_the_other);
            lasts = _mm256_blendv_epi8(lasts, state, in_both);
            state = _mm256_add_epi8(state, _mm256_set1_epi8(1));
        }

        // The lanes after the sink's are copies of it.
        let is_uniform = |values| {
            let of_lasts = _mm256_shuffle_epi8(values, lasts);
            _mm256_movemask_epi8(_mm256_cmpeq_epi8(values, of_lasts)) == !0
        };
        let is_stable = |column| is_uniform(_mm256_shuffle_epi8(lasts, load(column)));
        if is_uniform(accepting) && columns.iter().all(is_stable) {
            let first = _mm256_extract_epi64::<0>(lasts).to_le_bytes();
            let second = _mm256_extract_epi64::<1>(lasts).to_le_bytes();
            blocks[..LANES].copy_from_slice([first, second].as_flattened());
            return true;
        }
    }
    false
}

/// For each half of a byte and each half of a vector, 16 bytes that were drawn at random. They map
/// no two bytes to one: the low half of a byte is permuted into the high half, and that into the low.
#[cfg(target_arch = "x86_64")]
const SCRAMBLERS: [[u64; 4]; 2] = [
    [
        0x25a3_0de0_695e_3787,
        0x7bb7_ff1e_c7d0_9d46,
        0x0eeb_cb7c_47f6_2037,
        0xa565_8cd9_51bf_109f,
    ],
    [
        0x0a08_0e0d_050b_0201,
        0x0304_0700_0f09_060c,
        0x0901_070a_040e_0008,
        0x0502_0d06_0c0b_030f,
    ],
];
