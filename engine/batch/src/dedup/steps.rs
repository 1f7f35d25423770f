//! Deduplication in steps that share nothing but a folder, for running on many machines.
//!
//! The steps are those that one process takes when its keys do not fit in memory:
//! [`map`](Steps::map) scatters a shard, [`reduce`](Steps::reduce) numbers a partition, and
//! [`gather`](Steps::gather) merges the answers. The first two each write one file, which appears
//! whole or not at all, and do nothing if it is there. Where hard automata are not determinized, a
//! large language goes to the partition of its sketch, and `reduce` compares them.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use nerode_automata::Backend;
use nerode_formats::{Buffers, Encoder, Problem, Source};

use super::hard::{self, LargeStore, Verdict};
use super::job::Keying;
use super::keyed::Keyed;
use super::keys::{self, Digest, Key, PENDING};
use super::numbering::merge::{self, Answered};
use super::numbering::scatter::Scatter;
use super::numbering::{self, Detail, Settings};
use super::options::{Dedup, Deduplication, Keep};
use super::results::{Results, unreadable_known};
use super::step_file::{StepFile, mapped, reduced};
use crate::pipeline::{Outcome, Pipeline};
use crate::storage::{MAX_CHUNK, Spool, Tape, TapeReader, TapeWriter};
use crate::{Engine, Summary};

/// What all steps of one job agree on.
#[derive(Clone, Debug)]
pub struct Steps {
    /// The shared folder.
    pub folder: PathBuf,
    /// The number of shards, which are in input order.
    pub shards: usize,
    /// How many of them, from the first, are of known languages.
    pub known_shards: usize,
    /// The number of partitions.
    pub partitions: usize,
    /// Which automaton stands for a language.
    pub keep: Keep,
    /// That of the output, if there is one.
    pub encoder: Option<Encoder>,
    /// Whether the classes are written.
    pub has_classes: bool,
}

fn put_problem(tape: &mut TapeWriter, problem: &Problem) -> io::Result<()> {
    tape.put_value((
        &problem.name,
        problem.line,
        &problem.cause,
        problem.automata,
    ))
}

/// Reports the problems on some tapes, and returns their number.
fn report(tapes: Vec<Tape>, pipeline: &Pipeline, summary: &mut Summary) -> io::Result<u64> {
    let mut problems = TapeReader::new(tapes);
    let mut count = 0;
    while let Some((name, line, cause, automata)) = problems.value::<(String, _, String, _)>()? {
        let mut problem = Problem::new(name, cause);
        problem.line = line;
        problem.automata = automata;
        pipeline.report(problem, summary);
        count += 1;
    }
    Ok(count)
}

impl Steps {
    /// The file that mapping a shard leaves.
    pub fn mapped(&self, shard: usize) -> PathBuf {
        self.folder.join(format!("map-{shard}"))
    }

    /// The file that reducing a partition leaves.
    pub fn reduced(&self, partition: usize) -> PathBuf {
        self.folder.join(format!("reduce-{partition}"))
    }

    fn detail(&self) -> Detail {
        Detail::of(
            self.has_classes,
            self.encoder.is_some() || self.known_shards > 0,
        )
    }

