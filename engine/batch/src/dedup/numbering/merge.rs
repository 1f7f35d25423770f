//! From the answers of each partition to the answers of the whole, in the order of the keys.

use std::io;

use super::scatter::chunk_bytes;
use super::terms::{Answer, Detail, LOST, Settings};
use crate::storage::{Spool, Tape, TapeReader, TapeWriter};

/// A partition that has been numbered by itself.
#[derive(Clone, Debug)]
pub struct Answered {
    /// Its different keys.
    pub count: u64,
    pub answers: Tape,
}

/// On a tape, the answer for the first key of its kind. Any other answer is odd if it has a number
/// within its partition, and even if it has a number among all keys.
const FIRST: u64 = 0;

#[inline]
fn encode_local(number: u64) -> u64 {
    2 * number + 1
}

#[inline]
fn encode_global(number: u64) -> u64 {
    2 * number + 2
}

/// Appends an answer of a partition to its tape.
#[inline]
pub fn record(tape: &mut TapeWriter, answer: Answer, detail: Detail) -> io::Result<()> {
    tape.put_number(match answer {
        None => FIRST,
        Some(number) if detail == Detail::Numbers => encode_local(number),
        // The number is not needed, so any will do.
        Some(_) => encode_global(0),
    })
}

/// Copies a partition's answers, with [`LOST`] at these positions, which increase.
pub fn with_lost(answers: Tape, positions: &[u64], mut copy: TapeWriter) -> io::Result<Tape> {
    let mut answers = TapeReader::new([answers]);
    let mut positions = positions.iter().peekable();
    for position in 0.. {
        match positions.next_if_eq(&&position) {
            Some(_) => copy.put_number(LOST.map_or(FIRST, encode_global))?,
            None if answers.has_more()? => copy.put_number(answers.number()?)?,
            None => break,
        }
    }
    copy.finish()
}

/// Reads the answers of the partitions in the order of the keys, by following their routes.
pub struct Merge {
    routes: TapeReader,
    partitions: Vec<TapeReader>,
}

impl Merge {
    fn new(answered: &[Answered], routes: Vec<Tape>) -> Self {
        Self {
            routes: TapeReader::new(routes),
            partitions: answered
                .iter()
                .map(|partition| TapeReader::new([partition.answers.clone()]))
                .collect(),
        }
    }

    pub fn has_more(&mut self) -> io::Result<bool> {
        self.routes.has_more()
    }

    /// The partition of the next key, and its answer as it is on the tape.
    #[inline]
    fn step(&mut self) -> io::Result<(usize, u64)> {
        let route = usize::from(self.routes.byte()?);
        let partition = self
            .partitions
            .get_mut(route)
            .ok_or_else(|| self.routes.damaged())?;
        Ok((route, partition.number()?))
    }

    #[inline]
    pub fn next(&mut self) -> io::Result<Answer> {
        let (_, encoded) = self.step()?;
        // This undoes `encode_global`, and gives `None` for `FIRST`.
        Ok((encoded / 2).checked_sub(1))
    }
}

/// The answers in order, unless only a count is needed.
pub fn start(
    mut answered: Vec<Answered>,
    routes: Vec<Tape>,
    settings: Settings,
) -> io::Result<Option<Merge>> {
    if settings.detail == Detail::Numbers {
        make_numbers_global(&mut answered, &routes, settings)?;
    }
    Ok((settings.detail > Detail::Count).then(|| Merge::new(&answered, routes)))
}

/// Replaces the numbers within each partition by those among all keys.
fn make_numbers_global(
    answered: &mut [Answered],
    routes: &[Tape],
    settings: Settings,
) -> io::Result<()> {
    let spool = Spool::temporary(settings.folder)?;
    let new_tape = || TapeWriter::new(&spool, chunk_bytes(settings.memory / 4));

    // One pass gives each first key its global number, and appends that to a tape of its partition.
    let mut global_numbers: Vec<TapeWriter> = answered.iter().map(|_| new_tape()).collect();
    let mut merge = Merge::new(answered, routes.to_vec());
    let mut next = 0;
    while merge.has_more()? {
        if let (route, FIRST) = merge.step()? {
            global_numbers[route].put_number(next)?;
            next += 1;
        }
    }
    drop(merge);

    // A partition then takes a pass for each window of its numbers that fills half of the memory.
    let window = (settings.memory / 2 / size_of::<u64>()).max(1);
    for (partition, tape) in answered.iter_mut().zip(global_numbers) {
        let mut reader = TapeReader::new([tape.finish()?]);
        for first in (0..partition.count).step_by(window) {
            let numbers: Vec<u64> = (first..partition.count)
                .take(window)
                .map(|_| reader.number())
                .collect::<io::Result<_>>()?;
            partition.answers = renumber(&partition.answers, first, &numbers, new_tape())?;
        }
    }
    Ok(())
}

/// Copies answers, with the local numbers from `first` on replaced by the global `numbers`.
fn renumber(
    answers: &Tape,
    first: u64,
    numbers: &[u64],
    mut renumbered: TapeWriter,
) -> io::Result<Tape> {
    let mut answers = TapeReader::new([answers.clone()]);
    while answers.has_more()? {
        let answer = answers.number()?;
        let is_local = answer % 2 == 1;
        let offset = (answer / 2).wrapping_sub(first) as usize;
        renumbered.put_number(match numbers.get(offset) {
            Some(&number) if is_local => encode_global(number),
            _ => answer,
        })?;
    }
    renumbered.finish()
}
