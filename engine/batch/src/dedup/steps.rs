//! Deduplication in steps that share nothing but a folder, for running on many machines.
//!
//! It is the spilling of one process, taken apart: [`map`](Steps::map) scatters a shard,
//! [`reduce`](Steps::reduce) numbers a partition, and [`gather`](Steps::gather) merges the answers.
//! The first two each write one file, which appears whole or not at all, and do nothing if it is there.
//! Where hard automata are not determinized, a large language goes to the partition of its sketch, and
//! `reduce` compares them.

use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use nerode_automata::Backend;
use nerode_formats::{Buffers, Encoder, Problem, Source};

use super::hard::{self, LargeStore, Verdict};
use super::job::Keying;
use super::keys::{self, FINGERPRINT, Key, PENDING};
use super::numbering::merge::{self, Answered};
use super::numbering::scatter::Scatter;
use super::numbering::{self, Detail, Settings};
use super::options::{Dedup, Deduplication, Keep};
use super::results::{Results, unreadable_known};
use super::step_file::StepFile;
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

// The positions of the numbers in a product. After these, a mapped shard has a tape of keys for each
// partition, and then a list of its store for each.
const AUTOMATA: usize = 0;
const PASSED_OVER: usize = 1;
const PROBLEMS: usize = 2;
const LOG: usize = 3;
const ROUTES: usize = 4;
const HARD: usize = 5;
const KEYS: usize = 6;
const COUNT: usize = 0;
const ANSWERS: usize = 1;
const LOST: usize = 2;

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
    let (mut problems, mut count) = (TapeReader::new(tapes), 0);
    while let Some((name, line, cause, automata)) = problems.value::<(String, _, String, _)>()? {
        let mut problem = Problem::new(name, cause);
        (problem.line, problem.automata, count) = (line, automata, count + 1);
        pipeline.report(problem, summary);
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

    fn all_mapped(&self) -> io::Result<Vec<StepFile>> {
        (0..self.shards)
            .map(|shard| StepFile::open(&self.mapped(shard), KEYS + 2 * self.partitions))
            .collect()
    }

    /// Finds the keys of one shard's automata, and sends them to partitions. Problems with the automata
    /// are kept for [`gather`](Self::gather) to report.
    pub fn map(
        &self,
        engine: &Engine,
        shard: usize,
        source: Source,
        backend: &Backend,
    ) -> io::Result<()> {
        StepFile::write(&self.mapped(shard), |spool| {
            let (pipeline, is_known) = (Pipeline::new(engine)?, shard < self.known_shards);
            let keep = self.keep.needed(self.encoder.is_some() || self.has_classes);
            let whole = Keying {
                sketches_all: true,
                ..Keying::new(backend, keep, self.encoder, self.has_classes)
            };
            let (job, mut buffers) = (
                if is_known { whole.for_known() } else { whole },
                Buffers::of_part(),
            );
            let mut scatter = Scatter::new(
                spool,
                self.partitions,
                self.detail(),
                pipeline.budget.sink(),
                0,
            );
            let (mut store, mut hard) = (LargeStore::new(spool, self.partitions), 0);
            let [mut log, mut problems] = [(); 2].map(|()| TapeWriter::new(spool, MAX_CHUNK));
            pipeline.budget.set_held_by_sink(scatter.footprint());
            let summary = pipeline.run(source, &job, |outcome| {
                let mut keyed = match outcome {
                    Outcome::Done(keyed) => keyed,
                    Outcome::Lost(problem) if is_known && !whole.can_do_without(&problem) => {
                        return Err(unreadable_known(&problem));
                    }
                    Outcome::Lost(problem) => {
                        put_problem(&mut problems, &problem)?;
                        job.unread(&problem).unwrap_or_default()
                    }
                };
                job.watch(&keyed, &mut buffers, &pipeline);
                hard += u64::from(keyed.is_pending());
                match keyed.large.take() {
                    Some(large) => store.put(
                        scatter.push_by(large.sketch.unwrap_or(0), &keyed.keys.0)?,
                        large,
                    )?,
                    None => scatter.push(&keyed.keys.0)?,
                }
                if job.detail() == Detail::Count {
                    Ok(())
                } else {
                    keyed.record(false, &mut log)
                }
            })?;
            let (partitions, routes) = scatter.finish()?;
            let numbers = [
                summary.automata,
                summary.passed_over,
                problems.finish()?.last,
                log.finish()?.last,
                routes.last,
                hard,
            ];
            Ok(numbers
                .into_iter()
                .chain(
                    partitions
                        .iter()
                        .chain(&store.finish()?)
                        .map(|tape| tape.last),
                )
                .collect())
        })
    }

    /// Numbers the keys that all shards have sent to one partition.
    pub fn reduce(&self, engine: &Engine, partition: usize, backend: &Backend) -> io::Result<()> {
        StepFile::write(&self.reduced(partition), |spool| {
            let (pipeline, shards, folder) = (
                Pipeline::new(engine)?,
                self.all_mapped()?,
                engine.temp_dir(),
            );
            let tapes = |position: usize| {
                shards
                    .iter()
                    .map(|shard| shard.tape(position))
                    .collect::<Vec<_>>()
            };
            let (mut keys, mut lost, mut problems) = (
                tapes(KEYS + partition),
                Vec::new(),
                TapeWriter::new(spool, MAX_CHUNK),
            );
            if shards.iter().any(|shard| shard.numbers[HARD] > 0) {
                let scratch = Spool::buffered(&folder, pipeline.budget.spool());
                let mut verdicts = hard::resolve(
                    &pipeline,
                    backend,
                    tapes(KEYS + self.partitions + partition),
                    &scratch,
                )?;
                keys = vec![fill_in(keys, &scratch, |position| {
                    match verdicts.next()? {
                        Verdict::Key(digest) => Ok(Some(digest)),
                        Verdict::Lost(problem, shard) if shard < self.known_shards => {
                            Err(unreadable_known(&problem))
                        }
                        Verdict::Lost(problem, _) => {
                            lost.push(position);
                            put_problem(&mut problems, &problem).map(|()| None)
                        }
                    }
                })?];
            }
            let settings = Settings {
                detail: self.detail(),
                memory: pipeline.budget.sink(),
                folder: &folder,
                depth: 1,
            };
            let tape = || TapeWriter::new(spool, MAX_CHUNK / 4);
            let Answered { count, answers } =
                numbering::number(TapeReader::new(keys), tape(), settings)?;
            let answers = if lost.is_empty() {
                answers
            } else {
                merge::with_lost(answers, &lost, tape())?
            };
            Ok(vec![count, answers.last, problems.finish()?.last])
        })
    }

    /// Refuses what [`gather`](Self::gather) would refuse to write, before any work is done.
    pub fn check_outputs(&self, inputs: Source, options: Dedup) -> io::Result<()> {
        self.results(inputs, options).map(drop)
    }

    fn results(&self, mut inputs: Source, options: Dedup) -> io::Result<Results> {
        let Dedup {
            output,
            classes,
            lists_members,
            known,
            ..
        } = options;
        let mut known = known.map(Source::only_consulted);
        let mut sources: Vec<&mut Source> = known.iter_mut().chain([&mut inputs]).collect();
        Results::new(self.keep, output, classes, lists_members, &mut sources)
    }

    /// Adds up the counts, reports the problems, and writes the output and the classes of `options`.
    /// `inputs` is not read, only kept from being replaced.
    pub fn gather(
        &self,
        engine: &Engine,
        inputs: Source,
        options: Dedup,
    ) -> io::Result<Deduplication> {
        let mut results = self.results(inputs, options)?;
        let (pipeline, shards, folder) = (
            Pipeline::new(engine)?,
            self.all_mapped()?,
            engine.temp_dir(),
        );
        let partitions = (0..self.partitions)
            .map(|partition| StepFile::open(&self.reduced(partition), LOST + 1));
        let partitions: Vec<StepFile> = partitions.collect::<io::Result<_>>()?;
        let tapes = |products: &[StepFile], position| {
            products
                .iter()
                .map(|product| product.tape(position))
                .collect()
        };
        let total = |products: &[StepFile], position: usize| {
            products
                .iter()
                .map(|product| product.numbers[position])
                .sum()
        };

        let (known, input) = shards.split_at(self.known_shards);
        let mut summary = Summary {
            passed_over: total(input, PASSED_OVER),
            ..Summary::default()
        };
        report(tapes(&shards, PROBLEMS), &pipeline, &mut summary)?;
        summary.automata =
            total(input, AUTOMATA) - report(tapes(&partitions, LOST), &pipeline, &mut summary)?;

        let answered = |reduced: &StepFile| Answered {
            count: reduced.numbers[COUNT],
            answers: reduced.tape(ANSWERS),
        };
        let settings = Settings {
            detail: self.detail(),
            memory: pipeline.budget.sink(),
            folder: &folder,
            depth: 0,
        };
        if let Some(mut merge) = merge::start(
            partitions.iter().map(answered).collect(),
            tapes(&shards, ROUTES),
            settings,
        )? {
            results.replay(
                TapeReader::new(tapes(&shards, LOG)),
                total(known, AUTOMATA),
                || merge.next(),
            )?;
        }
        results.finish(total(&partitions, COUNT), summary)
    }
}

