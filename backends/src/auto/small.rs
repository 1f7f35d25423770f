//! DFAs of a few dozen states over a few classes, without a hash and without allocating.
//!
//! A pass takes one class, and splits every block by the blocks that its states go to. A pair of blocks is
//! a small number, so a plain array finds the first state that has it. The only branch on the data is
//! whether to do another pass. A DFA that splits one state at a time is left to the other kernels.

use nerode_automata::{Dfa, State};

/// The most states, with one for a sink.
pub const SLOTS: usize = 64;
const MAX_CLASSES: usize = 4;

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
    /// The blocks of a DFA that [fits], each named after its last state. The state after those of the DFA is a
    /// sink, which the missing transitions lead to. There are none if the passes split too slowly.
    #[inline(never)]
    pub fn partition(&mut self, dfa: &Dfa) -> Option<[u8; SLOTS]> {
        let (sink, classes) = (dfa.states() % SLOTS, dfa.alphabet().class_count());
        let (mut columns, mut blocks) = ([[sink as u8; SLOTS]; MAX_CLASSES], [0; SLOTS]);
        blocks
            .iter_mut()
            .zip(dfa.accepting())
            .for_each(|(block, &accepts)| *block = u8::from(accepts));
        if let (Some(table), 2) = (dfa.table(), classes) {
            for (state, row) in table.as_chunks::<2>().0.iter().enumerate() {
                [columns[0][state % SLOTS], columns[1][state % SLOTS]] =
                    row.map(|target| target.0 as u8);
            }
        } else {
            for state in State::range(sink) {
                dfa.row(state)
                    .iter()
                    .for_each(|(class, target)| columns[class][state.index()] = target.0 as u8);
            }
        }
        #[cfg(target_arch = "x86_64")]
        if sink < 16 && is_x86_feature_detected!("ssse3") {
            #[allow(unsafe_code)]
            // SAFETY: the processor has just been found to have SSSE3, which is all that the function needs.
            unsafe {
                in_lanes(&columns[..classes], sink, &mut blocks)
            };
            return Some(blocks);
        }
        self.by_array(&columns[..classes], sink, &mut blocks)
            .then_some(blocks)
    }

    fn by_array(&mut self, columns: &[[u8; SLOTS]], sink: usize, blocks: &mut [u8; SLOTS]) -> bool {
        let (mut pairs, mut count, mut idle) = ([0u16; SLOTS], 0, 0);
        for (pass, column) in columns.iter().cycle().enumerate() {
            for state in 0..sink + 1 {
                let pair = usize::from(blocks[state]) * SLOTS
                    + usize::from(blocks[usize::from(column[state]) % SLOTS]);
                (pairs[state], self.owners[pair % (SLOTS * SLOTS)]) = (pair as u16, state as u8);
            }
            let before = std::mem::take(&mut count);
            for state in 0..sink + 1 {
                blocks[state] = self.owners[usize::from(pairs[state]) % (SLOTS * SLOTS)];
                count += usize::from(blocks[state] == state as u8);
            }
            idle = if count == before { idle + 1 } else { 0 };
            if idle == columns.len() || count > sink {
                break;
            } else if idle == 0 && pass >= 3 * columns.len() && count <= 4 * pass / columns.len() {
                return false;
            }
        }
        true
    }
}

/// The same passes with a state in each byte lane of a vector, where a pair of blocks fits in a byte.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "ssse3")]
fn in_lanes(columns: &[[u8; SLOTS]], sink: usize, blocks: &mut [u8; SLOTS]) {
    use std::arch::x86_64::*;

    let load = |bytes: &[u8; SLOTS]| {
        let halves = bytes.as_chunks().0;
        _mm_set_epi64x(i64::from_le_bytes(halves[1]), i64::from_le_bytes(halves[0]))
    };
    // Only the lanes up to the sink's count.
    let agree = |a, b| _mm_movemask_epi8(_mm_cmpeq_epi8(a, b)).trailing_ones() as usize > sink;
    let (lanes, mut current, mut idle) = (
        load(&std::array::from_fn(|lane| lane as u8)),
        load(blocks),
        0,
    );
    for column in columns.iter().cycle() {
        let pairs = _mm_or_si128(
            _mm_slli_epi16(current, 4),
            _mm_shuffle_epi8(current, load(column)),
        );
        let (mut state, mut lasts) = (_mm_setzero_si128(), _mm_setzero_si128());
        for _ in 0..sink + 1 {
            lasts = _mm_max_epu8(
                lasts,
                _mm_and_si128(state, _mm_cmpeq_epi8(pairs, _mm_shuffle_epi8(pairs, state))),
            );
            state = _mm_add_epi8(state, _mm_set1_epi8(1));
        }
        idle = if agree(std::mem::replace(&mut current, lasts), lasts) {
            idle + 1
        } else {
            0
        };
        if idle == columns.len() || agree(current, lanes) {
            break;
        }
    }
    let halves =
        [current, _mm_srli_si128(current, 8)].map(|half| _mm_cvtsi128_si64(half).to_le_bytes());
    blocks[..16].copy_from_slice(halves.as_flattened());
}
