//! Hopcroft's algorithm on bundles: all transitions from one state to another are one edge, with a
//! bit for each class.
//!
//! Real DFAs have many classes and few targets in a row, so they have several times fewer bundles
//! than transitions. A splitter gives each source the mask of the classes on which it enters, and a
//! block falls into its states of equal masks at once. The largest part keeps its number and the
//! others become splitters, so the bound of O(m log n) holds. More than 64 classes are taken in
//! groups of 64.
//!
//! It can also finish a partition that is nearly right. Then it looks only at the states still in
//! doubt.

use nerode_automata::{Context, Dfa, Limits, NONE, Refusal, State, refill};

use super::bundles::{Bundle, Bundles, GROUP};
use super::progress::Progress;
use crate::support::partition::Partition;
use crate::support::signature::split_by_acceptance;
use crate::tuning::TUNING;

/// The mask of a state that is alone in its block. It is never cleared, so the state is never
/// touched again.
const SETTLED: u64 = u64::MAX;

enum Splitter {
    Block(u32),
    /// The extra target that all transitions of a partial DFA enter. It splits states by the
    /// classes that they have.
    Anywhere(State),
}

#[derive(Debug, Default)]
pub struct Bundled {
    bundles: Bundles,
    partition: Partition,
    worklist: Vec<u32>,
    /// For each state the classes on which it enters the splitter.
    masks: Vec<u64>,
    /// The states whose masks the splitter has set.
    touched: Vec<State>,
    /// The states that the current split has left alone in their blocks.
    settled: Vec<State>,
    /// The bundles that enter the splitter by their groups, and the groups that have any.
    by_group: Vec<Vec<u32>>,
    filled: Vec<u32>,
    /// The states in doubt, and for each state its position among them.
    doubtful: Vec<State>,
    positions: Vec<u32>,
    /// For each state in doubt, its block as a position among them.
    numbers: Vec<u32>,
}

impl Bundled {
    /// Finds the blocks of a DFA that has some state, and is complete or has no dead state. It
    /// never stalls, and always writes the blocks.
    #[inline(never)]
    pub fn partition(
        &mut self,
        dfa: &Dfa,
        blocks: &mut Vec<u32>,
        limits: &Limits,
    ) -> Result<Progress, Refusal> {
        let states = dfa.states();
        let is_wide = dfa.alphabet().class_count() > GROUP;
        let anywhere = dfa.table().is_none().then_some(State::new(states));
        self.bundles.reset(states + 1);
        for source in State::range(states) {
            self.bundles.add_row(
                source,
                dfa.row(source),
                is_wide,
                |target| target.0,
                anywhere,
            );
        }

        blocks.resize(states, 0);
        split_by_acceptance(dfa, blocks);
        self.begin(dfa, blocks);
        // Whatever enters some state, and not the smaller block, enters the larger.
        if self.partition.count() == 2 {
            let smaller = u32::from(self.partition.members(1).len() <= states / 2);
            self.worklist.push(smaller);
        }
        if let Some(anywhere) = anywhere {
            self.split_by(Splitter::Anywhere(anywhere));
        }
        self.refine(limits)?;

        self.partition.write_numbers(blocks);
        if self.partition.count() < states {
            Ok(Progress::Finished)
        } else {
            Ok(Progress::AllDistinct)
        }
    }

    /// Goes on from a round of signatures. Each block is named after its first state. The
    /// `followers` are the other states, and `moved` are those that the round has put into new
    /// blocks.
    pub fn finish(
        &mut self,
        dfa: &Dfa,
        blocks: &mut [u32],
        followers: &[State],
        moved: &[State],
        limits: &Limits,
    ) -> Result<(), Refusal> {
        let sources = self.list_doubtful(dfa, blocks, followers, moved);
        self.bundle_doubtful(dfa, sources);

        let mut numbers = std::mem::take(&mut self.numbers);
        numbers.clear();
        let number = |&state: &State| self.positions[blocks[state] as usize];
        numbers.extend(self.doubtful.iter().map(number));
        self.begin(dfa, &numbers);
        self.numbers = numbers;

        // The blocks that the round has made are the splitters.
        for &state in moved {
            if blocks[state] == state.0 {
                let position = State(self.positions[state]);
                self.worklist.push(self.partition.block_of(position));
            }
        }
        self.refine(limits)?;

        for (&state, block) in self.doubtful.iter().zip(self.partition.numbers()) {
            blocks[state] = self.doubtful[self.partition.members(block)[0]].0;
        }
        Ok(())
    }

