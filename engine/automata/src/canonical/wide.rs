//! The breadth-first quotient of a table that is far larger than the cache, on all threads.
//!
//! Only the order in which blocks are reached has to be found in sequence, and that takes a bit for
//! each, which stays in the cache. Fetching rows and renumbering targets miss it, and are parallel.

use std::sync::atomic::{AtomicU32, Ordering};

use rayon::prelude::*;

use crate::row::Rows;
use crate::{Dfa, State, bits};

/// The smallest table that is handled here. Its targets take 32 MiB.
pub const MIN_CELLS: usize = 1 << 23;
/// The cells of one parallel task.
const CHUNK: usize = 1 << 14;
/// The most tasks in one batch, which bounds the memory for the fetched rows.
const TASKS_PER_BATCH: usize = 32;

/// The quotient of a complete DFA with this table, numbered breadth first.
pub fn quotient(dfa: &Dfa, table: &[State], block: impl Fn(State) -> u32 + Sync) -> Dfa {
    let (queue, mut targets) = search(dfa, table, &block);
    renumber(&mut targets, &queue, dfa.states(), &block);
    targets.shrink_to_fit();

    let accepting = queue
        .par_iter()
        .with_min_len(CHUNK)
        .map(|&state| dfa.accepting[state])
        .collect();
    Rows::of_table(targets).into_dfa(dfa.alphabet.clone(), accepting)
}

/// One state of each block, in breadth-first order, and their rows with blocks for targets.
fn search(
    dfa: &Dfa,
    table: &[State],
    block: &(impl Fn(State) -> u32 + Sync),
) -> (Vec<State>, Vec<State>) {
    let classes = dfa.alphabet.class_count();
    let rows_per_task = CHUNK.div_ceil(classes);
    let cells_per_task = rows_per_task * classes;

    let mut targets = Vec::with_capacity(table.len());
    let mut queue = Vec::with_capacity(dfa.states());
    let mut seen = vec![0; dfa.states().div_ceil(64)];
    queue.push(dfa.start);
    bits::insert(&mut seen, State(block(dfa.start)));

    // The targets of a batch, their blocks, and those of the targets whose blocks are new.
    let mut fetched = Vec::new();
    let mut blocks = Vec::new();
    let mut fresh = Vec::new();
    while targets.len() < queue.len() * classes {
        let waiting = &queue[targets.len() / classes..];
        let batch = &waiting[..waiting.len().min(TASKS_PER_BATCH * rows_per_task)];
        fetched.resize(batch.len() * classes, State(0));
        blocks.resize(fetched.len(), State(0));

        let fetch = |states: &[State], fetched: &mut [State], blocks: &mut [State]| {
            copy_rows(table, classes, states, fetched);
            for (own, &target) in blocks.iter_mut().zip(&*fetched) {
                *own = State(block(target));
            }
        };
        if batch.len() <= rows_per_task {
            fetch(batch, &mut fetched, &mut blocks);
        } else {
            batch
                .par_chunks(rows_per_task)
                .zip(fetched.par_chunks_mut(cells_per_task))
                .zip(blocks.par_chunks_mut(cells_per_task))
                .for_each(|((states, fetched), blocks)| fetch(states, fetched, blocks));
        }

        // This has no branch: each target is written, and stays if its block is new.
        fresh.resize(fetched.len(), State(0));
        let mut count = 0;
        for (&target, &block) in fetched.iter().zip(&blocks) {
            fresh[count] = target;
            count += usize::from(!bits::contains(&seen, block));
            bits::insert(&mut seen, block);
        }
        queue.extend_from_slice(&fresh[..count]);
        targets.extend_from_slice(&blocks);
    }
    (queue, targets)
}

#[inline]
fn copy_rows(table: &[State], classes: usize, states: &[State], copies: &mut [State]) {
    if classes == 2 {
        let (table, _) = table.as_chunks::<2>();
        let (rows, _) = copies.as_chunks_mut::<2>();
        for (row, &state) in rows.iter_mut().zip(states) {
            *row = table[state];
        }
    } else {
        for (row, state) in copies.chunks_exact_mut(classes).zip(states) {
            row.copy_from_slice(&table[state.index() * classes..][..classes]);
        }
    }
}

/// Replaces each block among `targets` by its position in the queue.
fn renumber(
    targets: &mut [State],
    queue: &[State],
    block_count: usize,
    block: &(impl Fn(State) -> u32 + Sync),
) {
    let numbers: Vec<AtomicU32> = (0..block_count)
        .into_par_iter()
        .with_min_len(CHUNK)
        .map(|_| AtomicU32::new(0))
        .collect();
    queue
        .par_chunks(CHUNK)
        .enumerate()
        .for_each(|(index, states)| {
            for (&state, number) in states.iter().zip((index * CHUNK) as u32..) {
                numbers[block(state) as usize].store(number, Ordering::Relaxed);
            }
        });

    targets.par_chunks_mut(CHUNK).for_each(|targets| {
        for target in targets {
            *target = State(numbers[*target].load(Ordering::Relaxed));
        }
    });
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::{Alphabet, Quotient};

    #[test]
    fn it_numbers_as_the_plain_search_does() {
        let mut rng = fastrand::Rng::with_seed(1);
        for (states, classes) in [(9, 3), (100_000, 2), (30_000, 5)] {
            // Each state has a twin, in the same block.
            let half: Vec<u32> = (0..states * classes).map(|_| rng.u32(..states)).collect();
            let table = half
                .repeat(2)
                .iter()
                .map(|target| State(target + states * rng.u32(..2)))
                .collect();
            let alphabet = Arc::new(Alphabet::from_names(
                (0..classes).map(|class| class.to_string()),
            ));
            let accepting = (0..2 * states)
                .map(|state| state % states % 3 == 0)
                .collect();
            let dfa = Dfa::from_table(alphabet, State(3), accepting, table).unwrap();
            let blocks: Vec<u32> = (0..2 * states).map(|state| state % states).collect();
            assert!(
                quotient(&dfa, dfa.table().unwrap(), |state| blocks[state])
                    == *Quotient::default().merge(&dfa, &blocks)
            );
        }
    }
}
