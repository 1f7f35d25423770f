//! The threads that calls run on.
//!
//! Rayon's global pool is never used. A forked child would inherit it without its threads, and wait for them for ever.

use std::cell::Cell;
use std::io;
use std::sync::Mutex;

use rayon::{ThreadPool, ThreadPoolBuilder};

/// As much as the main thread of the command line may take.
const STACK: usize = 16 << 20;

/// The pools of calls that have ended, each with the process that has its threads.
static SPARE: Mutex<Vec<(u32, ThreadPool)>> = Mutex::new(Vec::new());

/// A pool for one call.
pub fn take() -> io::Result<ThreadPool> {
    while let Some((process, pool)) = SPARE.try_lock().ok().and_then(|mut spare| spare.pop()) {
        if process == std::process::id() {
            return Ok(pool);
        }
        // Dropping it would take locks that its lost threads may hold.
        std::mem::forget(pool);
    }
    // The caller learns of a panic because no result arrives.
    ThreadPoolBuilder::new()
        .stack_size(STACK)
        .panic_handler(drop)
        .build()
        .map_err(io::Error::other)
}

/// Keeps a pool whose work has ended for the next call.
pub fn give_back(pool: ThreadPool) {
    if let Ok(mut spare) = SPARE.try_lock() {
        spare.push((std::process::id(), pool));
    }
}

/// Has this thread do by itself whatever it would hand to other threads.
pub fn work_alone() {
    thread_local! {
        static IS_ALONE: Cell<bool> = const { Cell::new(false) };
    }
    if !IS_ALONE.replace(true) {
        std::mem::forget(
            ThreadPoolBuilder::new()
                .num_threads(1)
                .use_current_thread()
                .build(),
        );
    }
}
