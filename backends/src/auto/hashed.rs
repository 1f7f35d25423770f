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
//! algorithm goes on from there, with the states that are still in doubt.

use nerode_automata::{Dfa, Limits, Refusal, State, bits, mix};
use rayon::prelude::*;

use super::Progress;
use super::blind::{self, CHUNK};
use super::bundled::Bundled;
use super::distance::Distance;
use super::firsts::Firsts;
use crate::support::signature::{Signatures, same_successors, split_by_acceptance};
use crate::tuning::TUNING;

#[derive(Debug, Default)]
pub struct Hashed {
    hashes: Vec<u32>,
    /// For each range of hashes: in the low half of a word whether one occurs, in the high half
    /// whether several do.
    filter: Vec<u64>,
    firsts: Firsts,
    distance: Distance,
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
        finisher: &mut Bundled,
        limits: &Limits,
    ) -> Result<Progress, Refusal> {
        let states = dfa.states();
        resize(blocks, states);
        if !self.hash(dfa, blocks, limits)? {
            split_by_acceptance(dfa, blocks);
            return Ok(Progress::Stalled);
        }
        self.group(blocks);
        // Rounds go on while each moves a fixed part fewer states than the one before, which bounds them.
        let mut most = usize::MAX;
        self.moves.clear();
        while !self.followers.is_empty() {
            limits.check_time()?;
            let is_mostly_doubtful =
                states >= TUNING.cached_hashes && 2 * self.followers.len() > states;
            match self.exact_round(dfa, blocks) {
                0 => return Ok(Progress::Finished),
                // Hopcroft's algorithm would then miss the cache for every transition, and a round does not.
                moved if moved <= most && is_mostly_doubtful => most = moved - moved.div_ceil(8),
                moved if moved <= most || self.followers.is_empty() => most = moved / 2,
                _ if is_mostly_doubtful => return Ok(Progress::Stalled),
                _ => {
                    let moved: Vec<State> = self.moves.iter().map(|&(state, _)| state).collect();
                    let followers = std::mem::take(&mut self.followers);
                    if states >= TUNING.cached_hashes {
                        *self = Self::default();
                    }
                    finisher.finish(dfa, blocks, &followers, &moved, limits)?;
                    return Ok(Progress::Finished);
                }
            }
        }
        Ok(Progress::AllDistinct)
    }

    /// Runs blind rounds while they pay. Returns false if Hopcroft's algorithm had better start afresh.
    fn hash(&mut self, dfa: &Dfa, spare: &mut Vec<u32>, limits: &Limits) -> Result<bool, Refusal> {
        let states = dfa.states();
        resize(&mut self.hashes, states);
        let accepting = dfa
            .accepting()
            .iter()
            .map(|&accepts| u32::from(accepts))
            .sum::<u32>() as usize;
        let mut rounds = expected_rounds(dfa, accepting.min(states - accepting));
        match dfa.table() {
            Some(table @ [_, ..])
                if rounds
                    >= if states < TUNING.cached_hashes {
                        TUNING.rounds_for_search
                    } else {
                        TUNING.uncached_rounds_for_search
                    } =>
            {
                if states >= TUNING.cached_hashes && is_local(dfa) {
                    return Ok(false);
                }
                self.distance.hash(
                    table,
                    dfa.accepting(),
                    2 * accepting < states,
                    &mut self.hashes,
                );
                rounds = 3;
            }
            _ => blind::round(dfa, dfa.accepting(), &mut self.hashes),
        }
        let mut round = |hashes: &mut Vec<u32>| {
            blind::next_round(dfa, hashes, spare);
            std::mem::swap(hashes, spare);
            limits.check_time()
        };
        (1..rounds).try_for_each(|_| round(&mut self.hashes))?;

        if states < TUNING.sampled_dfa {
            return Ok(true);
        }

        // A sample tells whether to go on. Where it costs as much as a round, it is taken after every other.
        let (size, stride) = (
            8 * states.isqrt(),
            if states < TUNING.cached_hashes { 2 } else { 1 },
        );
        let mut twins = self.twins_in_sample(size);
        for _ in 0..2 * states.ilog2() {
            if twins <= 2 {
                break;
            }
            (0..stride).try_for_each(|_| round(&mut self.hashes))?;
            let before = std::mem::replace(&mut twins, self.twins_in_sample(size));
            let (gain, distinct) = (before.saturating_sub(twins), size - twins);
            if distinct < size / 32 && gain <= distinct / 8 {
                // A few blocks that no longer split may be the answer. A few that split slowly are far from it.
                return Ok(gain == 0 && distinct > 2);
            } else if gain <= distinct.min(twins) / 16 {
                break;
            }
        }
        Ok(true)
    }

    /// Of so many states drawn at random, about how many have the hash of an earlier one. States at even
    /// distances would not do, since neighbours are often the last to be told apart.
    #[inline(never)]
    fn twins_in_sample(&mut self, size: usize) -> usize {
        let Self { hashes, firsts, .. } = self;
        firsts.reset(size);
        let is_twin = |&draw: &u64| {
            let state = State(
                ((u64::from(mix(0, mix(1 << 32, draw)) as u32) * hashes.len() as u64) >> 32) as u32,
            );
            firsts.intern(state, hashes[state]) != state
        };
        (0..size as u64).filter(is_twin).count()
    }

    /// Puts states with equal hashes into the block of the first of them. A filter of 16 slots for
    /// each state clears most unique hashes without a branch or a table.
    #[inline(never)]
    fn group(&mut self, blocks: &mut [u32]) {
        let Self {
            hashes,
            filter,
            followers,
            firsts,
            ..
        } = self;
        filter.clear();
        resize(filter, hashes.len().div_ceil(2));
        let words = filter.len() as u64;
        let slot = |hash: u32| (((u64::from(hash) * words) >> 32) as usize, hash >> 1 & 31);
        let note = |word: &mut u64, bit: u32| *word |= (*word << 32 & 1 << 32 << bit) | 1 << bit;
        let is_doubtful =
            |filter: &[u64], hash: u32| filter[slot(hash).0] >> 32 >> slot(hash).1 & 1 == 1;
        if hashes.len() < 16 * CHUNK || rayon::current_num_threads() == 1 {
            hashes
                .iter()
                .map(|&hash| slot(hash))
                .for_each(|(word, bit)| note(&mut filter[word], bit));
            select(followers, 0, hashes, |hash| is_doubtful(filter, hash));
        } else {
            // Each thread reads every hash, and notes those that fall into its part of the filter.
            let part = filter.len().div_ceil(rayon::current_num_threads().min(8));
            filter
                .par_chunks_mut(part)
                .enumerate()
                .for_each(|(index, filter)| {
                    let mut own = Vec::new();
                    for hashes in hashes.chunks(4096) {
                        select(&mut own, 0, hashes, |hash| {
                            slot(hash).0.wrapping_sub(index * part) < part
                        });
                        own.iter()
                            .map(|&at| slot(hashes[at]))
                            .for_each(|(word, bit)| note(&mut filter[word - index * part], bit));
                    }
                });
            let doubtful = |(index, hashes): (usize, &[u32])| {
                let mut kept = Vec::new();
                select(&mut kept, index * CHUNK, hashes, |hash| {
                    is_doubtful(filter, hash)
                });
                kept.shrink_to_fit();
                kept
            };
            *followers = hashes
                .par_chunks(CHUNK)
                .enumerate()
                .map(doubtful)
                .collect::<Vec<_>>()
                .concat();
        }

        blocks
            .iter_mut()
            .zip(0..)
            .for_each(|(block, state)| *block = state);
        firsts.reset(followers.len().min(2 * TUNING.cached_hashes));
        let mut count = 0;
        for position in 0..followers.len() {
            if position % 64 == 0 && followers.len() > TUNING.cached_hashes {
                firsts.prefetch(
                    followers[position..]
                        .iter()
                        .take(64)
                        .map(|&state| hashes[state]),
                );
            }
            let state = followers[position];
            blocks[state] = firsts.intern(state, hashes[state]).0;
            followers[count] = state;
            count += usize::from(blocks[state] != state.0);
        }
        followers.truncate(count);
    }

    /// Regroups the states that differ from the first of their block. Tells how many there were.
    #[inline(never)]
    fn exact_round(&mut self, dfa: &Dfa, blocks: &mut [u32]) -> usize {
        let Self {
            followers,
            moves,
            signatures,
            ..
        } = self;
        if followers.len() >= TUNING.many_followers {
            *moves = differing_of_many(dfa, blocks, followers, moves);
        } else if let (Some(table), 2) = (dfa.table(), dfa.alphabet().class_count()) {
            let row =
                |state: u32| table.as_chunks::<2>().0[state as usize].map(|target| blocks[target]);
            moves.clear();
            moves.extend(
                followers
                    .iter()
                    .filter(|state| row(state.0) != row(blocks[**state]))
                    .map(|&state| (state, state)),
            );
        } else {
            let differs =
                |&&state: &&State| !same_successors(dfa, blocks, State(blocks[state]), state);
            moves.clear();
            moves.extend(
                followers
                    .iter()
                    .filter(differs)
                    .map(|&state| (state, state)),
            );
        }
        if moves.is_empty() {
            return 0;
        }
        signatures.reset(moves.len());
        moves
            .iter_mut()
            .for_each(|(state, first)| *first = signatures.representative(dfa, blocks, *state));
        // Blocks change only now: halfway through, equivalent states could have looked different.
        moves
            .iter()
            .for_each(|&(state, first)| blocks[state] = first.0);
        followers.retain(|&state| blocks[state] != state.0);
        moves.len()
    }
}

