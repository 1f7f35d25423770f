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
use crate::dedup::keys;
use crate::storage::{Spool, Tape, TapeReader, TapeWriter};

/// Partitions are numbered on no more threads than can have this much memory each.
const MIN_THREAD_BYTES: usize = 1 << 22;

pub struct Numbering<'a> {
    settings: Settings<'a>,
    table: Table,
    /// Where the keys go once the table has been full.
    spill: Option<Spill>,
}

struct Spill {
    scatter: Scatter,
    /// How many keys, from the first, came from the table. They have had their answers.
    from_table: u64,
}

/// The number of different keys, and the answers that were deferred, in order.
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
        let spill = self.spill.as_ref();
        self.table.footprint() + spill.map_or(0, |spill| spill.scatter.footprint())
    }

    /// Gives `each` the answer for each key, and returns true. If the table is full, it returns
    /// false instead, and the answers for these keys and all later ones are deferred to
    /// [`finish`](Self::finish).
    pub fn push(&mut self, keys: &[u64], each: impl FnMut(Answer)) -> io::Result<bool> {
        if self.spill.is_none() && self.table.reserve(keys, self.table_budget()) {
            self.table.number(keys, each);
            return Ok(true);
        }

        let spill = match &mut self.spill {
            Some(spill) => spill,
            None => {
                let table = std::mem::take(&mut self.table);
                self.spill.insert(Spill::of(table, self.settings)?)
            }
        };
        spill.scatter.push(keys)?;
        Ok(false)
    }

    /// The table has three quarters of the memory, and leaves the rest for scattering it. An empty
    /// table takes any one batch, so that scattering always ends.
    fn table_budget(&self) -> usize {
        if self.table.len() == 0 {
            usize::MAX
        } else {
            self.settings.memory / 4 * 3
        }
    }

    /// Counts the different keys, and finds the answers that were deferred.
    pub fn finish(self) -> io::Result<Numbered> {
        let Some(Spill {
            scatter,
            from_table,
        }) = self.spill
        else {
            return Ok(Numbered {
                count: self.table.len() as u64,
                deferred: None,
            });
        };
        let (partitions, routes) = scatter.finish()?;
        let answered = number_partitions(&partitions, self.settings)?;
        let count = answered.iter().map(|partition| partition.count).sum();

        let mut deferred = merge::start(answered, vec![routes], self.settings)?;
        if let Some(merge) = &mut deferred {
            for _ in 0..from_table {
                merge.next()?;
            }
        }
        Ok(Numbered { count, deferred })
    }
}

impl Spill {
    /// Begins to spill, with the keys of a table that is full.
    fn of(table: Table, settings: Settings) -> io::Result<Self> {
        let Settings {
            detail,
            memory,
            folder,
            depth,
        } = settings;
        tracing::debug!(depth, keys = table.len(), "spilling");
        let spool = Spool::temporary(folder)?;
        let mut scatter = Scatter::new(&spool, scatter::MAX_PARTITIONS, detail, memory / 4, depth);

        let from_table = table.len() as u64;
        table.drain(detail == Detail::Numbers, |key| scatter.push(key))?;
        Ok(Self {
            scatter,
            from_table,
        })
    }
}

/// Numbers each partition by itself. Those of the first scattering share the threads of the current
/// pool. Deeper ones are on one of those threads already, and stay there.
fn number_partitions(partitions: &[Tape], settings: Settings) -> io::Result<Vec<Answered>> {
    let spool = Spool::temporary(settings.folder)?;
    let threads = if settings.depth == 0 {
        rayon::current_num_threads()
            .min(settings.memory / MIN_THREAD_BYTES)
            .max(1)
    } else {
        1
    };
    let deeper = Settings {
        memory: settings.memory / threads,
        depth: settings.depth + 1,
        ..settings
    };

    let number_one = |keys: &Tape| {
        let answers = TapeWriter::new(&spool, scatter::chunk_bytes(settings.memory / 4));
        number(TapeReader::new([keys.clone()]), answers, deeper)
    };
    let number_all = |tapes: &[Tape]| tapes.iter().map(number_one).collect::<io::Result<Vec<_>>>();
    if threads == 1 {
        return number_all(partitions);
    }
    let shares = partitions.par_chunks(partitions.len().div_ceil(threads));
    let answered: Vec<Vec<Answered>> = shares.map(number_all).collect::<io::Result<_>>()?;
    Ok(answered.concat())
}

