//! Making an NFA smaller by merging states that have the same future, or the same past.
//!
//! Two states are bisimilar if they agree on acceptance, and each can match every move of the other
//! into a bisimilar state. Backward bisimulation merges the common prefixes of a union into a trie,
//! and forward bisimulation merges the common suffixes. An ε-move counts as a symbol of its own.
//!
//! Blocks are split by the signatures of their states. A signature is computed again only when a
//! successor has moved to a new block. The largest part of a block never moves, so a state moves
//! O(log n) times.

use std::borrow::Cow;
use std::ops::Range;

use itertools::Itertools;
use rayon::prelude::*;

use crate::{Context, Edge, Incoming, Limits, NONE, Nfa, Refusal, State, StateSet, mix};

/// Estimates of the memory for the mirror image, the partition and the signatures.
const BYTES_PER_STATE: usize = 96;
const BYTES_PER_TRANSITION: usize = 48;

impl Nfa {
    /// The quotient by backward and then by forward bisimulation. It has no more subsets than this
    /// one, and they are no larger.
    #[doc(hidden)]
    pub fn bisimulation_quotient(&self, limits: &Limits) -> Result<Self, Refusal> {
        limits.admit(
            0,
            BYTES_PER_STATE * self.states() + BYTES_PER_TRANSITION * self.transitions(),
        )?;
        let by_past = self.merged(&blocks(&self.reversed(), limits)?);
        by_past.forward_quotient(limits)
    }

    /// The quotient by forward bisimulation alone. That of a trim DFA is its minimal DFA.
    pub(crate) fn forward_quotient(&self, limits: &Limits) -> Result<Self, Refusal> {
        Ok(self.merged(&blocks(self, limits)?).into_owned())
    }

    /// With one state for each block. Blocks are numbered below the number of states.
    fn merged(&self, blocks: &[u32]) -> Cow<'_, Self> {
        let mut numbers = vec![NONE; self.states()];
        let mut accepting = Vec::new();
        for (&block, &accepts) in blocks.iter().zip(&self.accepting) {
            let number = &mut numbers[block as usize];
            if *number == NONE {
                *number = accepting.len() as u32;
                accepting.push(false);
            }
            accepting[*number as usize] |= accepts;
        }
        if accepting.len() == self.states() {
            return Cow::Borrowed(self);
        }

        let image = |state: State| State(numbers[blocks[state] as usize]);
        let edges: Vec<Edge> = self
            .edges()
            .map(|(source, class, target)| (image(source), class, image(target)))
            .collect();
        let initial = self.initial.iter().copied().map(image).collect();
        Cow::Owned(Self::assemble(
            self.alphabet.clone(),
            initial,
            accepting,
            &edges,
        ))
    }
}

/// A partition of the states, in which each block is a range of one array.
struct Partition {
    /// The block of each state.
    blocks: Vec<u32>,
    /// The states, with those of each block together.
    states: Vec<State>,
    /// Where each state is in `states`.
    positions: Vec<u32>,
    /// Where each block is in `states`.
    ranges: Vec<Range<usize>>,
}

impl Partition {
    fn new(count: usize) -> Self {
        Self {
            blocks: vec![0; count],
            states: State::range(count).collect(),
            positions: (0..count as u32).collect(),
            ranges: std::iter::once(0..count).collect(),
        }
    }

    /// Whether a state is alone in its block, which then cannot be split.
    fn is_alone(&self, state: State) -> bool {
        self.ranges[self.blocks[state] as usize].len() <= 1
    }

    /// Splits each block by the signatures of its states, which are sorted by [`Signed::key`].
    ///
    /// The states of a block that are not among `signed` form a part of their own: they have no
    /// successor in a new block, and all the others have one.
    fn split_by_signatures(&mut self, signed: &mut [Signed], moved: &mut Vec<State>) {
        for block in signed.chunk_by_mut(|a, b| a.block == b.block) {
            for same_hash in block.chunk_by_mut(|a, b| a.hash == b.hash) {
                same_hash.sort_unstable_by_key(|signed| signed.signature);
            }
            let parts = block
                .chunk_by(|a, b| a.hash == b.hash && a.signature == b.signature)
                .map(|part| part.iter().map(|signed| signed.state));
            self.split(block[0].block, parts, moved);
        }
    }

    /// Splits a block into some parts and the rest, and notes the states that get a new number.
    fn split(
        &mut self,
        block: u32,
        parts: impl Iterator<Item = impl Iterator<Item = State>>,
        moved: &mut Vec<State>,
    ) {
        let Range {
            start: mut next,
            end,
        } = self.ranges[block as usize];
        let mut ranges = Vec::new();
        for part in parts {
            let start = next;
            for state in part {
                let position = self.positions[state];
                let displaced = self.states[next];
                self.states.swap(next, position as usize);
                self.positions[displaced] = position;
                self.positions[state] = next as u32;
                next += 1;
            }
            ranges.push(start..next);
        }
        if next < end {
            ranges.push(next..end);
        }

        let largest = ranges
            .iter()
            .position_max_by_key(|range| range.len())
            .expect("no block is empty");
        self.ranges[block as usize] = ranges.swap_remove(largest);
        for range in ranges {
            let new_block = self.ranges.len() as u32;
            for &state in &self.states[range.clone()] {
                self.blocks[state] = new_block;
            }
            moved.extend_from_slice(&self.states[range.clone()]);
            self.ranges.push(range);
        }
    }
}