/// Copies keys. For each that is pending, `key` is given its position, and returns its digest unless
/// it is to be left out.
fn fill_in(
    tapes: Vec<Tape>,
    spool: &Arc<Spool>,
    mut key: impl FnMut(u64) -> io::Result<Option<keys::Digest>>,
) -> io::Result<Tape> {
    let (mut reader, mut copy, mut position) =
        (TapeReader::new(tapes), TapeWriter::new(spool, MAX_CHUNK), 0);
    while let chunk @ [_, ..] = reader.take_chunk()? {
        let words: Vec<u64> = chunk
            .as_chunks()
            .0
            .iter()
            .map(|&bytes| u64::from_le_bytes(bytes))
            .collect();
        let mut words = &words[..];
        while let Some(next) = keys::next(&mut words) {
            let digest = match next {
                Key::Word(PENDING) => key(position)?,
                Key::Word(word) => copy.put(&word.to_le_bytes()).map(|()| None)?,
                Key::Fingerprint(digest) => Some(*digest),
            };
            if let Some([a, b, c, d]) = digest {
                copy.put(
                    [FINGERPRINT, a, b, c, d]
                        .map(u64::to_le_bytes)
                        .as_flattened(),
                )?;
            }
            position += 1;
        }
    }
    copy.finish()
}
