//! From a DFA and its classes of equivalent states to the canonical form, in linear time.

use super::breadth_first::is_breadth_first;
use super::columns::Columns;
use super::copy::{copy_rows, room_for_rows};
use super::sink::without_sink;
use super::{narrow, wide};
use crate::row::Rows;
use crate::{Canonical, Dfa, NONE, State, refill};

/// How many states of the queue are handled at once. Copying their rows, looking up blocks and
/// numbering are then three tight loops, whose cache misses overlap.
const BATCH: usize = 1024;
/// With fewer states than this in the queue there are no misses to overlap, and a branch is faster.
const SHORT_QUEUE: usize = 3;
/// A row of at least this many transitions is handled as a whole, and not one by one.
const LONG_ROW: usize = 8;
/// The new numbers of up to this many states stay in the cache.
const CACHED_STATES: usize = 1 << 16;

impl Canonical {
    /// Puts into shape a DFA that is claimed to be minimal, perhaps apart from a rejecting sink.
    pub fn from_minimal(dfa: &Dfa) -> Self {
        Quotient::default().renumber(&dfa.trim())
    }
}

/// Builds canonical forms, and keeps its scratch memory between them.
#[derive(Clone, Debug, Default)]
pub struct Quotient {
    /// For each block its new number, once it has been reached.
    numbers: Vec<u32>,
    /// For each new number, the state through which its block was reached.
    queue: Vec<State>,
    /// The block of each target of a batch.
    blocks: Vec<u32>,
    /// For each state, the new number of its block.
    by_state: Vec<State>,
    columns: Columns,
}

impl Quotient {
    /// Merges the states of each block. `blocks` gives each state a number below the number of
    /// states, the same for equivalent states and for no others.
    ///
    /// # Panics
    /// If `blocks` is too short or a number is too large.
    pub fn merge(&mut self, dfa: &Dfa, blocks: &[u32]) -> Canonical {
        if is_breadth_first(dfa) {
            let quotient = self.keep_firsts(dfa, &blocks[..dfa.states()]);
            return self.finish(quotient);
        }
        self.build(dfa, |state| blocks[state])
    }

    /// Like [`merge`](Self::merge), but the alphabet stays as it is.
    pub fn merge_states(&mut self, dfa: &Dfa, blocks: &[u32]) -> Dfa {
        match dfa.start() {
            Some(start) => self.search(dfa, start, |state| blocks[state]),
            None => dfa.clone(),
        }
    }

    /// Like [`merge`](Self::merge), for a DFA in which no two states are equivalent.
    pub fn renumber(&mut self, dfa: &Dfa) -> Canonical {
        if is_breadth_first(dfa) {
            return self.finish(dfa.clone());
        }
        self.build(dfa, |state| state.0)
    }

    /// Like [`merge`](Self::merge), for a DFA of 1 to 63 states and at most 4 classes. The entry of
    /// `blocks` after those of the states is the block of a sink, and so of all dead states.
    #[inline]
    pub fn merge_small(&mut self, dfa: &Dfa, blocks: &[u8; narrow::SLOTS]) -> Canonical {
        narrow::quotient(dfa, blocks)
            .map(|quotient| Canonical(self.columns.coarsen(quotient)))
            .unwrap_or_default()
    }

    fn build(&mut self, dfa: &Dfa, block: impl Fn(State) -> u32 + Sync) -> Canonical {
        let Some(start) = dfa.start() else {
            return Canonical::default();
        };
        let quotient = match dfa.table() {
            Some(table) if table.len() >= wide::MIN_CELLS => wide::quotient(dfa, table, block),
            _ if dfa.transitions() >= LONG_ROW * dfa.states() && dfa.states() < CACHED_STATES => {
                self.search_long_rows(dfa, start, block)
            }
            _ => self.search(dfa, start, block),
        };
        self.finish(quotient)
    }

    /// The canonical form of a quotient that is numbered breadth first.
    fn finish(&mut self, quotient: Dfa) -> Canonical {
        Canonical(self.columns.coarsen(without_sink(quotient)))
    }

    /// The quotient of a DFA that is numbered breadth first. It needs no search: the least word
    /// that leads into a block leads to its first state, so the blocks are in the order of those.
    fn keep_firsts(&mut self, dfa: &Dfa, blocks: &[u32]) -> Dfa {
        refill(&mut self.numbers, dfa.states() + 1, NONE);
        self.queue.resize(dfa.states() + 1, State(0));
        let by_state = &mut self.by_state;
        by_state.clear();
        by_state.extend(State::range(dfa.states()));
        let reached = renumber_targets(by_state, blocks, &mut self.numbers, &mut self.queue, 0);

        let mut rows = room_for_rows(dfa);
        copy_rows(dfa, &self.queue[..reached], &mut rows);
        let by_state = &by_state[..];
        for target in &mut rows.targets {
            *target = by_state[*target];
        }
        self.assemble(dfa, rows, reached)
    }

