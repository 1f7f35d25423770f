//! Sharing a machine among the jobs of one run. Each has cores of its own, and so have the
//! processes that it starts.

use std::sync::{Condvar, Mutex};
use std::time::Duration;

use anyhow::{Context, Result, ensure};

use super::cores;
use crate::report::size;
use crate::threads::{lock, pool_builder};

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
    pool: &'a CorePool,
    cores: Vec<usize>,
}

impl CorePool {
    /// A pool for `jobs` jobs at once. It fails if they lack a core each, or cannot all have
    /// `memory_limit` bytes.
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
            "{jobs} jobs with a `memory-limit` of {} each do not fit in {}; lower that \
             in the suite, or run fewer jobs",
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
        lock(&self.taken).most_jobs.max(1)
    }

    /// Runs a job on as many cores as it has `threads`, or on all if there are fewer. It waits for
    /// them as long as the job `is_wanted`, and after that returns without running it. A job that
    /// has the machine to itself is not pinned.
    pub fn run(
        &self,
        threads: usize,
        is_wanted: impl Fn() -> bool,
        job: impl FnOnce() -> Result<()> + Send,
    ) -> Result<()> {
        if self.jobs == 1 {
            return job();
        }
        let Some(reservation) = self.reserve(threads.min(self.cores.len()), is_wanted) else {
            return Ok(());
        };
        // Checking an answer runs on this pool, and so stays off the cores of the other jobs.
        let cores = reservation.cores.clone();
        let pool = pool_builder(cores.len())
            .start_handler(move |_| cores::pin_this_thread(&cores))
            .build();
        pool.context("cannot start threads")?.install(job)
    }

    fn reserve(&self, count: usize, is_wanted: impl Fn() -> bool) -> Option<Reservation<'_>> {
        while is_wanted() {
            let mut taken = lock(&self.taken);
            if taken.jobs < self.jobs && taken.cores.len() + count <= self.cores.len() {
                let free = self.cores.iter().filter(|core| !taken.cores.contains(core));
                let cores: Vec<usize> = free.take(count).copied().collect();
                taken.cores.extend(&cores);
                taken.jobs += 1;
                taken.most_jobs = taken.most_jobs.max(taken.jobs);
                return Some(Reservation { pool: self, cores });
            }
            _ = self.freed.wait_timeout(taken, POLL);
        }
        None
    }
}

impl Drop for Reservation<'_> {
    fn drop(&mut self) {
        let mut taken = lock(&self.pool.taken);
        taken.cores.retain(|core| !self.cores.contains(core));
        taken.jobs -= 1;
        self.pool.freed.notify_all();
    }
}
