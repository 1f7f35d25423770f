//! Sharing a machine among the jobs of one run. Each has cores of its own, and so have the processes that it starts.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use anyhow::{Context, Result, ensure};

use super::cores;
use crate::report::size;

/// How often a job that waits for cores asks whether it is still wanted.
const POLL: Duration = Duration::from_millis(20);

pub struct CorePool {
    jobs: usize,
    /// In the order in which they are given out.
    cores: Vec<usize>,
    taken: Mutex<Taken>,
    freed: Condvar,
}

#[derive(Default)]
struct Taken {
    cores: Vec<usize>,
    jobs: usize,
    most_jobs: usize,
}

/// Cores that are given back when this is dropped.
struct Reservation<'a> {
    core_pool: &'a CorePool,
    cores: Vec<usize>,
}

impl CorePool {
    /// For so many jobs at once, each of which may take so much memory.
    pub fn new(jobs: usize, memory_limit: u64) -> Result<Self> {
        let cores = cores::usable();
        let memory = nerode_batch::offered_memory();
        ensure!(
            jobs <= cores.len(),
            "{jobs} jobs need a core each, and there are {}",
            cores.len()
        );
        ensure!(
            jobs <= 1 || memory_limit.saturating_mul(jobs as u64) <= memory,
            "{jobs} jobs with a `memory-limit` of {} each do not fit in {}; lower that in the suite, or run fewer jobs",
            size(memory_limit),
            size(memory),
        );
        Ok(Self {
            jobs: jobs.max(1),
            cores,
            taken: Mutex::default(),
            freed: Condvar::new(),
        })
    }

    pub fn jobs(&self) -> usize {
        self.jobs
    }

    /// The most jobs that have run at once.
    pub fn most_jobs(&self) -> usize {
        self.lock().most_jobs.max(1)
    }

    /// Runs a job on so many cores, or on all if there are fewer. It waits for them while the job `is_wanted`.
    /// A job that has the machine to itself is not pinned.
    pub fn run(
        &self,
        threads: usize,
        is_wanted: impl Fn() -> bool,
        job: impl FnOnce() -> Result<()> + Send,
    ) -> Result<()> {
        if self.jobs == 1 {
            return job();
        }
        let Some(reservation) = self.take(threads.min(self.cores.len()), is_wanted) else {
            return Ok(());
        };
        // Checking an answer runs on this pool, and so stays off the cores of the other jobs.
        let cores = reservation.cores.clone();
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(cores.len())
            .stack_size(8 << 20)
            .start_handler(move |_| cores::pin_this_thread(&cores))
            .build();
        pool.context("cannot start threads")?.install(job)
    }

    fn take(&self, width: usize, is_wanted: impl Fn() -> bool) -> Option<Reservation<'_>> {
        while is_wanted() {
            let mut taken = self.lock();
            if taken.jobs < self.jobs && taken.cores.len() + width <= self.cores.len() {
                let free = self.cores.iter().filter(|core| !taken.cores.contains(core));
                let cores: Vec<usize> = free.take(width).copied().collect();
                taken.cores.extend(&cores);
                taken.jobs += 1;
                taken.most_jobs = taken.most_jobs.max(taken.jobs);
                return Some(Reservation {
                    core_pool: self,
                    cores,
                });
            }
            _ = self.freed.wait_timeout(taken, POLL);
        }
        None
    }

    fn lock(&self) -> MutexGuard<'_, Taken> {
        self.taken.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for Reservation<'_> {
    fn drop(&mut self) {
        let mut taken = self.core_pool.lock();
        taken.cores.retain(|core| !self.cores.contains(core));
        taken.jobs -= 1;
        self.core_pool.freed.notify_all();
    }
}

/// Runs so many copies of a job, one of them on this thread, and returns the first error. Each is told its number.
pub fn in_parallel(copies: usize, job: impl Fn(usize) -> Result<()> + Sync) -> Result<()> {
    let job = &job;
    std::thread::scope(|scope| {
        let others: Vec<_> = (1..copies)
            .map(|copy| scope.spawn(move || job(copy)))
            .collect();
        let own = job(0);
        let joined = others.into_iter().map(|other| {
            other
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        });
        joined.fold(own, Result::and)
    })
}
