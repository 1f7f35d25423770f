//! Deduplication in steps that share nothing but a folder, for running on many machines.
//!
//! It is the spilling of one process, taken apart: [`map`](Steps::map) scatters a shard,
//! [`reduce`](Steps::reduce) numbers a partition, and [`gather`](Steps::gather) merges the answers.
//! The first two each write one file, which appears whole or not at all, and do nothing if it is there.

use std::io::{self, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use nerode_automata::Backend;
use nerode_formats::{Encoder, Problem, Source, Temporary};

use super::job::Keying;
use super::numbering::merge::{self, Answered};
use super::numbering::scatter::{MAX_PARTITIONS, Scatter};
use super::numbering::{self, Need, Settings};
use super::results::Results;
use super::{Dedup, Deduplication, unusable};
use crate::pipeline::{Outcome, Pipeline};
use crate::storage::{MAX_CHUNK, Player, Recorder, Spool, Tape};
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
    /// The number of partitions, from 1 to [`MAX_PARTITIONS`](Self::MAX_PARTITIONS).
    pub partitions: usize,
    /// That of the output, if there is one.
    pub encoder: Option<Encoder>,
    /// Whether the classes are written.
    pub has_classes: bool,
}

/// The file of a step. It ends with a tape of numbers, which are its other tapes and its counts.
struct Product {
    spool: Arc<Spool>,
    numbers: Vec<u64>,
}

// The positions of the numbers. A mapped shard has a tape for each partition after these.
const AUTOMATA: usize = 0;
const PASSED_OVER: usize = 1;
const PROBLEMS: usize = 2;
const LOG: usize = 3;
const ROUTES: usize = 4;
const KEYS: usize = 5;
const COUNT: usize = 0;
const ANSWERS: usize = 1;

impl Product {
    fn open(path: &Path, count: usize) -> io::Result<Self> {
        if !path.exists() {
            return Err(io::Error::other(format!(
                "{} is not there; that step must run first",
                path.display()
            )));
        }
        let (spool, mut last) = (Spool::closed(path), [0; 8]);
        spool.read(SeekFrom::End(-8), &mut last)?;
        let mut player = Player::new([Tape { spool: spool.clone(), last: u64::from_le_bytes(last) }]);
        Ok(Self { spool, numbers: (0..count).map(|_| player.number()).collect::<io::Result<_>>()? })
    }

    fn tape(&self, position: usize) -> Tape {
        Tape { spool: self.spool.clone(), last: self.numbers[position] }
    }

    fn write(path: &Path, work: impl FnOnce(&Arc<Spool>) -> io::Result<Vec<u64>>) -> io::Result<()> {
        if path.exists() {
            return Ok(());
        }
        let named =
            |error: io::Error| io::Error::other(format!("cannot write {}: {}", path.display(), error.kind()));
        let (file, temporary) = Temporary::create(path.into()).map_err(named)?;
        let spool = Spool::over(path, file.try_clone()?);
        let mut numbers = Recorder::new(&spool, MAX_CHUNK);
        work(&spool)?.into_iter().try_for_each(|number| numbers.put_number(number))?;
        spool.append(&numbers.finish()?.last.to_le_bytes())?;
        // A machine that loses power must not leave a name without its content.
        file.sync_all().and_then(|()| temporary.commit()).map_err(named)
    }
}

impl Steps {
    /// The most partitions. One that does not fit in memory spills, as any run does.
    pub const MAX_PARTITIONS: usize = MAX_PARTITIONS;

    /// The file that mapping a shard leaves.
    pub fn mapped(&self, shard: usize) -> PathBuf {
        self.folder.join(format!("map-{shard}"))
    }

    /// The file that reducing a partition leaves.
    pub fn reduced(&self, partition: usize) -> PathBuf {
        self.folder.join(format!("reduce-{partition}"))
    }

    fn need(&self) -> Need {
        Need::of(self.has_classes, self.encoder.is_some() || self.known_shards > 0)
    }

    fn all_mapped(&self) -> io::Result<Vec<Product>> {
        (0..self.shards).map(|shard| Product::open(&self.mapped(shard), KEYS + self.partitions)).collect()
    }

