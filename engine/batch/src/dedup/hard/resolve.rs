//! From the lists of a store to a key for each hard automaton, in bounded memory.

use std::io;
use std::sync::Arc;

use nerode_automata::{Backend, Limits, Setting};
use nerode_formats::Problem;
use rayon::prelude::*;

use super::classify::{Classifier, ClassifyError, KeyOrCause};
use super::store::Entry;
use crate::dedup::keys::Digest;
use crate::pipeline::Pipeline;
use crate::storage::{MAX_CHUNK, Sorted, Sorter, Spool, Tape, TapeReader, TapeWriter};

/// So many automata are handed to the threads together.
const BATCH: usize = 1024;
/// The memory that classifying takes for each automaton of a group.
const BYTES_FOR_MEMBER: usize = 512;

pub enum Verdict {
    Key(Digest),
    /// It could not be told from another automaton. With the number of its list.
    Lost(Problem, usize),
}

/// An automaton's fate, after its place in the input.
type Placed = ((usize, u64), Entry, KeyOrCause);

/// The verdicts on the hard automata, in input order.
pub struct Verdicts {
    lists: Vec<Tape>,
    fates: Sorted<Placed>,
}

impl Verdicts {
    pub fn next(&mut self) -> io::Result<Verdict> {
        let (_, entry, fate) = self
            .fates
            .next()?
            .ok_or_else(|| io::Error::other("temporary data is missing"))?;
        fate.map(Verdict::Key).or_else(|cause| {
            Ok(Verdict::Lost(
                entry.problem(&self.lists, cause)?,
                entry.place.0,
            ))
        })
    }
}

/// `lists` are in input order, and `spool` takes what does not fit in memory.
pub fn resolve(
    pipeline: &Pipeline,
    backend: &Backend,
    lists: Vec<Tape>,
    spool: &Arc<Spool>,
) -> io::Result<Verdicts> {
    pipeline.activity.tell(|monitor| monitor.comparing());
    let resolver = Resolver {
        pipeline,
        backend,
        lists: &lists,
        spool,
    };
    let fates = pipeline.activity.watch(None, || {
        pipeline.pool.install(|| {
            let mut entries = resolver.sort_by_sketch()?;
            let fates = resolver.classify_groups(&mut entries)?;
            resolver.sort_by_place(entries.rewound()?, fates)
        })
    })?;
    Ok(Verdicts { lists, fates })
}

struct Resolver<'a> {
    pipeline: &'a Pipeline,
    backend: &'a Backend,
    lists: &'a [Tape],
    spool: &'a Arc<Spool>,
}

impl Resolver<'_> {
    fn sort_by_sketch(&self) -> io::Result<Sorted<Entry>> {
        let (mut sorter, share) = (
            Sorter::new(self.spool, self.pipeline.budget.queues()),
            self.pipeline.budget.shared(),
        );
        // It takes less time and memory than minimizing did, and so needs no limit.
        let sketched = |entry: &Entry| match entry.sketch {
            Some(_) => Ok(*entry),
            None => {
                let sketch = entry
                    .load(self.lists)?
                    .1
                    .sketch(&Limits::default())
                    .map_err(io::Error::other)?;
                io::Result::Ok(Entry {
                    sketch: Some(sketch.hash),
                    ..*entry
                })
            }
        };
        for (number, list) in self.lists.iter().enumerate() {
            let (mut list, mut position, mut batch) =
                (TapeReader::new([list.clone()]), 0, Vec::new());
            while let Some(entry) = list.value::<Entry>()? {
                let entry = Entry {
                    place: (number, position),
                    ..entry
                };
                position += 1;
                if entry.weight > share.max_bytes {
                    sorter.push(sketched(&entry)?)?;
                } else {
                    batch.push(entry);
                }
                if batch.len() == BATCH || !list.has_more()? {
                    let done: Vec<Entry> = batch
                        .par_drain(..)
                        .map(|entry| sketched(&entry))
                        .collect::<Result<_, _>>()?;
                    done.into_iter().try_for_each(|entry| sorter.push(entry))?;
                }
            }
        }
        sorter.finish()
    }

    /// A tape with the fate of each different hard automaton, in the order of the entries.
    fn classify_groups(&self, entries: &mut Sorted<Entry>) -> io::Result<Tape> {
        let (mut fates, mut batch) = (TapeWriter::new(self.spool, MAX_CHUNK), Vec::<Entry>::new());
        while let Some(entry) = entries.next()? {
            match batch.last() {
                Some(last) if last.key == entry.key => continue,
                Some(last) if !last.may_equal(&entry) && batch.len() >= BATCH => {
                    self.classify_batch(&std::mem::take(&mut batch), &mut fates)?;
                }
                _ if batch.len() * BYTES_FOR_MEMBER > self.pipeline.budget.sink() => {
                    return Err(io::Error::other(format!(
                        "too many large automata are too much alike to be compared; raise {memory}",
                        memory = Setting::Memory
                    )));
                }
                _ => {}
            }
            batch.push(entry);
        }
        self.classify_batch(&batch, &mut fates)?;
        fates.finish()
    }

    fn classify_batch(&self, batch: &[Entry], fates: &mut TapeWriter) -> io::Result<()> {
        let Pipeline {
            activity, budget, ..
        } = self.pipeline;
        let classifier = |limits, is_exclusive| Classifier {
            lists: self.lists,
            backend: self.backend,
            activity,
            limits,
            is_exclusive,
        };
        let groups: Vec<&[Entry]> = batch.chunk_by(Entry::may_equal).collect();
        let classified: Vec<_> = groups
            .par_iter()
            .with_max_len(1)
            .map(|group| classifier(budget.shared(), false).classify(group))
            .collect();
        for (group, mut outcome) in groups.into_iter().zip(classified) {
            let found = loop {
                outcome = match outcome {
                    Ok(found) => break found,
                    Err(ClassifyError::Io(error)) => return Err(error),
                    Err(ClassifyError::NeedsMemory) => {
                        classifier(budget.exclusive(), true).classify(group)
                    }
                };
            };
            group
                .iter()
                .zip(found)
                .filter(|(entry, _)| entry.is_hard)
                .try_for_each(|(_, fate)| fates.put_value(fate))?;
        }
        Ok(())
    }

    /// Hands each fate on to all the copies of its automaton.
    fn sort_by_place(&self, mut entries: Sorted<Entry>, fates: Tape) -> io::Result<Sorted<Placed>> {
        let (mut fates, mut sorter) = (
            TapeReader::new([fates]),
            Sorter::new(self.spool, self.pipeline.budget.queues()),
        );
        let mut latest: Option<(Digest, KeyOrCause)> = None;
        while let Some(entry) = entries.next()? {
            if entry.is_hard {
                let fate = match latest.take() {
                    Some((key, fate)) if key == entry.key => fate,
                    _ => fates.value()?.ok_or_else(|| fates.damaged())?,
                };
                sorter.push((entry.place, entry, fate.clone()))?;
                latest = Some((entry.key, fate));
            }
        }
        sorter.finish()
    }
}
