//! The pipeline: pieces go to workers in any order, and their results reach a sink in input order.
//!
//! ```text
//! reader thread -> bounded channel -> this thread -> rayon pool: load, process -> this thread: sink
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

fn tasks(mut pieces: Pieces<'static>) -> impl Iterator<Item = (Vec<Box<dyn Piece>>, usize)> + Send {
    std::iter::from_fn(move || {
        let (mut task, mut size) = (Vec::new(), 0);
        while size < TASK_BYTES
            && let Some(piece) = pieces.next()
        {
            size += piece.size().max(64);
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
        let builder = rayon::ThreadPoolBuilder::new()
            .num_threads(budget.threads)
            .stack_size(8 << 20);
        let activity = Activity::new(engine.monitor.clone(), budget.threads);
        Ok(Self {
            activity,
            budget,
            pool: builder.build().map_err(io::Error::other)?,
        })
    }

    /// Ends a job that has been told to stop.
    pub fn check_stop(&self) -> io::Result<()> {
        if self.budget.shared().is_cancelled() {
            Err(io::Error::other("interrupted"))
        } else {
            Ok(())
        }
    }

    pub fn report(&self, problem: Problem, summary: &mut Summary) {
        self.activity.tell(|monitor| monitor.failed(&problem));
        summary.count_failure(problem);
    }

    pub fn run<J: Job>(
        &self,
        source: Source,
        job: &J,
        mut sink: impl FnMut(Outcome<J::Output>) -> io::Result<()> + Send,
    ) -> io::Result<Summary> {
        let total = source.total();
        let worker = Worker::new(job, &self.budget, &self.activity, &total);
        let (mut summary, mut in_sink) = (Summary::default(), Duration::ZERO);

        let deliver = |events: Vec<Event<J>>| {
            self.check_stop()?;
            let started = Instant::now();
            let mut pending = vec![events.into_iter()];
            while let Some(events) = pending.last_mut() {
                match events.next() {
                    None => drop(pending.pop()),
                    // This is the only place where such work runs, so one at a time does.
                    Some(Event::TooLarge(work, used)) => {
                        pending.push(self.pool.install(|| worker.alone(work, used)).into_iter())
                    }
                    Some(Event::Done(output, automata)) => {
                        summary.automata += automata;
                        sink(Outcome::Done(output))?;
                    }
                    Some(Event::Failed(failure)) => {
                        self.activity.tell_failure(&failure);
                        summary.count_failure(failure.problem.clone());
                        sink(Outcome::Lost(failure.problem.clone().into()))?;
                    }
                    Some(Event::Warning(problem)) => {
                        self.activity.tell(|monitor| monitor.warning(&problem))
                    }
                    Some(Event::PassedOver(problem)) => {
                        self.activity.tell(|monitor| monitor.passed_over(&problem));
                        summary.passed_over += 1;
                    }
                }
            }
            self.activity.tell_progress(&total);
            in_sink += started.elapsed();
            Ok(())
        };
        let work = |task: Vec<Box<dyn Piece>>| {
            let events = worker.task(task);
            let footprint = events.iter().map(Event::footprint).sum();
            (events, footprint)
        };

        let started = Instant::now();
        let tasks = tasks(self.pool.install(|| source.pieces(self.budget.for_piece())));
        self.activity.watch(Some(&total), || {
            schedule::run(&self.pool, self.budget.queues(), tasks, work, deliver)
        })?;
        let (decode, process) = worker.times();
        tracing::info!(threads = self.budget.threads, wall = ?started.elapsed(), ?decode, ?process, sink = ?in_sink, "time per stage");
        self.check_stop().map(|()| summary)
    }
}