    fn settings<'a>(&self, pipeline: &Pipeline, folder: &'a Path, depth: u64) -> Settings<'a> {
        Settings {
            detail: self.detail(),
            memory: pipeline.budget.sink(),
            folder,
            depth,
        }
    }

    fn all_mapped(&self) -> io::Result<Vec<StepFile>> {
        let numbers = mapped::KEYS + 2 * self.partitions;
        (0..self.shards)
            .map(|shard| StepFile::open(&self.mapped(shard), numbers))
            .collect()
    }

    fn all_reduced(&self) -> io::Result<Vec<StepFile>> {
        let numbers = reduced::LOST + 1;
        (0..self.partitions)
            .map(|partition| StepFile::open(&self.reduced(partition), numbers))
            .collect()
    }

    /// Finds the keys of one shard's automata, and sends them to partitions. Problems with the
    /// automata are kept for [`gather`](Self::gather) to report.
    pub fn map(
        &self,
        engine: &Engine,
        shard: usize,
        source: Source,
        backend: &Backend,
    ) -> io::Result<()> {
        StepFile::write(&self.mapped(shard), |spool| {
            let pipeline = Pipeline::new(engine)?;
            let is_known = shard < self.known_shards;
            let keep = self.keep.needed(self.encoder.is_some() || self.has_classes);
            let input_job = Keying {
                sketches_all: true,
                ..Keying::new(backend, keep, self.encoder, self.has_classes)
            };
            let job = if is_known {
                input_job.for_known()
            } else {
                input_job
            };

            let mut buffers = Buffers::of_part();
            let mut writer = ShardWriter::new(self, spool, pipeline.budget.sink());
            pipeline.budget.set_held_by_sink(writer.scatter.footprint());
            let summary = pipeline.run(source, &job, |outcome| {
                let keyed = match outcome {
                    Outcome::Done(keyed) => keyed,
                    Outcome::Lost(problem) if is_known && !input_job.can_do_without(&problem) => {
                        return Err(unreadable_known(&problem));
                    }
                    Outcome::Lost(problem) => {
                        put_problem(&mut writer.problems, &problem)?;
                        job.unread(&problem).unwrap_or_default()
                    }
                };
                job.warn_of_mixed_buffers(&keyed, &mut buffers, &pipeline);
                writer.push(keyed, job.detail())
            })?;
            writer.finish(&summary)
        })
    }

    /// Numbers the keys that all shards have sent to one partition.
    pub fn reduce(&self, engine: &Engine, partition: usize, backend: &Backend) -> io::Result<()> {
        StepFile::write(&self.reduced(partition), |spool| {
            let pipeline = Pipeline::new(engine)?;
            let shards = self.all_mapped()?;
            let folder = engine.temp_dir();

            let mut keys = StepFile::tapes(&shards, mapped::KEYS + partition);
            let mut lost = Vec::new();
            let mut problems = TapeWriter::new(spool, MAX_CHUNK);
            if shards.iter().any(|shard| shard.numbers[mapped::HARD] > 0) {
                let scratch = Spool::buffered(&folder, pipeline.budget.spool());
                let lists = StepFile::tapes(&shards, mapped::KEYS + self.partitions + partition);
                let mut verdicts = hard::resolve(&pipeline, backend, lists, &scratch)?;
                let key_at = |position| match verdicts.next()? {
                    Verdict::Key(digest) => Ok(Some(digest)),
                    Verdict::Lost(problem, shard) if shard < self.known_shards => {
                        Err(unreadable_known(&problem))
                    }
                    Verdict::Lost(problem, _) => {
                        lost.push(position);
                        put_problem(&mut problems, &problem)?;
                        Ok(None)
                    }
                };
                keys = vec![fill_in_pending(keys, &scratch, key_at)?];
            }

            // The keys have been scattered once, by `map`.
            let settings = self.settings(&pipeline, &folder, 1);
            let new_tape = || TapeWriter::new(spool, MAX_CHUNK / 4);
            let Answered { count, mut answers } =
                numbering::number(TapeReader::new(keys), new_tape(), settings)?;
            if !lost.is_empty() {
                answers = merge::with_lost(answers, &lost, new_tape())?;
            }
            Ok(vec![count, answers.last, problems.finish()?.last])
        })
    }

    /// Refuses what [`gather`](Self::gather) would refuse to write, before any work is done.
    pub fn check_outputs(&self, inputs: Source, options: Dedup) -> io::Result<()> {
        self.results(inputs, options).map(drop)
    }

    fn results(&self, mut inputs: Source, options: Dedup) -> io::Result<Results> {
        let (results, _known) = Results::open(self.keep, options, &mut inputs)?;
        Ok(results)
    }

    /// Adds up the counts, reports the problems, and writes the output and the classes of
    /// `options`. `inputs` is not read, only kept from being replaced.
    pub fn gather(
        &self,
        engine: &Engine,
        inputs: Source,
        options: Dedup,
    ) -> io::Result<Deduplication> {
        let mut results = self.results(inputs, options)?;
        let pipeline = Pipeline::new(engine)?;
        let shards = self.all_mapped()?;
        let partitions = self.all_reduced()?;
        let (known, input) = shards.split_at(self.known_shards);

        let mut summary = Summary {
            passed_over: StepFile::total(input, mapped::PASSED_OVER),
            ..Summary::default()
        };
        let unread = StepFile::tapes(&shards, mapped::PROBLEMS);
        report(unread, &pipeline, &mut summary)?;
        let lost = StepFile::tapes(&partitions, reduced::LOST);
        let lost_count = report(lost, &pipeline, &mut summary)?;
        summary.automata = StepFile::total(input, mapped::AUTOMATA) - lost_count;

        let answered = partitions.iter().map(|partition| Answered {
            count: partition.numbers[reduced::COUNT],
            answers: partition.tape(reduced::ANSWERS),
        });
        let routes = StepFile::tapes(&shards, mapped::ROUTES);
        let folder = engine.temp_dir();
        let settings = self.settings(&pipeline, &folder, 0);
        if let Some(mut merge) = merge::start(answered.collect(), routes, settings)? {
            let log = TapeReader::new(StepFile::tapes(&shards, mapped::LOG));
            let known_keys = StepFile::total(known, mapped::AUTOMATA);
            results.replay(log, known_keys, || merge.next())?;
        }
        results.finish(StepFile::total(&partitions, reduced::COUNT), summary)
    }
}