    /// Lists the states that share a block, and returns their number. After them come the states
    /// that have moved into a block of their own, which can split others but cannot be split.
    fn list_doubtful(
        &mut self,
        dfa: &Dfa,
        blocks: &[u32],
        followers: &[State],
        moved: &[State],
    ) -> usize {
        refill(&mut self.positions, dfa.states(), NONE);
        self.doubtful.clear();
        for &state in followers {
            self.add_doubtful(State(blocks[state]));
            self.add_doubtful(state);
        }
        let sharing = self.doubtful.len();
        for &state in moved {
            self.add_doubtful(state);
        }
        sharing
    }

    #[inline(always)]
    fn add_doubtful(&mut self, state: State) {
        if self.positions[state] == NONE {
            self.positions[state] = self.doubtful.len() as u32;
            self.doubtful.push(state);
        }
    }

    /// Bundles the transitions from the first `sources` listed states to any listed state.
    fn bundle_doubtful(&mut self, dfa: &Dfa, sources: usize) {
        let is_wide = dfa.alphabet().class_count() > GROUP;
        let position = |target: State| self.positions[target];
        self.bundles.reset(self.doubtful.len());
        for (source, &state) in State::range(sources).zip(&self.doubtful) {
            self.bundles
                .add_row(source, dfa.row(state), is_wide, position, None);
        }
    }

    /// Starts from these blocks, with an empty worklist.
    fn begin(&mut self, dfa: &Dfa, blocks: &[u32]) {
        self.partition.reset(blocks);
        self.worklist.clear();
        refill(&mut self.masks, blocks.len(), 0);
        // One spare slot, because a state is written before it is known to be new.
        self.touched.resize(blocks.len() + 1, State(0));
        self.by_group
            .resize(dfa.alphabet().class_count().div_ceil(GROUP), Vec::new());
    }

    fn refine(&mut self, limits: &Limits) -> Result<(), Refusal> {
        let mut context = Context::unmetered(limits);
        while self.partition.count() < self.masks.len()
            && let Some(splitter) = self.worklist.pop()
        {
            context.spend(self.partition.members(splitter).len())?;
            self.split_by(Splitter::Block(splitter));
        }
        Ok(())
    }

    #[inline(always)]
    fn split_by(&mut self, splitter: Splitter) {
        let Self {
            bundles,
            partition,
            masks,
            touched,
            by_group,
            filled,
            ..
        } = self;
        let targets = match &splitter {
            Splitter::Block(block) => partition.members(*block),
            Splitter::Anywhere(node) => std::slice::from_ref(node),
        };
        let mut count = 0;
        if bundles.groups.is_empty() {
            for &target in targets {
                for position in bundles.entering(target) {
                    touch(&bundles.all[position], masks, touched, &mut count);
                }
            }
            return self.split(count);
        }

        // With several groups of classes, each group splits the blocks in turn.
        for position in targets.iter().flat_map(|&target| bundles.entering(target)) {
            let group = bundles.groups[position];
            let of_group = &mut by_group[group as usize];
            if of_group.is_empty() {
                filled.push(group);
            }
            of_group.push(position as u32);
        }
        while let Some(group) = self.filled.pop() {
            for position in self.by_group[group as usize].drain(..) {
                touch(
                    &self.bundles.all[position as usize],
                    &mut self.masks,
                    &mut self.touched,
                    &mut count,
                );
            }
            self.split(count);
            count = 0;
        }
    }

    /// Splits the blocks of the first `touched` touched states by their masks.
    #[inline(always)]
    fn split(&mut self, touched: usize) {
        let Self {
            partition,
            worklist,
            masks,
            settled,
            ..
        } = self;
        let touched = &self.touched[..touched];
        for &state in touched {
            partition.mark(state);
        }
        partition.split_by(masks, |new, members| {
            worklist.extend(new);
            if let [alone] = *members {
                settled.push(alone);
            }
        });
        for &state in touched {
            masks[state] = 0;
        }
        for state in settled.drain(..) {
            masks[state] = SETTLED;
        }
    }
}

/// Adds a bundle's classes to the mask of its source, and lists the source if it is new, without a
/// branch.
#[inline(always)]
fn touch(bundle: &Bundle, masks: &mut [u64], touched: &mut [State], count: &mut usize) {
    let mask = &mut masks[bundle.source];
    touched[*count] = bundle.source;
    *count += usize::from(*mask == 0);
    *mask |= bundle.mask;
}

/// Whether a sample of rows has at most two thirds as many runs of equal targets as transitions.
pub fn suits(dfa: &Dfa) -> bool {
    let stride = dfa.states() / TUNING.rows_sampled_for_runs + 1;
    let mut runs = 0;
    let mut transitions = 0;
    for state in State::range(dfa.states()).step_by(stride) {
        let targets = dfa.row(state).targets();
        runs += 1 + targets.windows(2).filter(|pair| pair[0] != pair[1]).count();
        transitions += targets.len();
    }
    3 * runs <= 2 * transitions
}
