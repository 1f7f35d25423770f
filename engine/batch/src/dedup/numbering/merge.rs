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

/// On a tape an answer is 0 for a first key. Otherwise it is odd for a number of its partition, and
/// even for a number of the whole.
#[inline]
pub fn record(tape: &mut TapeWriter, answer: Answer, detail: Detail) -> io::Result<()> {
    tape.put_number(answer.map_or(0, |number| {
        if detail == Detail::Numbers {
            2 * number + 1
        } else {
            2
        }
    }))
}

/// Copies a partition's answers, with [`LOST`] at these positions, which increase.
pub fn with_lost(answers: Tape, positions: &[u64], mut copy: TapeWriter) -> io::Result<Tape> {
    let (mut answers, mut positions) = (TapeReader::new([answers]), positions.iter().peekable());
    for position in 0.. {
        match positions.next_if_eq(&&position) {
            Some(_) => copy.put_number(LOST.map_or(0, |number| 2 * number + 2))?,
            None if answers.has_more()? => copy.put_number(answers.number()?)?,
            None => break,
        }
    }
    copy.finish()
}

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
        Ok((
            route,
            self.partitions
                .get_mut(route)
                .ok_or_else(|| self.routes.damaged())?
                .number()?,
        ))
    }

    #[inline]
    pub fn next(&mut self) -> io::Result<Answer> {
        Ok((self.step()?.1 / 2).checked_sub(1))
    }
}

/// The answers in order, unless only a count is needed.
pub fn start(
    mut answered: Vec<Answered>,
    routes: Vec<Tape>,
    settings: Settings,
) -> io::Result<Option<Merge>> {
    if settings.detail == Detail::Numbers {
        // One pass gives each first key its number in the whole, and tells that to its partition.
        let (spool, bytes) = (
            Spool::temporary(settings.folder)?,
            chunk_bytes(settings.memory / 4),
        );
        let mut numbers: Vec<TapeWriter> = answered
            .iter()
            .map(|_| TapeWriter::new(&spool, bytes))
            .collect();
        let (mut merge, mut next) = (Merge::new(&answered, routes.clone()), 0);
        while merge.has_more()? {
            if let (route, 0) = merge.step()? {
                numbers[route].put_number(next)?;
                next += 1;
            }
        }
        drop(merge);
        for (partition, numbers) in answered.iter_mut().zip(numbers) {
            let (mut numbers, window) = (
                TapeReader::new([numbers.finish()?]),
                (settings.memory / 16).max(1),
            );
            for first in (0..partition.count).step_by(window) {
                let numbers: Vec<u64> = (first..partition.count)
                    .take(window)
                    .map(|_| numbers.number())
                    .collect::<io::Result<_>>()?;
                partition.answers = renumber(
                    &partition.answers,
                    first,
                    &numbers,
                    TapeWriter::new(&spool, bytes),
                )?;
            }
        }
    }
    Ok((settings.detail > Detail::Count).then(|| Merge::new(&answered, routes)))
}

/// Replaces the partition's numbers from `first` on, as many as fit in memory, by those of the whole.
fn renumber(
    answers: &Tape,
    first: u64,
    numbers: &[u64],
    mut renumbered: TapeWriter,
) -> io::Result<Tape> {
    let mut answers = TapeReader::new([answers.clone()]);
    while answers.has_more()? {
        let answer = answers.number()?;
        let number = numbers
            .get((answer / 2).wrapping_sub(first) as usize)
            .filter(|_| answer % 2 == 1);
        renumbered.put_number(number.map_or(answer, |number| 2 * number + 2))?;
    }
    renumbered.finish()
}
