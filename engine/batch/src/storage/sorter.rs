//! Sorting more values than fit in memory: sorted runs go to tapes, and are merged as they are read.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::io;
use std::sync::Arc;

use bincode::{Decode, Encode};

use super::spool::Spool;
use super::tape::{Tape, TapeReader, TapeWriter};

/// Merging holds one chunk of each run, and takes at most so many runs.
const CHUNK: usize = 1 << 12;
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
        // A vector doubles as it grows.
        Self {
            spool: spool.clone(),
            run: Vec::new(),
            longest_run: (memory / size_of::<T>() / 2).max(1),
            runs: Vec::new(),
        }
    }

    pub fn push(&mut self, value: T) -> io::Result<()> {
        self.run.push(value);
        if self.run.len() < self.longest_run {
            Ok(())
        } else {
            self.end_run()
        }
    }

    fn end_run(&mut self) -> io::Result<()> {
        let mut tape = TapeWriter::new(&self.spool, CHUNK);
        self.run.sort_unstable();
        self.run
            .drain(..)
            .try_for_each(|value| tape.put_value(value))?;
        tape.finish().map(|tape| self.runs.push(tape))
    }

    pub fn finish(mut self) -> io::Result<Sorted<T>> {
        self.end_run()?;
        while self.runs.len() > MAX_RUNS {
            let (mut some, mut tape) = (
                Sorted::<T>::of(self.runs.drain(..MAX_RUNS).collect())?,
                TapeWriter::new(&self.spool, CHUNK),
            );
            while let Some(value) = some.next()? {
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
        (0..sorted.runs.len()).try_for_each(|run| sorted.advance(run))?;
        Ok(sorted)
    }

    fn advance(&mut self, run: usize) -> io::Result<()> {
        self.readers[run]
            .value()
            .map(|value| self.heads.extend(value.map(|value| Reverse((value, run)))))
    }

    pub fn next(&mut self) -> io::Result<Option<T>> {
        let Some(Reverse((value, run))) = self.heads.pop() else {
            return Ok(None);
        };
        self.advance(run).map(|()| Some(value))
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
        let (mut rng, folder) = (fastrand::Rng::with_seed(1), tempfile::tempdir().unwrap());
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
