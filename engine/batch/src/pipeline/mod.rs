//! The pipeline: pieces go to workers in any order, and their results reach a sink in input order.
//!
//! ```text
//! reader thread -> bounded channel -> this thread -> rayon pool: load, process
//!     -> this thread: sink
//! ```
//!
//! [`schedule`] moves opaque tasks along that way. [`worker`] is what happens to each, and
//! [`activity`] tells the monitor meanwhile.

mod activity;
mod job;
mod loading;
mod schedule;
mod worker;

use std::io;
use std::time::{Duration, Instant};

use nerode_formats::{Piece, Pieces, Problem, Source};

pub(crate) use self::activity::Activity;
pub(crate) use self::job::Job;
pub(crate) use self::loading::Loading;
use self::worker::{Event, Worker};
use crate::budget::Budget;
use crate::{Engine, Summary};

/// What a sink is given, in input order.
pub(crate) enum Outcome<T> {
    Done(T),
    /// Something could not be read or processed. It has been reported.
    Lost(Box<Problem>),
}

/// Small pieces travel together until they have this many bytes.
const TASK_BYTES: usize = 1 << 17;
/// A piece counts as at least this large, which bounds the number of pieces in a task.
const MIN_PIECE_BYTES: usize = 64;
/// The stack of each thread of the pool.
const STACK_BYTES: usize = 8 << 20;

/// Bundles pieces into tasks, each with its size in bytes.
fn tasks(mut pieces: Pieces<'static>) -> impl Iterator<Item = (Vec<Box<dyn Piece>>, usize)> + Send {
    std::iter::from_fn(move || {
        let mut task = Vec::new();
        let mut size = 0;
        while size < TASK_BYTES
            && let Some(piece) = pieces.next()
        {
            size += piece.size().max(MIN_PIECE_BYTES);
            task.push(piece);
        }
        (!task.is_empty()).then_some((task, size))
    })
}

/// An engine's threads and memory, for one job.
pub(crate) struct Pipeline {
    pub activity: Activity,
    pub budget: Budget,
    pub pool: rayon::ThreadPool,
}

impl Pipeline {
    pub fn new(engine: &Engine) -> io::Result<Self> {
        let budget = Budget::new(engine.memory(), engine.threads(), engine.limits);
        let activity = Activity::new(engine.monitor.clone(), budget.threads);
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(budget.threads)
            .stack_size(STACK_BYTES)
            .build()
            .map_err(io::Error::other)?;
        Ok(Self {
            activity,
            budget,
            pool,
        })
    }

    /// Runs a stage that reads no input on the pool, while the monitor is told of slow work.
    pub fn run_stage<T: Send>(&self, stage: impl FnOnce() -> T + Send) -> T {
        self.activity.watch(None, || self.pool.install(stage))
    }

    /// Ends a job that has been told to stop.
    pub fn check_stop(&self) -> io::Result<()> {
        if self.budget.shared().is_cancelled() {
            Err(io::Error::other("interrupted"))
        } else {
            Ok(())
        }
    }

    /// Tells the monitor of a failure, and counts it.
    pub fn report(&self, problem: Problem, summary: &mut Summary) {
        self.activity.tell(|monitor| monitor.failed(&problem));
        summary.count_failure(problem);
    }

    /// Runs a job on every automaton of a source, and gives `sink` the outcomes in input order.
    pub fn run<J: Job>(
        &self,
        source: Source,
        job: &J,
        mut sink: impl FnMut(Outcome<J::Output>) -> io::Result<()> + Send,
    ) -> io::Result<Summary> {
        let total = source.total();
        let worker = Worker::new(job, &self.budget, &self.activity, &total);
        let mut summary = Summary::default();
        let mut time_in_sink = Duration::ZERO;

        let work = |task: Vec<Box<dyn Piece>>| {
            let events = worker.run_task(task);
            let footprint = events.iter().map(Event::footprint).sum();
            (events, footprint)
        };
        let deliver = |events: Vec<Event<J>>| {
            self.check_stop()?;
            let started = Instant::now();
            self.deliver(events, &worker, &mut summary, &mut sink)?;
            self.activity.tell_progress(&total);
            time_in_sink += started.elapsed();
            Ok(())
        };

        let started = Instant::now();
        let pieces = self.pool.install(|| source.pieces(self.budget.for_piece()));
        self.activity.watch(Some(&total), || {
            schedule::run(
                &self.pool,
                self.budget.queues(),
                tasks(pieces),
                work,
                deliver,
            )
        })?;
        tracing::info!(
            threads = self.budget.threads,
            wall = ?started.elapsed(),
            decode = ?worker.decode_time(),
            process = ?worker.process_time(),
            sink = ?time_in_sink,
            "time per stage"
        );

        self.check_stop()?;
        Ok(summary)
    }

    /// Hands the events of one task to the sink and the monitor, and counts them.
    fn deliver<J: Job>(
        &self,
        events: Vec<Event<J>>,
        worker: &Worker<J>,
        summary: &mut Summary,
        sink: &mut impl FnMut(Outcome<J::Output>) -> io::Result<()>,
    ) -> io::Result<()> {
        for event in events {
            match event {
                // Such work runs nowhere else, so only one runs at a time.
                Event::TooLarge(work, time_used) => {
                    let events = self
                        .pool
                        .install(|| worker.run_exclusively(work, time_used));
                    self.deliver(events, worker, summary, sink)?;
                }
                Event::Done(output, automata) => {
                    summary.automata += automata;
                    sink(Outcome::Done(output))?;
                }
                Event::Failed(failure) => {
                    self.activity.tell_failure(&failure);
                    summary.count_failure(failure.problem.clone());
                    sink(Outcome::Lost(failure.problem.clone().into()))?;
                }
                Event::Warning(problem) => self.activity.tell(|monitor| monitor.warning(&problem)),
                Event::PassedOver(problem) => {
                    self.activity.tell(|monitor| monitor.passed_over(&problem));
                    summary.passed_over += 1;
                }
            }
        }
        Ok(())
    }
}
