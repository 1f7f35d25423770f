//! How the memory of a run is divided.

use std::io;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use nerode_automata::{Automaton, Limits, Refusal, Setting};

/// The program itself, its stacks and its buffers.
const FIXED_BYTES: usize = 10 << 20;
/// What each thread adds to that.
const BYTES_PER_THREAD: usize = 3 << 20;
/// An eighth is never less than this, however little memory is given.
const MIN_EIGHTH: usize = 1 << 20;
/// A spool goes to disk at this size, however much memory is given.
const MAX_SPOOL_BYTES: usize = 8 << 20;

/// What is left after the fixed costs is divided in eighths: three for the sink, such as the table
/// of languages; one for all workers together; one for pieces and results in the queues. The rest,
/// with whatever the sink is not using, is for one automaton at a time that is too large for a
/// worker's share.
#[derive(Debug)]
pub(crate) struct Budget {
    pub threads: usize,
    eighth: usize,
    limits: Limits,
    held_by_sink: AtomicUsize,
    /// Held by the one test at a time that is tried again with the exclusive limits.
    retry_lock: Mutex<()>,
}

impl Budget {
    pub fn new(memory: usize, threads: usize, limits: Limits) -> Self {
        // The threads' own costs may take a quarter of the memory. More threads are not started.
        let threads = threads.min(memory / 4 / BYTES_PER_THREAD).max(1);
        let fixed_costs = FIXED_BYTES + threads * BYTES_PER_THREAD;
        let eighth = (memory.saturating_sub(fixed_costs) / 8).max(MIN_EIGHTH);
        Self {
            threads,
            eighth,
            limits,
            held_by_sink: AtomicUsize::new(0),
            retry_lock: Mutex::default(),
        }
    }

    /// The limits for an automaton that runs beside others. Its time counts from now.
    pub fn shared(&self) -> Limits {
        self.limits
            .with_max_bytes(self.limits.max_bytes.min(self.eighth / self.threads))
            .restarted()
    }

    /// The limits for an automaton that was too large for [`shared`](Self::shared): all but the
    /// eighths of the workers and the queues, less what the sink holds.
    pub fn exclusive(&self) -> Limits {
        let free = (6 * self.eighth).saturating_sub(self.held_by_sink.load(Ordering::Relaxed));
        self.limits
            .with_max_bytes(self.limits.max_bytes.min(free))
            .restarted()
    }

    /// The bytes that the sink may hold.
    pub fn sink(&self) -> usize {
        3 * self.eighth
    }

    /// Notes the bytes of the inputs that a job holds together, and refuses too many.
    pub fn hold_all(&self, bytes: usize) -> io::Result<()> {
        self.set_held_by_sink(bytes);
        if bytes > self.sink() {
            return Err(io::Error::other(format!(
                "the automata do not fit in memory together, as this command needs; \
                 raise {memory}, or `dedup` them first",
                memory = Setting::Memory
            )));
        }
        Ok(())
    }

    /// Runs a test within a thread's share of memory. If that is too little, the test runs again
    /// with the exclusive limits, which only one test at a time may do.
    pub fn with_enough_memory<T: Send>(
        &self,
        test: impl Fn(&Limits) -> Result<T, Refusal> + Sync,
    ) -> Result<T, Refusal> {
        match test(&self.shared()) {
            // A thread of the pool that waits takes up other tests, which could want the lock that
            // it holds. So the retry gets a thread of its own.
            Err(Refusal::Memory(_)) => std::thread::scope(|scope| {
                let retry = scope.spawn(|| {
                    let _guard = self.retry_lock.lock();
                    test(&self.exclusive())
                });
                retry
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            }),
            outcome => outcome,
        }
    }

    pub fn set_held_by_sink(&self, bytes: usize) {
        self.held_by_sink.store(bytes, Ordering::Relaxed);
    }

    /// What a spool may hold before it goes to disk.
    pub fn spool(&self) -> usize {
        (self.eighth / 4).min(MAX_SPOOL_BYTES)
    }

    /// The bytes that pieces and results may take while they wait.
    pub fn queues(&self) -> usize {
        self.eighth
    }

    /// The limits for the text or the block of one automaton.
    pub fn for_piece(&self) -> Limits {
        self.limits.with_max_bytes(self.eighth)
    }
}

/// What holding an automaton costs beside its tables: a dozen small allocations, and room in lists
/// that double.
pub(crate) const OVERHEAD_OF_HELD: usize = 1024;

/// The memory that minimizing an automaton can take. The factors cover Hopcroft's algorithm, the
/// input, the result and its encoding.
pub(crate) fn weight(automaton: &Automaton) -> usize {
    const BYTES_PER_STATE: usize = 64;
    const BYTES_PER_TRANSITION: usize = 32;
    BYTES_PER_STATE * automaton.states() + BYTES_PER_TRANSITION * automaton.transitions()
}

/// Refuses an automaton whose minimization could pass the limit on memory.
pub(crate) fn admit(automaton: &Automaton, limits: &Limits) -> Result<(), Refusal> {
    limits.admit(0, weight(automaton))
}