/// The followers that differ from the first of their block, found on all threads. After a round that made
/// some `moves`, only states with a successor among those can. Their bits stay in the cache, as the blocks do not.
fn differing_of_many(
    dfa: &Dfa,
    blocks: &[u32],
    followers: &[State],
    moves: &[(State, State)],
) -> Vec<(State, State)> {
    let mut has_moved = vec![0; dfa.states().div_ceil(64)];
    moves
        .iter()
        .for_each(|&(state, _)| bits::insert(&mut has_moved, state));
    let is_touched = |state: State| {
        dfa.row(state).targets().iter().fold(false, |any, &target| {
            any | bits::contains(&has_moved, target)
        })
    };
    let word_of = |place: usize| {
        let states = (64 * place..dfa.states().min(64 * place + 64)).map(State::new);
        if moves.is_empty() {
            !0
        } else {
            states.rfold(0, |word, state| word << 1 | u64::from(is_touched(state)))
        }
    };
    let touched: Vec<u64> = (0..has_moved.len())
        .into_par_iter()
        .with_min_len(CHUNK / 64)
        .map(word_of)
        .collect();
    let differs = |&&state: &&State| {
        let first = State(blocks[state]);
        let may_differ = bits::contains(&touched, state) || bits::contains(&touched, first);
        may_differ && !same_successors(dfa, blocks, first, state)
    };
    followers
        .par_iter()
        .with_min_len(CHUNK / 4)
        .filter(differs)
        .map(|&state| (state, state))
        .collect()
}

