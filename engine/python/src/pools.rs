//! The threads that calls run on.
//!
//! Rayon's global pool is never used. A forked child would inherit it without its threads, and wait
//! for them for ever.

use std::cell::Cell;
use std::io;
use std::sync::Mutex;

use rayon::{ThreadPool, ThreadPoolBuilder};

/// The stack of each thread. It is as large as the main thread of the command line may take.
const STACK_BYTES: usize = 16 << 20;

/// The pools of calls that have ended. The lock is only ever tried, since a forked child may
/// inherit it in the locked state.
static SPARES: Mutex<Vec<Spare>> = Mutex::new(Vec::new());

struct Spare {
    pool: ThreadPool,
    /// The process that has the threads of the pool. After a fork, that is the parent.
    process: u32,
}

/// A pool for one call.
pub fn take() -> io::Result<ThreadPool> {
    while let Some(Spare { pool, process }) = pop_spare() {
        if process == std::process::id() {
            return Ok(pool);
        }
        // Dropping it would take locks that its lost threads may hold.
        std::mem::forget(pool);
    }

    // The caller learns of a panic because no result arrives.
    ThreadPoolBuilder::new()
        .stack_size(STACK_BYTES)
        .panic_handler(drop)
        .build()
        .map_err(io::Error::other)
}

fn pop_spare() -> Option<Spare> {
    SPARES.try_lock().ok()?.pop()
}

/// Keeps a pool whose work has ended for the next call.
pub fn give_back(pool: ThreadPool) {
    if let Ok(mut spares) = SPARES.try_lock() {
        let process = std::process::id();
        spares.push(Spare { pool, process });
    }
}

/// Has this thread do by itself whatever it would hand to other threads.
pub fn work_alone() {
    thread_local! {
        static IS_ALONE: Cell<bool> = const { Cell::new(false) };
    }
    if IS_ALONE.get() {
        return;
    }
    IS_ALONE.set(true);

    // This thread becomes the only one of a pool, which is never dropped.
    let pool = ThreadPoolBuilder::new()
        .num_threads(1)
        .use_current_thread()
        .build();
    std::mem::forget(pool);
}
