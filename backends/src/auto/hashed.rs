//! Moore's rounds, made cheap: first hashed and blind, then exact on the few states still in doubt.
//!
//! 1. Each blind round replaces a state's hash by a hash of its own and its successors'. There is no
//!    table and no branch. Equivalent states always get equal hashes, so a state whose hash is
//!    unique is settled for good.
//! 2. States with equal hashes form a block, under its first state.
//! 3. Each exact round compares the other states with the first of their block, and regroups those
//!    that differ. A round in which none differs proves the partition, whatever the hashes did.
//!
//! The rounds stop after O(m log n) work in all, and sooner where they split little. Hopcroft's
//! algorithm goes on from there.

use nerode_automata::{Dfa, Limits, Refusal, State, mix};
use rayon::prelude::*;

use super::Progress;
use crate::support::signature::{Signatures, same_successors, split_by_acceptance};

/// The exact rounds may look at each state this many times, on average.
const EXACT_ROUNDS: usize = 8;
/// The states in one parallel task.
const CHUNK: usize = 1 << 16;

#[derive(Debug, Default)]
pub struct Hashed {
    hashes: Vec<u32>,
    /// For each range of hashes: in the low half of a word whether one occurs, in the high half
    /// whether several do.
    filter: Vec<u64>,
    sample: Vec<u32>,
    /// The states that are not the first of their block.
    followers: Vec<State>,
    moves: Vec<(State, State)>,
    signatures: Signatures,
}

impl Hashed {
    /// The DFA has a state, and is complete or has no dead state. If this stalls, the blocks keep
    /// equivalent states together.
    pub fn partition(
        &mut self,
        dfa: &Dfa,
        blocks: &mut Vec<u32>,
        limits: &Limits,
    ) -> Result<Progress, Refusal> {
        let states = dfa.states();
        resize(blocks, states);
        // A round learns little where almost all states agree on acceptance.
        let accepting = dfa.accepting().iter().map(|&accepts| u32::from(accepts)).sum::<u32>() as usize;
        if accepting.min(states - accepting) <= states / 16 || !self.hash(dfa, blocks, limits)? {
            split_by_acceptance(dfa, blocks);
            return Ok(Progress::Stalled);
        }
        self.group(blocks);
        let mut credit = EXACT_ROUNDS * states;
        while !self.followers.is_empty() {
            let Some(rest) = credit.checked_sub(self.followers.len()) else { return Ok(Progress::Stalled) };
            limits.check_time()?;
            credit = rest;
            if !self.exact_round(dfa, blocks) {
                return Ok(Progress::Finished);
            }
        }
        Ok(Progress::AllDistinct)
    }

    /// Runs blind rounds while they pay. Returns false if they tell next to nothing apart.
    fn hash(&mut self, dfa: &Dfa, spare: &mut Vec<u32>, limits: &Limits) -> Result<bool, Refusal> {
        let states = dfa.states();
        resize(&mut self.hashes, states);
        blind_round(dfa, dfa.accepting(), &mut self.hashes);
        let mut round = |hashes: &mut Vec<u32>| {
            blind_round(dfa, hashes, spare);
            std::mem::swap(hashes, spare);
            limits.check_time()
        };

        // After r rounds a hash has seen the acceptance of 1 + k + … + kʳ states, and about
        // log n + 6 bits leave few states in doubt.
        let degree = dfa.transitions().div_ceil(states).max(2);
        let mut seen = 1 + degree;
        while seen < states.ilog2() as usize + 6 {
            round(&mut self.hashes)?;
            seen = 1 + seen * degree;
        }
        if states < 1024 {
            return Ok(true);
        }

        // That holds for a random DFA. For any other, a sample tells whether to go on.
        let size = 8 * states.isqrt();
        let mut distinct = self.distinct_in_sample(size);
        for _ in 0..2 * states.ilog2() {
            if size - distinct <= 4 {
                break;
            }
            round(&mut self.hashes)?;
            let before = std::mem::replace(&mut distinct, self.distinct_in_sample(size));
            if distinct.saturating_sub(before) <= (size - before).min(before) / 8 {
                break;
            }
        }
        // A few blocks that no longer split may be the answer, so only the extreme is given up.
        Ok(distinct > 2)
    }

    fn distinct_in_sample(&mut self, size: usize) -> usize {
        let stride = self.hashes.len() / size;
        self.sample.clear();
        self.sample
            .extend((0..size).map(|at| self.hashes[at * stride + mix(1 << 32, at as u64) as usize % stride]));
        self.sample.sort_unstable();
        self.sample.chunk_by(|a, b| a == b).count()
    }

