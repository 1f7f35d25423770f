//! Helpers for threads, which the parent and the child processes share.

use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::Result;
use rayon::ThreadPoolBuilder;

/// The stack of a thread that runs backends or checks: as large as the usual one of a main thread
/// on Linux.
const STACK_BYTES: usize = 8 << 20;

/// The settings of a pool that runs backends or checks their answers.
pub fn pool_builder(threads: usize) -> ThreadPoolBuilder {
    ThreadPoolBuilder::new()
        .num_threads(threads)
        .stack_size(STACK_BYTES)
}

/// Locks a mutex even if it is poisoned. The panic that poisoned it is raised again by
/// [`in_parallel`].
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Takes the value of a mutex even if it is poisoned.
pub fn into_inner<T>(mutex: Mutex<T>) -> T {
    mutex.into_inner().unwrap_or_else(PoisonError::into_inner)
}

/// Calls `job` with each number in `0..copies` at once, and returns the error of the lowest number
/// that failed. Number 0 runs on this thread.
pub fn in_parallel(copies: usize, job: impl Fn(usize) -> Result<()> + Sync) -> Result<()> {
    let job = &job;
    std::thread::scope(|scope| {
        let others: Vec<_> = (1..copies)
            .map(|copy| scope.spawn(move || job(copy)))
            .collect();

        let mut outcome = job(0);
        for other in others {
            match other.join() {
                Ok(other_outcome) => outcome = outcome.and(other_outcome),
                Err(panic) => std::panic::resume_unwind(panic),
            }
        }
        outcome
    })
}
