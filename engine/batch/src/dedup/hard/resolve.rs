//! From the lists of a store to a key for each hard automaton, in bounded memory.

use std::io;
use std::sync::Arc;

use nerode_automata::{Backend, Limits, Setting};
use nerode_formats::Problem;
use rayon::prelude::*;

use super::classify::{Classifier, ClassifyError, KeyOrCause};
use super::store::{Entry, Place};
use crate::dedup::keys::Digest;
use crate::pipeline::Pipeline;
use crate::storage::{MAX_CHUNK, Sorted, Sorter, Spool, Tape, TapeReader, TapeWriter};

/// This many automata are handed to the threads together.
const BATCH: usize = 1024;
/// The memory that classifying takes for each automaton of a group.
const BYTES_PER_MEMBER: usize = 512;

pub enum Verdict {
    Key(Digest),
    /// It could not be told from another automaton. With the number of its list.
    Lost(Problem, usize),
}

/// An automaton and its key. The place comes first, so that these sort in input order.
type Placed = (Place, Entry, KeyOrCause);

/// The verdicts on the hard automata, in input order.
pub struct Verdicts {
    lists: Vec<Tape>,
    keys: Sorted<Placed>,
}

impl Verdicts {
    pub fn next(&mut self) -> io::Result<Verdict> {
        let (_, entry, key) = self
            .keys
            .next()?
            .ok_or_else(|| io::Error::other("temporary data is missing"))?;
        match key {
            Ok(digest) => Ok(Verdict::Key(digest)),
            Err(cause) => {
                let problem = entry.problem(&self.lists, cause)?;
                Ok(Verdict::Lost(problem, entry.place.list))
            }
        }
    }
}

/// Finds a verdict for each hard automaton. `lists` are in input order, and `spool` takes what does
/// not fit in memory.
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
    let keys = pipeline.run_stage(|| {
        let mut entries = resolver.sort_by_sketch()?;
        let keys = resolver.classify_groups(&mut entries)?;
        resolver.sort_by_place(entries.rewound()?, keys)
    })?;
    Ok(Verdicts { lists, keys })
}

struct Resolver<'a> {
    pipeline: &'a Pipeline,
    backend: &'a Backend,
    lists: &'a [Tape],
    spool: &'a Arc<Spool>,
}

impl Resolver<'_> {
    /// Gives every entry its place and its sketch, and sorts them.
    fn sort_by_sketch(&self) -> io::Result<Sorted<Entry>> {
        let mut sorter = Sorter::new(self.spool, self.pipeline.budget.queues());
        for list in 0..self.lists.len() {
            self.sketch_list(list, &mut sorter)?;
        }
        sorter.finish()
    }

    /// Automata that fit in a thread's share of memory are sketched in parallel, and the others one
    /// at a time.
    fn sketch_list(&self, list: usize, sorter: &mut Sorter<Entry>) -> io::Result<()> {
        let share = self.pipeline.budget.shared().max_bytes;
        let mut reader = TapeReader::new([self.lists[list].clone()]);
        let mut position = 0;
        let mut batch = Vec::new();
        while let Some(mut entry) = reader.value::<Entry>()? {
            entry.place = Place { list, position };
            position += 1;
            if entry.weight > share {
                sorter.push(self.with_sketch(entry)?)?;
            } else {
                batch.push(entry);
            }

            if batch.len() == BATCH || !reader.has_more()? {
                let sketched: Vec<Entry> = batch
                    .par_drain(..)
                    .map(|entry| self.with_sketch(entry))
                    .collect::<io::Result<_>>()?;
                for entry in sketched {
                    sorter.push(entry)?;
                }
            }
        }
        Ok(())
    }

    fn with_sketch(&self, mut entry: Entry) -> io::Result<Entry> {
        if entry.sketch.is_none() {
            let (_, automaton) = entry.load(self.lists)?;
            // Sketching takes less time and memory than minimizing did, and so needs no limit.
            let sketch = automaton
                .sketch(&Limits::default())
                .map_err(io::Error::other)?;
            entry.sketch = Some(sketch.hash);
        }
        Ok(entry)
    }

    /// A tape with the key of each different hard automaton, in the order of the entries.
    fn classify_groups(&self, entries: &mut Sorted<Entry>) -> io::Result<Tape> {
        let mut keys = TapeWriter::new(self.spool, MAX_CHUNK);
        let mut batch: Vec<Entry> = Vec::new();
        while let Some(entry) = entries.next()? {
            match batch.last() {
                Some(last) if last.key == entry.key => continue,
                Some(last) if !last.may_equal(&entry) && batch.len() >= BATCH => {
                    self.classify_batch(&std::mem::take(&mut batch), &mut keys)?;
                }
                _ if batch.len() * BYTES_PER_MEMBER > self.pipeline.budget.sink() => {
                    return Err(io::Error::other(format!(
                        "too many large automata are too much alike to be compared; \
                         raise {memory}",
                        memory = Setting::Memory
                    )));
                }
                _ => {}
            }
            batch.push(entry);
        }
        self.classify_batch(&batch, &mut keys)?;
        keys.finish()
    }

    fn classify_batch(&self, batch: &[Entry], keys: &mut TapeWriter) -> io::Result<()> {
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
            if let Err(ClassifyError::NeedsMemory) = outcome {
                outcome = classifier(budget.exclusive(), true).classify(group);
            }
            let found = match outcome {
                Ok(found) => found,
                Err(ClassifyError::Io(error)) => return Err(error),
                Err(ClassifyError::NeedsMemory) => {
                    unreachable!("an exclusive classifier asks for no more memory")
                }
            };
            for (entry, key) in group.iter().zip(found) {
                if entry.is_hard {
                    keys.put_value(key)?;
                }
            }
        }
        Ok(())
    }

    /// Hands each key on to all the copies of its automaton.
    fn sort_by_place(&self, mut entries: Sorted<Entry>, keys: Tape) -> io::Result<Sorted<Placed>> {
        let mut keys = TapeReader::new([keys]);
        let mut sorter = Sorter::new(self.spool, self.pipeline.budget.queues());
        let mut latest: Option<(Digest, KeyOrCause)> = None;
        while let Some(entry) = entries.next()? {
            if entry.is_hard {
                let key = match latest.take() {
                    Some((digest, key)) if digest == entry.key => key,
                    _ => keys.value()?.ok_or_else(|| keys.damaged())?,
                };
                sorter.push((entry.place, entry, key.clone()))?;
                latest = Some((entry.key, key));
            }
        }
        sorter.finish()
    }
}
