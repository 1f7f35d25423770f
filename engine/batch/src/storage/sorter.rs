//! Sorting more values than fit in memory: sorted runs go to tapes, and are merged as they are
//! read.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::io;
use std::sync::Arc;

use bincode::{Decode, Encode};

use super::spool::Spool;
use super::tape::{Tape, TapeReader, TapeWriter};

/// The bytes of a chunk. Merging holds one chunk of each run in memory.
const CHUNK: usize = 1 << 12;
/// The most runs that are merged at once.
const MAX_RUNS: usize = 128;

pub struct Sorter<T> {
    spool: Arc<Spool>,
    run: Vec<T>,
    longest_run: usize,
    runs: Vec<Tape>,
}

/// Values in order, which can be read more than once.
pub struct Sorted<T> {
    runs: Vec<Tape>,
    readers: Vec<TapeReader>,
    heads: BinaryHeap<Reverse<(T, usize)>>,
}

impl<T: Ord + Encode + Decode<()>> Sorter<T> {
    pub fn new(spool: &Arc<Spool>, memory: usize) -> Self {
        // A run may fill only half of the memory, since a vector doubles as it grows.
        Self {
            spool: spool.clone(),
            run: Vec::new(),
            longest_run: (memory / size_of::<T>() / 2).max(1),
            runs: Vec::new(),
        }
    }

    pub fn push(&mut self, value: T) -> io::Result<()> {
        self.run.push(value);
        if self.run.len() >= self.longest_run {
            self.end_run()?;
        }
        Ok(())
    }

    fn end_run(&mut self) -> io::Result<()> {
        self.run.sort_unstable();
        let mut tape = TapeWriter::new(&self.spool, CHUNK);
        for value in self.run.drain(..) {
            tape.put_value(value)?;
        }
        self.runs.push(tape.finish()?);
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<Sorted<T>> {
        self.end_run()?;
        while self.runs.len() > MAX_RUNS {
            let mut merged = Sorted::<T>::of(self.runs.drain(..MAX_RUNS).collect())?;
            let mut tape = TapeWriter::new(&self.spool, CHUNK);
            while let Some(value) = merged.next()? {
                tape.put_value(value)?;
            }
            self.runs.push(tape.finish()?);
        }
        Sorted::of(self.runs)
    }
}

impl<T: Ord + Decode<()>> Sorted<T> {
    fn of(runs: Vec<Tape>) -> io::Result<Self> {
        let readers = runs
            .iter()
            .map(|run| TapeReader::new([run.clone()]))
            .collect();
        let mut sorted = Self {
            runs,
            readers,
            heads: BinaryHeap::new(),
        };
        for run in 0..sorted.runs.len() {
            sorted.advance(run)?;
        }
        Ok(sorted)
    }

    /// Moves the next value of a run, if it has one, to the heap.
    fn advance(&mut self, run: usize) -> io::Result<()> {
        if let Some(value) = self.readers[run].value()? {
            self.heads.push(Reverse((value, run)));
        }
        Ok(())
    }

    pub fn next(&mut self) -> io::Result<Option<T>> {
        let Some(Reverse((value, run))) = self.heads.pop() else {
            return Ok(None);
        };
        self.advance(run)?;
        Ok(Some(value))
    }

    pub fn rewound(self) -> io::Result<Self> {
        Self::of(self.runs)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_memory_gives_the_order_of_a_vector() {
        let mut rng = fastrand::Rng::with_seed(1);
        let folder = tempfile::tempdir().unwrap();
        let mut values: Vec<u64> = (0..20_000).map(|_| rng.u64(..15_000)).collect();
        let results = [1 << 20, 1 << 14, 200].map(|memory| {
            let mut sorter = Sorter::new(&Spool::buffered(folder.path(), 1000), memory);
            values.iter().for_each(|&value| sorter.push(value).unwrap());
            let mut sorted = sorter.finish().unwrap();
            sorted.next().unwrap();
            let mut sorted = sorted.rewound().unwrap();
            std::iter::from_fn(|| sorted.next().unwrap()).collect::<Vec<_>>()
        });
        values.sort_unstable();
        assert!(results.iter().all(|result| *result == values));
    }
}