    /// Like [`search`](Self::search). Few transitions of a long row lead to a new block, so here a
    /// branch on that is well predicted.
    fn search_long_rows(&mut self, dfa: &Dfa, start: State, block: impl Fn(State) -> u32) -> Dfa {
        let Self {
            numbers,
            queue,
            by_state,
            ..
        } = self;
        refill(numbers, dfa.states() + 1, NONE);
        refill(by_state, dfa.states(), State(NONE));
        refill(queue, 1, start);
        numbers[block(start) as usize] = 0;

        let mut rows = room_for_rows(dfa);
        let by_state = &mut by_state[..];
        let mut done = 0;
        while let Some(&state) = queue.get(done) {
            let row = dfa.row(state);
            rows.targets.extend(row.targets.iter().map(|&target| {
                if by_state[target] == State(NONE) {
                    let number = &mut numbers[block(target) as usize];
                    if *number == NONE {
                        *number = queue.len() as u32;
                        queue.push(target);
                    }
                    by_state[target] = State(*number);
                }
                by_state[target]
            }));
            if dfa.table().is_none() {
                rows.classes.extend_from_slice(row.classes);
                rows.end_row();
            }
            done += 1;
        }
        self.assemble(dfa, rows, done)
    }

    /// The DFA of these rows, which are those of the first `reached` states of the queue.
    fn assemble(&self, dfa: &Dfa, mut rows: Rows, reached: usize) -> Dfa {
        rows.ends.shrink_to_fit();
        rows.classes.shrink_to_fit();
        rows.targets.shrink_to_fit();
        let accepting = self.queue[..reached]
            .iter()
            .map(|&state| dfa.accepting[state])
            .collect();
        Dfa::assemble(dfa.alphabet.clone(), State(0), accepting, rows)
    }

    /// The quotient, with its blocks numbered in the order of a breadth-first search.
    fn search(&mut self, dfa: &Dfa, start: State, block: impl Fn(State) -> u32) -> Dfa {
        refill(&mut self.numbers, dfa.states() + 1, NONE);
        // One spare slot, because a state is written before it is known to be new.
        self.queue.resize(dfa.states() + 1, start);
        let numbers = &mut self.numbers[..];
        let queue = &mut self.queue[..];
        numbers[block(start) as usize] = 0;
        queue[0] = start;

        let mut rows = room_for_rows(dfa);
        let mut done = 0;
        let mut reached = 1;
        while done < reached {
            while done < reached
                && reached - done < SHORT_QUEUE
                && let Some(table) = dfa.table()
            {
                let classes = dfa.alphabet.class_count();
                let row = &table[queue[done].index() * classes..][..classes];
                rows.targets.extend(row.iter().map(|&target| {
                    let number = &mut numbers[block(target) as usize];
                    if *number == NONE {
                        *number = reached as u32;
                        queue[reached] = target;
                        reached += 1;
                    }
                    State(*number)
                }));
                done += 1;
            }

            let batch = &queue[done..reached.min(done + BATCH)];
            done += batch.len();
            let first = rows.targets.len();
            copy_rows(dfa, batch, &mut rows);

            let targets = &mut rows.targets[first..];
            self.blocks.clear();
            self.blocks
                .extend(targets.iter().map(|&target| block(target)));
            reached = renumber_targets(targets, &self.blocks, numbers, queue, reached);
        }
        self.assemble(dfa, rows, reached)
    }
}

/// Replaces each target by the new number of its block, without a branch. A block that has no
/// number gets the next one, and joins the queue. Returns how many blocks have then been reached.
#[inline(always)]
fn renumber_targets(
    targets: &mut [State],
    blocks: &[u32],
    numbers: &mut [u32],
    queue: &mut [State],
    mut reached: usize,
) -> usize {
    // Reading all the numbers first lets their cache misses overlap.
    if numbers.len() > CACHED_STATES {
        std::hint::black_box(
            blocks
                .iter()
                .fold(0, |sum, &block| sum ^ numbers[block as usize]),
        );
    }

    for (target, &block) in targets.iter_mut().zip(blocks) {
        let number = &mut numbers[block as usize];
        let is_new = *number == NONE;
        *number = (*number).min(reached as u32);
        queue[reached] = *target;
        reached += usize::from(is_new);
        *target = State(*number);
    }
    reached
}