    /// Minimizes the automata of one shard, and sends their keys to partitions. Problems with them
    /// are kept for [`gather`](Self::gather) to report.
    pub fn map(&self, engine: &Engine, shard: usize, source: Source, backend: &Backend) -> io::Result<()> {
        Product::write(&self.mapped(shard), |spool| {
            let (pipeline, is_known) = (Pipeline::new(engine)?, shard < self.known_shards);
            let job = Keying {
                backend,
                encoder: self.encoder.filter(|_| !is_known),
                wants_states: self.has_classes && !is_known,
            };
            let mut scatter = Scatter::new(spool, self.partitions, self.need(), pipeline.budget.sink(), 0);
            let [mut log, mut problems] = [(); 2].map(|()| Recorder::new(spool, MAX_CHUNK));
            pipeline.budget.set_held_by_sink(scatter.footprint());
            let summary = pipeline.run(source, &job, |outcome| match outcome {
                Outcome::Done(minimized) if job.need() == Need::Count => scatter.push(&minimized.keys.0),
                Outcome::Done(minimized) => {
                    scatter.push(&minimized.keys.0).and_then(|()| minimized.record(&mut log))
                }
                Outcome::Lost(problem) if is_known => Err(unusable(&problem)),
                Outcome::Lost(problem) => {
                    [problem.line.unwrap_or(0), problem.automata]
                        .into_iter()
                        .try_for_each(|number| problems.put_number(number))?;
                    [problem.name, problem.cause]
                        .iter()
                        .try_for_each(|text| problems.put_record(text.as_bytes()))
                }
            })?;
            let (partitions, routes) = scatter.finish()?;
            let tapes = [problems.finish()?, log.finish()?, routes].into_iter().chain(partitions);
            Ok([summary.automata, summary.passed_over]
                .into_iter()
                .chain(tapes.map(|tape| tape.last))
                .collect())
        })
    }

    /// Numbers the keys that all shards have sent to one partition.
    pub fn reduce(&self, engine: &Engine, partition: usize) -> io::Result<()> {
        Product::write(&self.reduced(partition), |spool| {
            let keys: Vec<Tape> =
                self.all_mapped()?.iter().map(|shard| shard.tape(KEYS + partition)).collect();
            let settings = Settings {
                need: self.need(),
                memory: Pipeline::new(engine)?.budget.sink(),
                folder: &engine.temp_dir(),
                depth: 1,
            };
            let Answered { count, answers } =
                numbering::number(Player::new(keys), Recorder::new(spool, MAX_CHUNK / 4), settings)?;
            Ok(vec![count, answers.last])
        })
    }

    /// Adds up the counts, reports the problems, and writes the output and the classes of `options`.
    pub fn gather(&self, engine: &Engine, options: Dedup) -> io::Result<Deduplication> {
        let (pipeline, shards) = (Pipeline::new(engine)?, self.all_mapped()?);
        let tapes = |position: usize| shards.iter().map(|shard| shard.tape(position)).collect::<Vec<_>>();
        let total =
            |shards: &[Product], position: usize| shards.iter().map(|shard| shard.numbers[position]).sum();
        let (known, input) = shards.split_at(self.known_shards);
        let mut summary = Summary {
            automata: total(input, AUTOMATA),
            passed_over: total(input, PASSED_OVER),
            ..Summary::default()
        };
        let mut problems = Player::new(tapes(PROBLEMS));
        while problems.has_more()? {
            let (line, automata) = (problems.number()?, problems.number()?);
            let mut problem = Problem::new(
                String::from_utf8_lossy(&problems.record()?),
                String::from_utf8_lossy(&problems.record()?),
            );
            (problem.line, problem.automata) = ((line > 0).then_some(line), automata);
            pipeline.report(problem, &mut summary);
        }

        let answered = (0..self.partitions).map(|partition| {
            Product::open(&self.reduced(partition), 2)
                .map(|reduced| Answered { count: reduced.numbers[COUNT], answers: reduced.tape(ANSWERS) })
        });
        let answered: Vec<Answered> = answered.collect::<io::Result<_>>()?;
        let count: u64 = answered.iter().map(|partition| partition.count).sum();
        let mut results = Results::new(options.output, options.classes)?;
        let settings = Settings {
            need: self.need(),
            memory: pipeline.budget.sink(),
            folder: &engine.temp_dir(),
            depth: 0,
        };
        if let Some(merge) = merge::start(answered, tapes(ROUTES), settings)? {
            results.replay(Player::new(tapes(LOG)), merge, total(known, AUTOMATA))?;
        }
        let known = results.known();
        if !summary.is_total_failure() {
            results.finish()?;
        }
        Ok(Deduplication {
            summary,
            languages: count - known,
            known,
            largest_groups: Vec::new(),
            groups_are_partial: false,
        })
    }
}
