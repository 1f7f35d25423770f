//! Finding the states whose hashes may not be unique, without a branch or a table.
//!
//! The filter has 16 slots for each state, and each hash falls into one. A state that is alone in
//! its slot has a unique hash, which is true of most.

use nerode_automata::State;
use rayon::prelude::*;

use super::hashing::{CHUNK, resize};
use crate::tuning::TUNING;

/// A thread picks out its own hashes from this many at a time.
const HASHES_AT_ONCE: usize = 4096;
/// The states that [`select`] collects on the stack before it appends them.
const BUFFER: usize = 256;

#[derive(Debug, Default)]
pub struct Filter {
    /// Each word has 32 slots. Its low half tells whether a hash has fallen into each, and its high
    /// half whether several have.
    words: Vec<u64>,
}

#[derive(Clone, Copy)]
struct Slot {
    word: usize,
    bit: u32,
}

impl Slot {
    /// The slot of a hash in a filter of this many words.
    #[inline(always)]
    fn of(hash: u32, words: u64) -> Self {
        Self {
            word: ((u64::from(hash) * words) >> 32) as usize,
            bit: hash >> 1 & 31,
        }
    }

    /// Notes in its word that a hash has fallen into it.
    #[inline(always)]
    fn hit(self, word: &mut u64) {
        let again = *word << 32 & 1 << 32 << self.bit;
        *word |= again | 1 << self.bit;
    }

    #[inline(always)]
    fn is_shared(self, filter: &[u64]) -> bool {
        filter[self.word] >> 32 >> self.bit & 1 == 1
    }
}

impl Filter {
    /// The states that share their slot with another, in order.
    #[inline]
    pub fn doubtful(&mut self, hashes: &[u32]) -> Vec<State> {
        let filter = &mut self.words;
        filter.clear();
        resize(filter, hashes.len().div_ceil(2));
        let words = filter.len() as u64;
        if hashes.len() >= TUNING.parallel_table && rayon::current_num_threads() > 1 {
            fill_in_parallel(filter, hashes);
            return select_in_parallel(filter, hashes);
        }

        for &hash in hashes {
            let slot = Slot::of(hash, words);
            slot.hit(&mut filter[slot.word]);
        }
        let mut doubtful = Vec::new();
        select(&mut doubtful, 0, hashes, |hash| {
            Slot::of(hash, words).is_shared(filter)
        });
        doubtful
    }
}

/// Each thread reads every hash, and notes those that fall into its part of the filter.
fn fill_in_parallel(filter: &mut [u64], hashes: &[u32]) {
    let words = filter.len() as u64;
    let threads = rayon::current_num_threads().min(TUNING.threads_of_filter);
    let length = filter.len().div_ceil(threads);
    let fill = |(index, part): (usize, &mut [u64])| {
        let first = index * length;
        let is_own = |hash| Slot::of(hash, words).word.wrapping_sub(first) < length;
        let mut own = Vec::new();
        for hashes in hashes.chunks(HASHES_AT_ONCE) {
            select(&mut own, 0, hashes, is_own);
            for &position in &own {
                let slot = Slot::of(hashes[position], words);
                slot.hit(&mut part[slot.word - first]);
            }
        }
    };
    filter.par_chunks_mut(length).enumerate().for_each(fill);
}

fn select_in_parallel(filter: &[u64], hashes: &[u32]) -> Vec<State> {
    let words = filter.len() as u64;
    let is_doubtful = |hash| Slot::of(hash, words).is_shared(filter);
    let of_chunk = |(index, hashes): (usize, &[u32])| {
        let mut kept = Vec::new();
        select(&mut kept, index * CHUNK, hashes, is_doubtful);
        kept.shrink_to_fit();
        kept
    };
    let chunks: Vec<_> = hashes.par_chunks(CHUNK).enumerate().map(of_chunk).collect();
    chunks.concat()
}

/// Lists the states, from `first` on, whose hashes are wanted. There is no branch on that: each
/// state is written down, and is overwritten by the next unless it is wanted.
#[inline]
fn select(kept: &mut Vec<State>, first: usize, hashes: &[u32], wanted: impl Fn(u32) -> bool) {
    kept.clear();
    let mut buffer = [State(0); BUFFER];
    for (hashes, first) in hashes.chunks(BUFFER).zip((first as u32..).step_by(BUFFER)) {
        let mut count = 0;
        for (&hash, state) in hashes.iter().zip(first..) {
            buffer[count % BUFFER] = State(state);
            count += usize::from(wanted(hash));
        }
        kept.extend_from_slice(&buffer[..count]);
    }
}
