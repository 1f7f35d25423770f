//! Moore's rounds, made cheap: first on hashes alone, then exact on the few states still in doubt.
//!
//! 1. Each round of hashing replaces a state's hash by a hash of its own and its successors'. There
//!    is no table and no branch. Equivalent states always get equal hashes, so a state whose hash
//!    is unique is settled for good.
//! 2. States with equal hashes form a block, named after its first state. The others are its
//!    *followers*.
//! 3. Each exact round compares the followers with the first of their block, and regroups those
//!    that differ. A round in which none differs proves the partition, whatever the hashes did.
//!
//! The rounds stop after O(m log n) work in all, and sooner where they split little. Hopcroft's
//! algorithm goes on from there, with the states that are still in doubt.

use nerode_automata::{Dfa, Limits, Refusal, State, bits, mix};
use rayon::prelude::*;

use super::bundled::Bundled;
use super::distance::Distance;
use super::filter::Filter;
use super::first_by_hash::FirstByHash;
use super::hashing::{self, CHUNK, resize};
use super::progress::Progress;
use crate::support::signature::{Signatures, same_successors, split_by_acceptance};
use crate::tuning::TUNING;

#[derive(Debug, Default)]
pub struct Hashed {
    hashes: Vec<u32>,
    filter: Filter,
    firsts: FirstByHash,
    distance: Distance,
    /// The states that tell how far the rounds have come.
    sample: Vec<State>,
    /// The states that are not the first of their block.
    followers: Vec<State>,
    /// The states that the last exact round has moved, each with the first of its new block.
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

        // Rounds go on while each moves a fixed part fewer states than the one before, which bounds
        // them.
        let mut most = usize::MAX;
        self.moves.clear();
        while !self.followers.is_empty() {
            limits.check_time()?;
            let is_mostly_doubtful =
                states >= TUNING.cached_hashes && 2 * self.followers.len() > states;
            let moved = self.exact_round(dfa, blocks);
            if moved == 0 {
                return Ok(Progress::Finished);
            }
            if moved <= most && is_mostly_doubtful {
                // Hopcroft's algorithm would miss the cache for every transition, and a round does
                // not.
                most = moved - moved.div_ceil(TUNING.slow_decline);
            } else if moved <= most || self.followers.is_empty() {
                most = moved / 2;
            } else if is_mostly_doubtful {
                return Ok(Progress::Stalled);
            } else {
                self.hand_over(dfa, blocks, finisher, limits)?;
                return Ok(Progress::Finished);
            }
        }
        Ok(Progress::AllDistinct)
    }

    /// Lets Hopcroft's algorithm on bundles finish with the states that are still in doubt.
    fn hand_over(
        &mut self,
        dfa: &Dfa,
        blocks: &mut [u32],
        finisher: &mut Bundled,
        limits: &Limits,
    ) -> Result<(), Refusal> {
        let moved: Vec<State> = self.moves.iter().map(|&(state, _)| state).collect();
        let followers = std::mem::take(&mut self.followers);
        if dfa.states() >= TUNING.cached_hashes {
            *self = Self::default();
        }
        finisher.finish(dfa, blocks, &followers, &moved, limits)
    }

    /// Runs rounds of hashing while they pay. Returns false if Hopcroft's algorithm had better
    /// start afresh.
    fn hash(&mut self, dfa: &Dfa, spare: &mut Vec<u32>, limits: &Limits) -> Result<bool, Refusal> {
        let Some(rounds) = self.first_hashes(dfa) else {
            return Ok(false);
        };
        for _ in 0..rounds {
            self.next_round(dfa, spare, limits)?;
        }
        if dfa.states() < TUNING.sampled_dfa {
            return Ok(true);
        }
        self.hash_while_samples_improve(dfa, spare, limits)
    }

    /// Gives each state its first hash, and tells how many rounds are expected. There are none if
    /// hashing is not worth starting.
    fn first_hashes(&mut self, dfa: &Dfa) -> Option<usize> {
        let states = dfa.states();
        resize(&mut self.hashes, states);
        let flags = dfa.accepting().iter().map(|&accepts| u32::from(accepts));
        let accepting = flags.sum::<u32>() as usize;
        let rounds = expected_rounds(dfa, accepting.min(states - accepting));

        let is_cached = states < TUNING.cached_hashes;
        let too_many = if is_cached {
            TUNING.rounds_for_search
        } else {
            TUNING.uncached_rounds_for_search
        };
        match dfa.table() {
            Some(table) if !table.is_empty() && rounds >= too_many => {
                if !is_cached && is_local(dfa) {
                    return None;
                }
                let rare = 2 * accepting < states;
                self.distance
                    .hash(table, dfa.accepting(), rare, &mut self.hashes);
                Some(TUNING.rounds_with_search)
            }
            _ => {
                for (hash, &accepts) in self.hashes.iter_mut().zip(dfa.accepting()) {
                    *hash = accepts.into();
                }
                Some(rounds)
            }
        }
    }

    fn next_round(
        &mut self,
        dfa: &Dfa,
        spare: &mut Vec<u32>,
        limits: &Limits,
    ) -> Result<(), Refusal> {
        hashing::round(dfa, &self.hashes, spare);
        std::mem::swap(&mut self.hashes, spare);
        limits.check_time()
    }

    /// Goes on while a sample shows that rounds tell more states apart. Returns as
    /// [`hash`](Self::hash) does.
    fn hash_while_samples_improve(
        &mut self,
        dfa: &Dfa,
        spare: &mut Vec<u32>,
        limits: &Limits,
    ) -> Result<bool, Refusal> {
        let states = dfa.states();
        let size = TUNING.sample_of_hashes * states.isqrt();
        let is_cached = states < TUNING.cached_hashes;
        let stride = if is_cached {
            TUNING.cached_rounds_for_a_sample
        } else {
            1
        };
        self.draw_sample(size);
        let mut repeats = self.repeats_in_sample(spare);
        for _ in 0..2 * states.ilog2() {
            if repeats <= TUNING.negligible_repeats {
                break;
            }
            for _ in 0..stride {
                self.next_round(dfa, spare, limits)?;
            }

            let before = repeats;
            repeats = self.repeats_in_sample(spare);
            let gain = before.saturating_sub(repeats);
            let distinct = size - repeats;
            let has_few_blocks = distinct < size / TUNING.few_blocks_divisor;
            if has_few_blocks && gain <= distinct / TUNING.slow_gain_divisor {
                // A few blocks that no longer split may be the answer. A few that split slowly are
                // far from it.
                return Ok(gain == 0 && distinct > 2);
            }
            if gain <= distinct.min(repeats) / TUNING.negligible_gain_divisor {
                break;
            }
        }
        Ok(true)
    }

    /// Draws states at random. States at even distances would not do, since neighbours are often
    /// the last to be told apart.
    fn draw_sample(&mut self, size: usize) {
        let states = self.hashes.len() as u64;
        let drawn = (0..size as u64).map(|draw| {
            let random = mix(0, mix(1 << 32, draw)) as u32;
            State(((u64::from(random) * states) >> 32) as u32)
        });
        self.sample.clear();
        self.sample.extend(drawn);
    }

    /// How many states of the sample have the hash of an earlier one.
    #[inline(never)]
    fn repeats_in_sample(&mut self, spare: &mut [u32]) -> usize {
        let sample = self.sample.iter().copied();
        self.firsts
            .group(sample, &self.hashes, spare, &mut self.followers);
        self.followers.len()
    }

    /// Puts states with equal hashes into the block of the first of them, and lists the followers.
    #[inline(never)]
    fn group(&mut self, blocks: &mut [u32]) {
        let Self {
            hashes,
            filter,
            followers,
            firsts,
            ..
        } = self;
        if hashes.len() < TUNING.cached_hashes {
            return firsts.group(State::range(hashes.len()), hashes, blocks, followers);
        }

        // A table for all states would miss the cache more often than the filter does.
        let doubtful = filter.doubtful(hashes);
        for (block, state) in blocks.iter_mut().zip(0..) {
            *block = state;
        }
        firsts.group(doubtful.iter().copied(), hashes, blocks, followers);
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
            let (rows, _) = table.as_chunks::<2>();
            let row = |state: u32| rows[state as usize].map(|target| blocks[target]);
            list_moves(moves, followers, |state| row(state.0) != row(blocks[state]));
        } else {
            let differs = |state| !same_successors(dfa, blocks, State(blocks[state]), state);
            list_moves(moves, followers, differs);
        }
        if moves.is_empty() {
            return 0;
        }

        signatures.reset(moves.len());
        for (state, first) in moves.iter_mut() {
            *first = signatures.representative(dfa, blocks, *state);
        }
        // Blocks change only after that: halfway through, equivalent states could have looked
        // different.
        for &(state, first) in moves.iter() {
            blocks[state] = first.0;
        }
        followers.retain(|&state| blocks[state] != state.0);
        moves.len()
    }
}

