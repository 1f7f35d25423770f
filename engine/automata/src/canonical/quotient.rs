//! From a DFA and its classes of equivalent states to the canonical form, in linear time.

use super::columns::Columns;
use super::{narrow, wide};
use crate::row::Rows;
use crate::{Canonical, Dfa, NONE, State, refill};

/// How many states of the queue are handled at once. Copying their rows, looking up blocks and
/// numbering are then three tight loops, whose cache misses overlap.
const BATCH: usize = 1024;
const FEW: usize = 3;
const LONG_ROW: usize = 8;
/// The numbers of so many states stay in the cache.
const CACHED: usize = 1 << 16;

/// Builds canonical forms, and keeps its scratch memory between them.
#[derive(Clone, Debug, Default)]
pub struct Quotient {
    /// For each block its new number, once it has been reached.
    numbers: Vec<u32>,
    /// For each new number, the state through which its block was reached.
    queue: Vec<State>,
    /// The block of each target of a batch.
    blocks: Vec<u32>,
    columns: Columns,
}

impl Quotient {
    /// Merges the states of each block. `blocks` gives each state a number below the number of
    /// states, the same for equivalent states and for no others.
    ///
    /// # Panics
    /// If `blocks` is too short or a number is too large.
    pub fn merge(&mut self, dfa: &Dfa, blocks: &[u32]) -> Canonical {
        self.build(dfa, |state| blocks[state])
    }

    /// Like [`merge`](Self::merge), but the alphabet stays as it is.
    pub fn merge_states(&mut self, dfa: &Dfa, blocks: &[u32]) -> Dfa {
        dfa.start().map_or_else(
            || dfa.clone(),
            |start| self.search(dfa, start, |state| blocks[state]),
        )
    }

    /// Like [`merge`](Self::merge), for a DFA in which no two states are equivalent.
    pub fn renumber(&mut self, dfa: &Dfa) -> Canonical {
        if is_breadth_first(dfa) {
            return Canonical(self.columns.coarsen(without_sink(dfa.clone())));
        }
        self.build(dfa, |state| state.0)
    }

    /// Like [`merge`](Self::merge), for a DFA of at least one and fewer than 64 states, and at most 4 classes.
    /// The block after those of its states is that of a sink, and so of all dead states.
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
            _ if dfa.transitions() >= LONG_ROW * dfa.states() && dfa.states() < CACHED => {
                self.search_long_rows(dfa, start, block)
            }
            _ => self.search(dfa, start, block),
        };
        Canonical(self.columns.coarsen(without_sink(quotient)))
    }

    /// Few transitions of a long row lead to a new block, so here a branch on that is well predicted.
    fn search_long_rows(&mut self, dfa: &Dfa, start: State, block: impl Fn(State) -> u32) -> Dfa {
        let Self {
            numbers,
            queue,
            blocks: by_state,
            ..
        } = self;
        refill(numbers, dfa.states() + 1, NONE);
        refill(by_state, dfa.states(), NONE);
        refill(queue, 1, start);
        numbers[block(start) as usize] = 0;
        let mut rows = Rows::with_capacity(dfa.rows.ends.len(), dfa.rows.classes.len());
        rows.targets.reserve_exact(dfa.transitions());
        let (by_state, mut done) = (&mut by_state[..], 0);
        while let Some(&state) = queue.get(done) {
            let row = dfa.row(state);
            rows.targets.extend(row.targets.iter().map(|&target| {
                if by_state[target] == NONE {
                    let number = &mut numbers[block(target) as usize];
                    if *number == NONE {
                        *number = queue.len() as u32;
                        queue.push(target);
                    }
                    by_state[target] = *number;
                }
                State(by_state[target])
            }));
            if dfa.table().is_none() {
                rows.classes.extend_from_slice(row.classes);
                rows.end_row();
            }
            done += 1;
        }
        self.assemble(dfa, rows, done)
    }

    /// The DFA of these rows, for the first so many states of the queue.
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

    fn search(&mut self, dfa: &Dfa, start: State, block: impl Fn(State) -> u32) -> Dfa {
        refill(&mut self.numbers, dfa.states() + 1, NONE);
        // One spare slot, because a state is written before it is known to be new.
        self.queue.resize(dfa.states() + 1, start);
        let (numbers, queue) = (&mut self.numbers[..], &mut self.queue[..]);
        (numbers[block(start) as usize], queue[0]) = (0, start);

        let mut rows = Rows::with_capacity(dfa.rows.ends.len(), dfa.rows.classes.len());
        rows.targets.reserve_exact(dfa.transitions());
        let (mut done, mut reached) = (0, 1);
        while done < reached {
            // With so few states in the queue there are no misses to overlap, and a branch is faster.
            while let Some(table) = dfa
                .table()
                .filter(|_| done < reached && reached - done < FEW)
            {
                let classes = dfa.alphabet.class_count();
                rows.targets.extend(
                    table[queue[done].index() * classes..][..classes]
                        .iter()
                        .map(|&target| {
                            let number = &mut numbers[block(target) as usize];
                            if *number == NONE {
                                (*number, queue[reached]) = (reached as u32, target);
                                reached += 1;
                            }
                            State(*number)
                        }),
                );
                done += 1;
            }
            let batch = &queue[done..reached.min(done + BATCH)];
            done += batch.len();
            let first = rows.targets.len();
            copy_rows(dfa, batch, &mut rows);
            self.blocks.clear();
            self.blocks
                .extend(rows.targets[first..].iter().map(|&target| block(target)));
            // Touching the numbers first brings them in together, and not one miss after another.
            if numbers.len() > CACHED {
                std::hint::black_box(
                    self.blocks
                        .iter()
                        .fold(0, |sum, &block| sum ^ numbers[block as usize]),
                );
            }
            for (target, &block) in rows.targets[first..].iter_mut().zip(&self.blocks) {
                let number = &mut numbers[block as usize];
                let is_new = *number == NONE;
                *number = (*number).min(reached as u32);
                queue[reached] = *target;
                reached += usize::from(is_new);
                *target = State(*number);
            }
        }
        self.assemble(dfa, rows, reached)
    }
}

