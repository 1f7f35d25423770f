//! From a DFA and its classes of equivalent states to the canonical form, in linear time.

use super::columns::Columns;
use super::wide;
use crate::row::Rows;
use crate::{Canonical, Dfa, NONE, State, refill};

/// How many states of the queue are handled at once. Copying their rows, looking up blocks and
/// numbering are then three tight loops, whose cache misses overlap.
const BATCH: usize = 1024;
const FEW: usize = 3;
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
        dfa.start().map_or_else(|| dfa.clone(), |start| self.search(dfa, start, |state| blocks[state]))
    }

    /// Like [`merge`](Self::merge), for a DFA in which no two states are equivalent.
    pub fn renumber(&mut self, dfa: &Dfa) -> Canonical {
        self.build(dfa, |state| state.0)
    }

    fn build(&mut self, dfa: &Dfa, block: impl Fn(State) -> u32 + Sync) -> Canonical {
        let Some(start) = dfa.start() else { return Canonical::default() };
        let quotient = match dfa.table() {
            Some(table) if table.len() >= wide::MIN_CELLS => wide::quotient(dfa, table, block),
            _ => self.search(dfa, start, block),
        };
        Canonical(self.columns.coarsen(without_sink(quotient)))
    }

    fn search(&mut self, dfa: &Dfa, start: State, block: impl Fn(State) -> u32) -> Dfa {
        refill(&mut self.numbers, dfa.states(), NONE);
        // One spare slot, because a state is written before it is known to be new.
        self.queue.resize(dfa.states() + 1, start);
        let (numbers, queue) = (&mut self.numbers[..], &mut self.queue[..]);
        (numbers[block(start) as usize], queue[0]) = (0, start);

        let mut rows = Rows::with_capacity(dfa.rows.ends.len(), dfa.rows.classes.len());
        rows.targets.reserve_exact(dfa.transitions());
        let (mut done, mut reached) = (0, 1);
        while done < reached {
            // With so few states in the queue there are no misses to overlap, and a branch is faster.
            while let Some(table) = dfa.table().filter(|_| done < reached && reached - done < FEW) {
                let classes = dfa.alphabet.class_count();
                rows.targets.extend(table[queue[done].index() * classes..][..classes].iter().map(
                    |&target| {
                        let number = &mut numbers[block(target) as usize];
                        if *number == NONE {
                            (*number, queue[reached]) = (reached as u32, target);
                            reached += 1;
                        }
                        State(*number)
                    },
                ));
                done += 1;
            }
            let batch = &queue[done..reached.min(done + BATCH)];
            done += batch.len();
            let first = rows.targets.len();
            copy_rows(dfa, batch, &mut rows);
            self.blocks.clear();
            self.blocks.extend(rows.targets[first..].iter().map(|&target| block(target)));
            // Touching the numbers first brings them in together, and not one miss after another.
            if numbers.len() > CACHED {
                std::hint::black_box(self.blocks.iter().fold(0, |sum, &block| sum ^ numbers[block as usize]));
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
        rows.ends.shrink_to_fit();
        rows.classes.shrink_to_fit();
        rows.targets.shrink_to_fit();
        let accepting = queue[..reached].iter().map(|&state| dfa.accepting[state]).collect();
        Dfa::assemble(dfa.alphabet.clone(), State(0), accepting, rows)
    }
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
        (Some(_), _) => {
            states.iter().for_each(|&state| rows.targets.extend_from_slice(dfa.row(state).targets))
        }
        (None, _) => states.iter().for_each(|&state| {
            let row = dfa.rows.row(state);
            rows.classes.extend_from_slice(row.classes);
            rows.targets.extend_from_slice(row.targets);
            rows.end_row();
        }),
    }
}

/// All dead states have been merged into one, which rejects and leads only to itself. Taking it
/// out leaves the others in breadth-first order.
fn without_sink(dfa: Dfa) -> Dfa {
    let is_sink = |&state: &State| {
        !dfa.accepting[state] && dfa.row(state).targets.iter().all(|&target| target == state)
    };
    let sink = match (dfa.table(), dfa.alphabet.class_count()) {
        (Some(table), classes @ 1..) => {
            let firsts = table.iter().step_by(classes).zip(State::range(dfa.states()));
            firsts.filter(|(first, state)| *first == state).map(|(_, state)| state).find(is_sink)
        }
        _ => State::range(dfa.states()).find(is_sink),
    };
    let Some(sink) = sink else { return dfa };
    let mut rows = Rows::with_capacity(dfa.states(), dfa.transitions());
    for state in State::range(dfa.states()).filter(|&state| state != sink) {
        for (class, target) in dfa.row(state).iter().filter(|&(_, target)| target != sink) {
            rows.push(class, State(target.0 - u32::from(target > sink)));
        }
        rows.end_row();
    }
    let Dfa { alphabet, mut accepting, .. } = dfa;
    accepting.remove(sink.index());
    Dfa::assemble(alphabet, State(0), accepting, rows)
}
