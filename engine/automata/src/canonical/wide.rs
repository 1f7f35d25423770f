//! The breadth-first quotient of a table that is far larger than the cache, on all threads.
//!
//! Only the order in which blocks are reached has to be found in sequence, and that takes a bit for
//! each, which stays in the cache. Fetching rows and renumbering targets miss it, and are parallel.

use std::sync::atomic::{AtomicU32, Ordering};

use rayon::prelude::*;

use crate::row::Rows;
use crate::{Dfa, State, bits};

pub const MIN_CELLS: usize = 1 << 23;
/// The cells of one parallel task.
const CHUNK: usize = 1 << 14;

pub fn quotient(dfa: &Dfa, table: &[State], block: impl Fn(State) -> u32 + Sync) -> Dfa {
    let classes = dfa.alphabet.class_count();
    let (mut targets, mut blocks) = (Vec::with_capacity(table.len()), Vec::new());
    let (mut queue, mut seen) = (
        Vec::with_capacity(dfa.states()),
        vec![0; dfa.states().div_ceil(64)],
    );
    queue.push(dfa.start);
    bits::insert(&mut seen, State(block(dfa.start)));

    let (mut fetched, mut fresh, rows_in_chunk) = (Vec::new(), Vec::new(), CHUNK.div_ceil(classes));
    while targets.len() < queue.len() * classes {
        let batch = &queue[targets.len() / classes..];
        let batch = &batch[..batch.len().min(32 * rows_in_chunk)];
        fetched.resize(batch.len() * classes, State(0));
        blocks.resize(fetched.len(), State(0));
        let fetch = |((states, fetched), blocks): ((&[State], &mut [State]), &mut [State])| {
            if let (2, (table, _), (rows, _)) = (
                classes,
                table.as_chunks::<2>(),
                fetched.as_chunks_mut::<2>(),
            ) {
                rows.iter_mut()
                    .zip(states)
                    .for_each(|(row, &state)| *row = table[state]);
            } else {
                let rows = fetched.chunks_exact_mut(classes).zip(states);
                rows.for_each(|(row, state)| {
                    row.copy_from_slice(&table[state.index() * classes..][..classes])
                });
            }
            blocks
                .iter_mut()
                .zip(fetched)
                .for_each(|(own, target)| *own = State(block(*target)));
        };
        if batch.len() <= rows_in_chunk {
            fetch(((batch, &mut fetched), &mut blocks));
        } else {
            let cells = rows_in_chunk * classes;
            batch
                .par_chunks(rows_in_chunk)
                .zip(fetched.par_chunks_mut(cells))
                .zip(blocks.par_chunks_mut(cells))
                .for_each(fetch);
        }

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

    let numbers: Vec<AtomicU32> = (0..dfa.states())
        .into_par_iter()
        .with_min_len(CHUNK)
        .map(|_| AtomicU32::new(0))
        .collect();
    queue
        .par_chunks(CHUNK)
        .enumerate()
        .for_each(|(index, states)| {
            let numbered = states.iter().zip((index * CHUNK) as u32..);
            numbered.for_each(|(&state, number)| {
                numbers[block(state) as usize].store(number, Ordering::Relaxed)
            });
        });
    targets.par_chunks_mut(CHUNK).for_each(|targets| {
        targets
            .iter_mut()
            .for_each(|target| *target = State(numbers[*target].load(Ordering::Relaxed)));
    });
    targets.shrink_to_fit();
    let accepting = queue
        .par_iter()
        .with_min_len(CHUNK)
        .map(|&state| dfa.accepting[state])
        .collect();
    Dfa::assemble(
        dfa.alphabet.clone(),
        State(0),
        accepting,
        Rows {
            targets,
            ..Rows::default()
        },
    )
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