/// Whether the search would give each state the number that it has, as it does after a subset construction.
fn is_breadth_first(dfa: &Dfa) -> bool {
    let mut highest = 0;
    let is_in_order = |state: State| {
        let (row, mut is_in_order) = (dfa.row(state).targets, state.0 <= highest);
        if row.len() >= LONG_ROW {
            // Most long rows bring one new state or none, and that is seen with vectors.
            let known = highest as i32;
            let (is_new, is_far) = row.iter().fold((0, 0), |(is_new, is_far), target| {
                (
                    is_new | u32::from(target.0 as i32 > known),
                    is_far | u32::from(target.0 as i32 > known + 1),
                )
            });
            if is_far == 0 {
                highest += is_new;
                return is_in_order;
            }
        }
        for target in row {
            is_in_order &= target.0 <= highest + 1;
            highest = highest.max(target.0);
        }
        is_in_order
    };
    dfa.start() == Some(State(0)) && State::range(dfa.states()).all(is_in_order)
}

/// Appends the rows of some states, in the layout that the DFA has.
#[inline]
fn copy_rows(dfa: &Dfa, states: &[State], rows: &mut Rows) {
    fn fixed<const K: usize>(table: &[State], states: &[State], targets: &mut Vec<State>) {
        let table = table.as_chunks::<K>().0;
        targets.extend(states.iter().flat_map(|&state| table[state]));
    }
    match (dfa.table(), dfa.alphabet.class_count()) {
        (Some(table), 1) => fixed::<1>(table, states, &mut rows.targets),
        (Some(table), 2) => fixed::<2>(table, states, &mut rows.targets),
        (Some(table), 3) => fixed::<3>(table, states, &mut rows.targets),
        (Some(table), 4) => fixed::<4>(table, states, &mut rows.targets),
        (Some(_), _) => states
            .iter()
            .for_each(|&state| rows.targets.extend_from_slice(dfa.row(state).targets)),
        (None, _) => states.iter().for_each(|&state| {
            let row = dfa.rows.row(state);
            if row.len() < LONG_ROW {
                row.iter()
                    .for_each(|(class, target)| rows.push(class, target));
            } else {
                rows.classes.extend_from_slice(row.classes);
                rows.targets.extend_from_slice(row.targets);
            }
            rows.end_row();
        }),
    }
}

/// All dead states have been merged into one, which rejects and leads only to itself. Taking it
/// out leaves the others in breadth-first order.
fn without_sink(dfa: Dfa) -> Dfa {
    let is_sink = |&state: &State| {
        dfa.row(state).targets.iter().all(|&target| target == state) && !dfa.accepting[state]
    };
    let sink = match (dfa.table(), dfa.alphabet.class_count()) {
        (Some(table), classes @ 1..) => {
            let firsts = table
                .iter()
                .step_by(classes)
                .zip(State::range(dfa.states()));
            firsts
                .filter(|(first, state)| *first == state)
                .map(|(_, state)| state)
                .find(is_sink)
        }
        (Some(_), 0) => State::range(dfa.states()).find(is_sink),
        (None, _) => {
            let (Rows { ends, targets, .. }, mut start) = (&dfa.rows, 0);
            let loops_first = |&(&end, state): &(&u32, State)| {
                let first = std::mem::replace(&mut start, end);
                first == end || targets[first as usize] == state
            };
            ends.iter()
                .zip(State::range(dfa.states()))
                .filter(loops_first)
                .map(|(_, state)| state)
                .find(is_sink)
        }
    };
    let Some(sink) = sink else { return dfa };
    let mut rows = Rows::with_capacity(dfa.states(), dfa.transitions());
    for state in State::range(dfa.states()).filter(|&state| state != sink) {
        for (class, target) in dfa.row(state).iter().filter(|&(_, target)| target != sink) {
            rows.push(class, State(target.0 - u32::from(target > sink)));
        }
        rows.end_row();
    }
    let Dfa {
        alphabet,
        mut accepting,
        ..
    } = dfa;
    accepting.remove(sink.index());
    Dfa::assemble(alphabet, State(0), accepting, rows)
}