/// The tapes of a shard's file while they are written.
struct ShardWriter {
    scatter: Scatter,
    store: LargeStore,
    log: TapeWriter,
    problems: TapeWriter,
    hard_count: u64,
}

impl ShardWriter {
    fn new(steps: &Steps, spool: &Arc<Spool>, memory: usize) -> Self {
        Self {
            scatter: Scatter::new(spool, steps.partitions, steps.detail(), memory, 0),
            store: LargeStore::new(spool, steps.partitions),
            log: TapeWriter::new(spool, MAX_CHUNK),
            problems: TapeWriter::new(spool, MAX_CHUNK),
            hard_count: 0,
        }
    }

    /// Sends keys to their partitions, and logs their automata unless those are only counted.
    fn push(&mut self, mut keyed: Keyed, detail: Detail) -> io::Result<()> {
        self.hard_count += u64::from(keyed.is_pending());
        match keyed.large.take() {
            Some(large) => {
                let sketch = large.sketch.unwrap_or(0);
                let partition = self.scatter.push_by(sketch, &keyed.keys.words)?;
                self.store.put(partition, large)?;
            }
            None => self.scatter.push(&keyed.keys.words)?,
        }
        if detail > Detail::Count {
            keyed.record(false, &mut self.log)?;
        }
        Ok(())
    }

    /// The numbers of the file, at the positions that [`mapped`] names.
    fn finish(self, summary: &Summary) -> io::Result<Vec<u64>> {
        let (keys, routes) = self.scatter.finish()?;
        let problems = self.problems.finish()?;
        let log = self.log.finish()?;
        let lists = self.store.finish()?;

        let mut numbers = vec![
            summary.automata,
            summary.passed_over,
            problems.last,
            log.last,
            routes.last,
            self.hard_count,
        ];
        numbers.extend(keys.iter().chain(&lists).map(|tape| tape.last));
        Ok(numbers)
    }
}

/// Copies tapes of keys to one. For each key that is pending, `key_at` is given its position, and
/// returns its digest, or `None` to leave it out.
fn fill_in_pending(
    tapes: Vec<Tape>,
    spool: &Arc<Spool>,
    mut key_at: impl FnMut(u64) -> io::Result<Option<Digest>>,
) -> io::Result<Tape> {
    let mut reader = TapeReader::new(tapes);
    let mut copy = TapeWriter::new(spool, MAX_CHUNK);
    let mut position = 0;
    while let chunk @ [_, ..] = reader.take_chunk()? {
        let words: Vec<u64> = keys::words_in(chunk).collect();
        let mut words = &words[..];
        while let Some(key) = keys::next(&mut words) {
            match key {
                Key::Word(PENDING) => {
                    if let Some(digest) = key_at(position)? {
                        keys::put_digest(&mut copy, digest)?;
                    }
                }
                Key::Word(word) => keys::put_word(&mut copy, word)?,
                Key::Fingerprint(&digest) => keys::put_digest(&mut copy, digest)?,
            }
            position += 1;
        }
    }
    copy.finish()
}