/// The states of one parallel task, which takes about a tenth of a millisecond. Tests set it low,
/// so that small automata take the parallel path.
const STATES_PER_TASK: usize = if cfg!(test) { 2 } else { 1024 };

/// A state with the signature that it has in this round.
#[derive(Clone, Copy)]
struct Signed<'a> {
    block: u32,
    hash: u64,
    signature: &'a [u64],
    state: State,
}

impl Signed<'_> {
    /// What states are sorted by. Equal hashes nearly always mean equal signatures, so signatures
    /// are seldom compared more than once.
    fn key(&self) -> (u32, u64) {
        (self.block, self.hash)
    }
}

/// For some states, whether each accepts, and the classes and the blocks of its transitions.
#[derive(Default)]
struct Signatures {
    entries: Vec<u64>,
    /// Each state, with the hash of its signature and where that ends.
    states: Vec<(State, u64, usize)>,
}

impl Signatures {
    fn sign(&mut self, states: &[State], nfa: &Nfa, partition: &Partition) {
        self.entries.clear();
        self.states.clear();
        let mut moves = Vec::new();
        for &state in states.iter().filter(|&&state| !partition.is_alone(state)) {
            let row = nfa.rows.row(state).iter();
            moves.extend(row.map(|(class, target)| {
                u64::from(class.0) << 32 | u64::from(partition.blocks[target])
            }));
            moves.sort_unstable();
            moves.dedup();
            moves.push(nfa.accepting[state].into());

            let hash = moves.iter().fold(1, |hash, &entry| mix(hash, entry));
            self.entries.append(&mut moves);
            self.states.push((state, hash, self.entries.len()));
        }
    }

    fn iter<'a>(&'a self, partition: &Partition) -> impl Iterator<Item = Signed<'a>> {
        let mut start = 0;
        self.states.iter().map(move |&(state, hash, end)| {
            let signature = &self.entries[start..end];
            start = end;
            Signed {
                block: partition.blocks[state],
                hash,
                signature,
                state,
            }
        })
    }
}

/// For each state, a number that it shares with just the states that are bisimilar to it.
fn blocks(nfa: &Nfa, limits: &Limits) -> Result<Vec<u32>, Refusal> {
    let sources = Incoming::sources(nfa.states(), || nfa.edges());
    let mut partition = Partition::new(nfa.states());
    let mut context = Context::unmetered(limits);
    let mut tasks: Vec<Signatures> = Vec::new();
    let mut moved = Vec::new();
    // The states whose signatures may have changed.
    let mut stale = StateSet::new(nfa.states());
    stale.extend(&partition.states);

    while !stale.members().is_empty() {
        let task_count = stale.members().len().div_ceil(STATES_PER_TASK);
        let is_parallel = task_count > 1;
        tasks.resize_with(task_count, Signatures::default);
        if is_parallel {
            let shares = tasks
                .par_iter_mut()
                .zip(stale.members().par_chunks(STATES_PER_TASK));
            shares.for_each(|(task, states)| task.sign(states, nfa, &partition));
        } else {
            tasks[0].sign(stale.members(), nfa, &partition);
        }
        context.spend(tasks.iter().map(|task| 1 + task.entries.len()).sum())?;

        let mut signed = tasks
            .iter()
            .flat_map(|task| task.iter(&partition))
            .collect_vec();
        if is_parallel {
            signed.par_sort_unstable_by_key(Signed::key);
        } else {
            signed.sort_unstable_by_key(Signed::key);
        }
        partition.split_by_signatures(&mut signed, &mut moved);

        stale.clear();
        for state in moved.drain(..) {
            stale.extend(sources.of(state));
        }
    }
    Ok(partition.blocks)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::testing::{assert_equivalent, random_nfa};

    /// Signs every state in every round, until the number of blocks stays.
    fn plain_blocks(nfa: &Nfa) -> Vec<usize> {
        (0..=nfa.states()).fold(vec![0; nfa.states()], |blocks, _| {
            let sign = |state| {
                let moves: BTreeSet<_> = nfa
                    .rows
                    .row(state)
                    .iter()
                    .map(|(class, target)| (class, blocks[target]))
                    .collect();
                (nfa.accepting[state], moves)
            };
            let signatures = State::range(nfa.states()).map(sign).collect_vec();
            signatures
                .iter()
                .map(|own| signatures.iter().position(|other| other == own).unwrap())
                .collect()
        })
    }

    #[test]
    fn the_blocks_are_those_of_plain_rounds_and_the_quotient_keeps_the_language() {
        let mut rng = fastrand::Rng::with_seed(1);
        let limits = &Limits::default();
        let mut merges = 0;
        for round in 0..1500 {
            let nfa = random_nfa(&mut rng, 16, round % 3);
            let found = blocks(&nfa, limits).unwrap();
            let firsts = found
                .iter()
                .map(|own| found.iter().position(|other| other == own).unwrap());
            assert_eq!(firsts.collect_vec(), plain_blocks(&nfa), "{nfa:?}");
            let quotient = nfa.bisimulation_quotient(limits).unwrap();
            merges += nfa.states() - quotient.states();
            assert_equivalent(quotient, nfa);
        }
        assert!(merges > 1000, "{merges}");
    }
}