/// Numbers one partition, and writes its answers to a tape.
pub fn number(
    mut keys: TapeReader,
    mut answers: TapeWriter,
    settings: Settings,
) -> io::Result<Answered> {
    let wants_answers = settings.detail > Detail::Count;
    let mut numbering = Numbering::new(settings);
    let mut words = Vec::new();
    let mut ready = Vec::new();
    while let chunk @ [_, ..] = keys.take_chunk()? {
        words.clear();
        words.extend(keys::words_in(chunk));
        numbering.push(&words, |answer| {
            if wants_answers {
                ready.push(answer);
            }
        })?;
        for answer in ready.drain(..) {
            merge::record(&mut answers, answer, settings.detail)?;
        }
    }

    let Numbered { count, deferred } = numbering.finish()?;
    if let Some(mut merge) = deferred {
        while merge.has_more()? {
            merge::record(&mut answers, merge.next()?, settings.detail)?;
        }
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

    /// Every fifth key is a fingerprint, with the marker among its own words.
    fn key(number: u64) -> Vec<u64> {
        if number.is_multiple_of(5) {
            let hash = number.wrapping_mul(0x9e37_79b9_7f4a_7c15);
            vec![FINGERPRINT, hash, number / 2, FINGERPRINT, 0]
        } else {
            vec![number]
        }
    }

    /// The count and the answers, and whether numbering has spilled.
    fn numbered(keys: &[Vec<u64>], settings: Settings) -> (u64, Vec<Answer>, bool) {
        let mut numbering = Numbering::new(settings);
        let mut answers = Vec::new();
        for batch in keys.chunks(100) {
            numbering
                .push(&batch.concat(), |answer| answers.push(answer))
                .unwrap();
        }
        let has_spilled = answers.len() != keys.len();

        let Numbered { count, deferred } = numbering.finish().unwrap();
        if let Some(mut merge) = deferred {
            answers.resize_with(keys.len(), || merge.next().unwrap());
        }
        (count, answers, has_spilled)
    }

    #[test]
    fn any_memory_gives_the_answers_of_a_map() {
        let mut rng = fastrand::Rng::with_seed(1);
        let folder = tempfile::tempdir().unwrap();
        let keys: Vec<Vec<u64>> = (0..300_000).map(|_| key(rng.u64(1..200_000))).collect();

        let mut map = HashMap::new();
        let mut expected: Vec<Answer> = Vec::new();
        for key in &keys {
            let next = map.len() as u64;
            expected.push(map.get(key).copied());
            map.entry(key).or_insert(next);
        }
        let firsts = |answers: &[Answer]| answers.iter().map(Option::is_none).collect::<Vec<_>>();

        // With the least memory, partitions are scattered again, and renumbered in several passes.
        for memory in [1 << 30, 1 << 20, 4000] {
            for detail in [Detail::Count, Detail::Firsts, Detail::Numbers] {
                let settings = Settings {
                    detail,
                    memory,
                    folder: folder.path(),
                    depth: 0,
                };
                let (count, answers, has_spilled) = numbered(&keys, settings);
                assert_eq!(has_spilled, memory < 1 << 30);
                assert_eq!(count, map.len() as u64);
                assert!(detail < Detail::Firsts || firsts(&answers) == firsts(&expected));
                assert!(detail < Detail::Numbers || answers == expected, "{memory}");
            }
        }
    }
}