    /// Puts states with equal hashes into the block of the first of them. A filter of 16 slots for
    /// each state clears most unique hashes without a branch or a table.
    fn group(&mut self, blocks: &mut [u32]) {
        let Self { hashes, filter, followers, signatures, .. } = self;
        filter.clear();
        resize(filter, hashes.len().div_ceil(2));
        let words = filter.len() as u64;
        let slot = |hash: u32| (((u64::from(hash) * words) >> 32) as usize, hash >> 1 & 31);
        let note = |word: &mut u64, bit: u32| *word |= (*word << 32 & 1 << 32 << bit) | 1 << bit;
        let is_doubtful = |filter: &[u64], hash: u32| filter[slot(hash).0] >> 32 >> slot(hash).1 & 1 == 1;
        if hashes.len() < 16 * CHUNK || rayon::current_num_threads() == 1 {
            hashes.iter().map(|&hash| slot(hash)).for_each(|(word, bit)| note(&mut filter[word], bit));
            select(followers, 0, hashes, |hash| is_doubtful(filter, hash));
        } else {
            // Each thread reads every hash, and notes those that fall into its part of the filter.
            let part = filter.len().div_ceil(rayon::current_num_threads().min(8));
            filter.par_chunks_mut(part).enumerate().for_each(|(index, filter)| {
                let mut own = Vec::new();
                for hashes in hashes.chunks(4096) {
                    select(&mut own, 0, hashes, |hash| slot(hash).0.wrapping_sub(index * part) < part);
                    own.iter()
                        .map(|&at| slot(hashes[at]))
                        .for_each(|(word, bit)| note(&mut filter[word - index * part], bit));
                }
            });
            let doubtful = |(index, hashes): (usize, &[u32])| {
                let mut kept = Vec::new();
                select(&mut kept, index * CHUNK, hashes, |hash| is_doubtful(filter, hash));
                kept.shrink_to_fit();
                kept
            };
            *followers = hashes.par_chunks(CHUNK).enumerate().map(doubtful).collect::<Vec<_>>().concat();
        }

        blocks.iter_mut().zip(0..).for_each(|(block, state)| *block = state);
        signatures.reset(followers.len());
        followers.retain(|&state| {
            blocks[state] = signatures.intern(state, hashes[state], |_| true).0;
            blocks[state] != state.0
        });
    }

    /// Regroups the states that differ from the first of their block. Tells whether there were any.
    fn exact_round(&mut self, dfa: &Dfa, blocks: &mut [u32]) -> bool {
        let Self { followers, moves, signatures, .. } = self;
        let differs = |&&state: &&State| !same_successors(dfa, blocks, State(blocks[state]), state);
        moves.clear();
        moves.extend(followers.iter().filter(differs).map(|&state| (state, state)));
        if moves.is_empty() {
            return false;
        }
        signatures.reset(moves.len());
        moves.iter_mut().for_each(|(state, first)| *first = signatures.representative(dfa, blocks, *state));
        // Blocks change only now: halfway through, equivalent states could have looked different.
        moves.iter().for_each(|&(state, first)| blocks[state] = first.0);
        followers.retain(|&state| blocks[state] != state.0);
        true
    }
}

/// Adds zeros. A large table is cleared by all threads, since the first touch of its pages is slow.
fn resize<T: Clone + Default + Send>(table: &mut Vec<T>, len: usize) {
    match len.saturating_sub(table.len()) {
        more if more > 16 * CHUNK => {
            table.par_extend(rayon::iter::repeat_n(T::default(), more).with_min_len(CHUNK))
        }
        _ => table.resize(len, T::default()),
    }
}

/// Lists the states, from `first` on, whose hashes are wanted. There is no branch on that.
#[inline]
fn select(kept: &mut Vec<State>, first: usize, hashes: &[u32], wanted: impl Fn(u32) -> bool) {
    kept.clear();
    let mut buffer = [State(0); 256];
    for (hashes, first) in hashes.chunks(256).zip((first as u32..).step_by(256)) {
        let mut count = 0;
        for (&hash, state) in hashes.iter().zip(first..) {
            buffer[count % 256] = State(state);
            count += usize::from(wanted(hash));
        }
        kept.extend_from_slice(&buffer[..count]);
    }
}

/// Hashes each state with its successors. The lowest bit stays its acceptance, so that states with
/// equal hashes agree on that exactly.
fn blind_round<T: Copy + Into<u32> + Sync>(dfa: &Dfa, old: &[T], new: &mut [u32]) {
    let chunk = |(index, new): (usize, &mut [u32])| {
        let first = index * CHUNK;
        match (dfa.table(), dfa.alphabet().class_count()) {
            (Some(table), 2) => hash_rows(
                table[2 * first..].as_chunks::<2>().0.iter().map(|row| plain(row, old)),
                &old[first..],
                new,
            ),
            (Some(table), 3) => hash_rows(
                table[3 * first..].as_chunks::<3>().0.iter().map(|row| plain(row, old)),
                &old[first..],
                new,
            ),
            (Some(table), 4) => hash_rows(
                table[4 * first..].as_chunks::<4>().0.iter().map(|row| plain(row, old)),
                &old[first..],
                new,
            ),
            (Some(table), k @ 1..) => {
                hash_rows(table[k * first..].chunks_exact(k).map(|row| plain(row, old)), &old[first..], new)
            }
            _ => {
                let labelled = |state| {
                    dfa.row(State::new(state))
                        .iter()
                        .map(|(class, target)| u64::from(class.0 + 1) << 32 | u64::from(old[target].into()))
                };
                hash_rows((first..dfa.states()).map(labelled), &old[first..], new);
            }
        }
    };
    if new.len() > CHUNK {
        new.par_chunks_mut(CHUNK).enumerate().for_each(chunk);
    } else {
        chunk((0, new));
    }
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
        let sum = row
            .fold(u64::from(own), |sum, value| sum.wrapping_mul(0xd6e8_feb8_6659_fd93).wrapping_add(value));
        *new = mix(0x5851_f42d_4c95_7f2d, sum) as u32 & !1 | own & 1;
    }
}