/// Lists the followers that differ, each with itself in place of its new block.
#[inline(always)]
fn list_moves(
    moves: &mut Vec<(State, State)>,
    followers: &[State],
    differs: impl Fn(State) -> bool,
) {
    let differing = followers.iter().filter(|&&state| differs(state));
    moves.clear();
    moves.extend(differing.map(|&state| (state, state)));
}

/// The followers that differ from the first of their block, found on all threads.
///
/// After a round that made some `moves`, two states can differ only if one has a successor that
/// moved. That is looked up first, in bit sets, which stay in the cache as the blocks do not.
fn differing_of_many(
    dfa: &Dfa,
    blocks: &[u32],
    followers: &[State],
    moves: &[(State, State)],
) -> Vec<(State, State)> {
    let mut has_moved = vec![0; dfa.states().div_ceil(64)];
    for &(state, _) in moves {
        bits::insert(&mut has_moved, state);
    }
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

/// The rounds that would do for a random DFA of this shape, in which `rare` states differ from the
/// rest in acceptance.
///
/// After r rounds a hash has seen the acceptance of 1 + k + … + kʳ states, and about log n + 6 bits
/// leave few states in doubt. Where almost all states agree, each tells only a small part of a bit.
fn expected_rounds(dfa: &Dfa, rare: usize) -> usize {
    let states = dfa.states();
    let rarity = states / rare.max(1);
    let wanted_bits = states.ilog2() as usize + 6;
    let states_for_a_bit = (rarity / (rarity.ilog2() as usize + 1)).max(1);
    let degree = dfa.transitions().div_ceil(states).max(2);

    let mut rounds = 1;
    let mut seen = 1 + degree;
    while seen < wanted_bits * states_for_a_bit {
        seen = seen.saturating_mul(degree).saturating_add(1);
        rounds += 1;
    }
    rounds
}

/// Whether many transitions lead to a neighbour in memory, as in a counter. Hopcroft's algorithm
/// then walks along them without a cache miss, where a search by levels jumps about.
fn is_local(dfa: &Dfa) -> bool {
    let stride = dfa.states() / TUNING.rows_sampled_for_locality + 1;
    let has_neighbour = |&state: &State| {
        let is_near =
            |target: &State| (1..TUNING.neighbourhood).contains(&target.0.abs_diff(state.0));
        dfa.row(state).targets().iter().any(is_near)
    };
    let sample = State::range(dfa.states()).step_by(stride);
    sample.filter(has_neighbour).count() > TUNING.local_rows
}
