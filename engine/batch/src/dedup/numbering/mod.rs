//! Numbering keys in order of first appearance, in bounded memory.
//!
//! Keys go to a [`Table`], which answers at once, until that is full. From then on they are
//! [scattered](Scatter) to partitions on disk, after those of the table. Each partition is numbered
//! by itself in the same way, and the answers are [merged](Merge) back into the order of the keys.

pub mod merge;
pub mod scatter;
mod table;
mod terms;

use std::io;

use rayon::prelude::*;

use self::merge::{Answered, Merge};
use self::scatter::Scatter;
use self::table::Table;
pub use self::terms::{Answer, Detail, LOST, Settings};
use crate::storage::{MAX_CHUNK, Spool, Tape, TapeReader, TapeWriter};

pub struct Numbering<'a> {
    settings: Settings<'a>,
    table: Table,
    /// With the number of keys that came from the table.
    spill: Option<(Scatter, u64)>,
}

/// The number of different keys, and the answers that were put off, in order.
pub struct Numbered {
    pub count: u64,
    pub deferred: Option<Merge>,
}

impl<'a> Numbering<'a> {
    pub fn new(settings: Settings<'a>) -> Self {
        Self {
            settings,
            table: Table::new(settings.depth),
            spill: None,
        }
    }

    pub fn has_spilled(&self) -> bool {
        self.spill.is_some()
    }

    pub fn footprint(&self) -> usize {
        self.table.footprint()
            + self
                .spill
                .as_ref()
                .map_or(0, |(scatter, _)| scatter.footprint())
    }

    /// Gives `each` the answer for each key and returns true, or puts them off, as it then does all later ones.
    pub fn push(&mut self, keys: &[u64], each: impl FnMut(Answer)) -> io::Result<bool> {
        let Settings {
            detail,
            memory,
            folder,
            depth,
        } = self.settings;
        // An empty table takes any one batch, so that scattering always ends.
        if self.spill.is_none()
            && self.table.reserve(
                keys,
                if self.table.len() == 0 {
                    usize::MAX
                } else {
                    memory / 4 * 3
                },
            )
        {
            self.table.number(keys, each);
            return Ok(true);
        }
        let (scatter, _) = match &mut self.spill {
            Some(spill) => spill,
            spill => {
                tracing::debug!(depth, keys = self.table.len(), "spilling");
                let mut scatter = Scatter::new(
                    &Spool::temporary(folder)?,
                    scatter::MAX_PARTITIONS,
                    detail,
                    memory / 4,
                    depth,
                );
                let count = self.table.len() as u64;
                std::mem::take(&mut self.table)
                    .drain(detail == Detail::Numbers, |key| scatter.push(key))?;
                spill.insert((scatter, count))
            }
        };
        scatter.push(keys).map(|()| false)
    }

    /// Partitions are numbered on the threads of the current pool, unless this is one of them.
    pub fn finish(self) -> io::Result<Numbered> {
        let Some((scatter, from_table)) = self.spill else {
            return Ok(Numbered {
                count: self.table.len() as u64,
                deferred: None,
            });
        };
        let ((partitions, routes), spool) =
            (scatter.finish()?, Spool::temporary(self.settings.folder)?);
        let threads = if self.settings.depth == 0 {
            rayon::current_num_threads()
                .min(self.settings.memory >> 22)
                .max(1)
        } else {
            1
        };
        let settings = Settings {
            memory: self.settings.memory / threads,
            depth: self.settings.depth + 1,
            ..self.settings
        };
        let solve = |tapes: &[Tape]| {
            let one = |keys: &Tape| {
                number(
                    TapeReader::new([keys.clone()]),
                    TapeWriter::new(&spool, scatter::chunk_bytes(self.settings.memory / 4)),
                    settings,
                )
            };
            tapes.iter().map(one).collect::<io::Result<Vec<_>>>()
        };
        let answered = match threads {
            1 => solve(&partitions)?,
            _ => partitions
                .par_chunks(partitions.len().div_ceil(threads))
                .map(solve)
                .collect::<io::Result<Vec<_>>>()?
                .concat(),
        };
        let count = answered.iter().map(|partition| partition.count).sum();
        let mut deferred = merge::start(answered, vec![routes], self.settings)?;
        if let Some(merge) = &mut deferred {
            (0..from_table).try_for_each(|_| merge.next().map(drop))?;
        }
        Ok(Numbered { count, deferred })
    }
}

/// Numbers one partition.
pub fn number(
    mut keys: TapeReader,
    mut answers: TapeWriter,
    settings: Settings,
) -> io::Result<Answered> {
    let (mut numbering, mut words, mut ready) = (Numbering::new(settings), Vec::new(), Vec::new());
    while let chunk @ [_, ..] = keys.take_chunk()? {
        words.clear();
        words.extend(
            chunk
                .as_chunks()
                .0
                .iter()
                .map(|&bytes| u64::from_le_bytes(bytes)),
        );
        numbering.push(&words, |answer| {
            ready.extend((settings.detail > Detail::Count).then_some(answer))
        })?;
        ready
            .drain(..)
            .try_for_each(|answer| merge::record(&mut answers, answer, settings.detail))?;
    }
    let Numbered {
        count,
        mut deferred,
    } = numbering.finish()?;
    while let Some(merge) = &mut deferred
        && merge.has_more()?
    {
        merge::record(&mut answers, merge.next()?, settings.detail)?;
    }
    Ok(Answered {
        count,
        answers: answers.finish()?,
    })
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::super::keys::FINGERPRINT;
    use super::*;

    #[test]
    fn any_memory_gives_the_answers_of_a_map() {
        let (mut rng, folder) = (fastrand::Rng::with_seed(1), tempfile::tempdir().unwrap());
        let key = |number: u64| {
            if number.is_multiple_of(5) {
                vec![
                    FINGERPRINT,
                    number.wrapping_mul(0x9e37_79b9_7f4a_7c15),
                    number / 2,
                    FINGERPRINT,
                    0,
                ]
            } else {
                vec![number]
            }
        };
        let keys: Vec<Vec<u64>> = (0..300_000).map(|_| key(rng.u64(1..200_000))).collect();
        let mut map = HashMap::new();
        let expected: Vec<Answer> = keys
            .iter()
            .map(|key| {
                let next = map.len() as u64;
                Some(*map.entry(key).or_insert(next)).filter(|&number| number != next)
            })
            .collect();

        // With the least, partitions are scattered again, and renumbered in several passes.
        for (memory, detail) in [1 << 30, 1 << 20, 4000].into_iter().flat_map(|memory| {
            [Detail::Count, Detail::Firsts, Detail::Numbers].map(|detail| (memory, detail))
        }) {
            let (mut numbering, mut answers) = (
                Numbering::new(Settings {
                    detail,
                    memory,
                    folder: folder.path(),
                    depth: 0,
                }),
                Vec::new(),
            );
            keys.chunks(100).for_each(|keys| {
                _ = numbering
                    .push(&keys.concat(), |answer| answers.push(answer))
                    .unwrap()
            });
            assert_eq!(answers.len() == keys.len(), memory == 1 << 30);
            let Numbered { count, deferred } = numbering.finish().unwrap();
            deferred.into_iter().for_each(|mut merge| {
                answers.extend((answers.len()..keys.len()).map(|_| merge.next().unwrap()))
            });
            assert_eq!(count, map.len() as u64);
            assert!(
                detail < Detail::Firsts
                    || answers
                        .iter()
                        .map(Option::is_none)
                        .eq(expected.iter().map(Option::is_none))
            );
            assert!(detail < Detail::Numbers || answers == expected, "{memory}");
        }
    }
}