/// The rounds that would do for a random DFA of this shape, in which so few states differ from the rest in acceptance.
///
/// After r rounds a hash has seen the acceptance of 1 + k + … + kʳ states, and about log n + 6 bits leave
/// few states in doubt. Where almost all states agree, one tells a small part of a bit.
fn expected_rounds(dfa: &Dfa, rare: usize) -> usize {
    let (states, rarity) = (dfa.states(), dfa.states() / rare.max(1));
    let wanted = (states.ilog2() as usize + 6) * (rarity / (rarity.ilog2() as usize + 1)).max(1);
    let degree = dfa.transitions().div_ceil(states).max(2);
    let seen = std::iter::successors(Some(1 + degree), |seen| {
        Some(seen.saturating_mul(degree).saturating_add(1))
    });
    1 + seen.take_while(|&seen| seen < wanted).count()
}

/// Whether many transitions lead to a neighbour in memory, as in a counter. Hopcroft's algorithm then walks
/// along them without a cache miss, where a search by levels jumps about.
fn is_local(dfa: &Dfa) -> bool {
    let sample = State::range(dfa.states()).step_by(dfa.states() / 64 + 1);
    let is_near = |&state: &State| {
        dfa.row(state)
            .targets()
            .iter()
            .any(|target| (1..16).contains(&target.0.abs_diff(state.0)))
    };
    sample.filter(is_near).count() > 48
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
