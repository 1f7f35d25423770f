//! DFAs of a few dozen states over a few classes, without a hash and without allocating.
//!
//! A pass takes one class, and splits every block by the blocks that its states go to. A pair of
//! blocks is a small number, so a plain array finds the last state that has it. The only branch on
//! the data is whether to do another pass. A DFA that splits one state at a time is left to the
//! other kernels.

use nerode_automata::{Dfa, State};

use crate::tuning::TUNING;

/// The most states, with one for a sink.
pub const SLOTS: usize = 64;
const MAX_CLASSES: usize = 4;
/// The bytes of a vector.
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
        if sink < LANES && is_x86_feature_detected!("ssse3") {
            #[allow(unsafe_code)]
            // SAFETY: the processor has just been found to have SSSE3, which is all that the
            // function needs.
            unsafe {
                in_lanes(&columns[..classes], sink, &mut blocks)
            };
            return Some(blocks);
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

/// The same passes with a state in each byte lane of a vector, where a pair of blocks fits in a
/// byte.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "ssse3")]
fn in_lanes(columns: &[Column], sink: usize, blocks: &mut [u8; SLOTS]) {
    use std::arch::x86_64::*;

    let load = |bytes: &[u8; SLOTS]| {
        let (halves, _) = bytes.as_chunks();
        _mm_set_epi64x(i64::from_le_bytes(halves[1]), i64::from_le_bytes(halves[0]))
    };
    // The lanes after the sink's are ignored.
    let agree = |a, b| _mm_movemask_epi8(_mm_cmpeq_epi8(a, b)).trailing_ones() as usize > sink;
    let singletons = load(&std::array::from_fn(|lane| lane as u8));
    let mut current = load(blocks);
    let mut idle = 0;
    for column in columns.iter().cycle() {
        let of_targets = _mm_shuffle_epi8(current, load(column));
        let pairs = _mm_or_si128(_mm_slli_epi16(current, 4), of_targets);

        // Each lane finds the last state that has its pair. `state` has one state in all lanes.
        let mut state = _mm_setzero_si128();
        let mut lasts = _mm_setzero_si128();
        for _ in 0..sink + 1 {
            let has_its_pair = _mm_cmpeq_epi8(pairs, _mm_shuffle_epi8(pairs, state));
            lasts = _mm_max_epu8(lasts, _mm_and_si128(state, has_its_pair));
            state = _mm_add_epi8(state, _mm_set1_epi8(1));
        }

        idle = if agree(current, lasts) { idle + 1 } else { 0 };
        current = lasts;
        if idle == columns.len() || agree(current, singletons) {
            break;
        }
    }

    let halves =
        [current, _mm_srli_si128(current, 8)].map(|half| _mm_cvtsi128_si64(half).to_le_bytes());
    blocks[..LANES].copy_from_slice(halves.as_flattened());
}
