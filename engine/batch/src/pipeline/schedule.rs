//! Running tasks on a pool and handing over their results in order, in bounded memory.
//!
//! The thread that feeds the sink is also the one that starts tasks, so a slow sink holds back the
//! workers by itself. Finished results wait only behind a task that is still running. Normally a
//! few waiting results stop further tasks, which keeps the peak of memory steady. Once the oldest
//! task has taken long, they may fill half the budget, so that one huge automaton does not idle the
//! other threads.

use std::collections::VecDeque;
use std::io;
use std::panic::{self, AssertUnwindSafe};
use std::time::{Duration, Instant};

use crossbeam::channel::{self, select};

/// How many tasks may run for each thread. A task that waits for a stolen part of its work counts
/// as running, so with only this many a thread can run out of work.
const TASKS_PER_THREAD: usize = 2;
/// How many may run for each thread while they are small.
const SMALL_TASKS_PER_THREAD: usize = 4;
/// The running tasks count as small below this many bytes for each thread.
const SMALL_TASK_BYTES: usize = 1 << 20;
/// Below this budget a thread has one task, since a block of small automata takes about 3 MiB once
/// it is decoded.
const TIGHT_BUDGET: usize = 4 << 20;
/// The bytes of waiting results above which no task starts, unless the oldest task has stalled.
const MAX_WAITING_BYTES: usize = 1 << 19;
/// The oldest task has stalled once the sink has waited this long for it.
const STALL_TIME: Duration = Duration::from_millis(50);

/// A task that has been started.
#[derive(Clone, Copy)]
struct Ticket {
    /// Its position among all tasks.
    number: usize,
    bytes: usize,
}

/// The tasks that have been started and whose results have not yet reached the sink.
struct Window<R> {
    /// For each task, the oldest first, its result and the bytes of that once it has finished.
    slots: VecDeque<Option<(R, usize)>>,
    /// The number of the task in the first slot.
    oldest: usize,
    /// Since when the sink has waited for that task.
    waiting_since: Instant,
    running: usize,
    running_bytes: usize,
    /// The bytes of the results in the slots.
    waiting_bytes: usize,
}

impl<R> Window<R> {
    fn new() -> Self {
        Self {
            slots: VecDeque::new(),
            oldest: 0,
            waiting_since: Instant::now(),
            running: 0,
            running_bytes: 0,
            waiting_bytes: 0,
        }
    }

    /// Whether another task may start.
    fn has_room(&self, threads: usize, budget: usize) -> bool {
        let is_stalled = self.waiting_since.elapsed() >= STALL_TIME;
        let max_waiting_bytes = if is_stalled {
            budget / 2
        } else {
            MAX_WAITING_BYTES.min(budget / 2)
        };

        let are_small = self.running_bytes < (SMALL_TASK_BYTES * threads).min(budget / 8);
        let tasks_per_thread = if budget < TIGHT_BUDGET {
            1
        } else if are_small {
            SMALL_TASKS_PER_THREAD
        } else {
            TASKS_PER_THREAD
        };

        self.running < threads * tasks_per_thread
            && self.running_bytes <= budget / 2
            && self.waiting_bytes <= max_waiting_bytes
    }

    fn start(&mut self, bytes: usize) -> Ticket {
        if self.slots.is_empty() {
            self.waiting_since = Instant::now();
        }
        let number = self.oldest + self.slots.len();
        self.slots.push_back(None);
        self.running += 1;
        self.running_bytes += bytes;
        Ticket { number, bytes }
    }

    fn finish(&mut self, ticket: Ticket, result: R, result_bytes: usize) {
        self.running -= 1;
        self.running_bytes -= ticket.bytes;
        self.waiting_bytes += result_bytes;
        self.slots[ticket.number - self.oldest] = Some((result, result_bytes));
    }

    /// Gives the sink every result that no running task comes before.
    fn deliver(&mut self, sink: &mut impl FnMut(R) -> io::Result<()>) -> io::Result<()> {
        while let Some((result, bytes)) = self.slots.pop_front_if(|slot| slot.is_some()).flatten() {
            sink(result)?;
            self.oldest += 1;
            self.waiting_bytes -= bytes;
            self.waiting_since = Instant::now();
        }
        Ok(())
    }
}

/// Each task comes with its size in bytes, and so does each result of `work`.
pub fn run<T: Send + 'static, R: Send>(
    pool: &rayon::ThreadPool,
    budget: usize,
    mut tasks: impl Iterator<Item = (T, usize)> + Send + 'static,
    work: impl Fn(T) -> (R, usize) + Sync,
    mut sink: impl FnMut(R) -> io::Result<()> + Send,
) -> io::Result<()> {
    let threads = pool.current_num_threads();
    if threads == 1 {
        // A run on one thread uses no other: that thread reads and writes too.
        return pool.install(|| {
            tasks.try_for_each(|(task, _)| {
                let (result, _) = work(task);
                sink(result)
            })
        });
    }

    // The reader is not joined on an error, since it may be waiting for standard input.
    let (task_sender, task_receiver) = channel::bounded(1);
    let reader = std::thread::Builder::new()
        .name("reader".into())
        .spawn(move || _ = tasks.try_for_each(|task| task_sender.send(task)))?;
    let (result_sender, results) = channel::bounded::<(Ticket, std::thread::Result<(R, usize)>)>(
        SMALL_TASKS_PER_THREAD * threads,
    );
    let never = channel::never();

    pool.in_place_scope_fifo(|scope| {
        let spawn = |task: T, ticket: Ticket| {
            let sender = result_sender.clone();
            let work = &work;
            scope.spawn_fifo(move |_| {
                let outcome = panic::catch_unwind(AssertUnwindSafe(|| work(task)));
                _ = sender.send((ticket, outcome));
            });
        };

        let mut window = Window::new();
        let mut has_more = true;
        while has_more || !window.slots.is_empty() {
            let may_start = has_more && window.has_room(threads, budget);
            select! {
                recv(results) -> message => {
                    let (ticket, outcome) = message.expect("this thread has a sender");
                    let (result, bytes) =
                        outcome.unwrap_or_else(|payload| panic::resume_unwind(payload));
                    window.finish(ticket, result, bytes);
                    window.deliver(&mut sink)?;
                }
                recv(if may_start { &task_receiver } else { &never }) -> message => match message {
                    Ok((task, bytes)) => spawn(task, window.start(bytes)),
                    Err(_) => has_more = false,
                },
                // The oldest task may have stalled by now, which makes room for others.
                default(STALL_TIME) => {}
            }
        }
        io::Result::Ok(())
    })?;

    reader
        .join()
        .unwrap_or_else(|payload| panic::resume_unwind(payload));
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;
    use std::sync::atomic::{AtomicUsize, Ordering};

    use super::*;

    fn pool(threads: usize) -> rayon::ThreadPool {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
    }

    #[test]
    fn later_tasks_run_while_the_first_is_stuck_and_order_is_kept() {
        let (release, stuck) = channel::bounded(1);
        let work = |task: usize| {
            match task {
                0 => stuck
                    .recv_timeout(Duration::from_secs(60))
                    .expect("the last task never ran"),
                499 => release.send(()).unwrap(),
                _ => {}
            }
            (task, 100_000)
        };
        let mut seen = Vec::new();
        let sink = |task| {
            seen.push(task);
            Ok(())
        };
        run(
            &pool(2),
            1 << 30,
            (0..500).map(|task| (task, 1)),
            work,
            sink,
        )
        .unwrap();
        assert_eq!(seen, (0..500).collect::<Vec<_>>());
    }

    #[test]
    fn reading_stays_within_the_budget_of_the_sink() {
        let read = Arc::new(AtomicUsize::new(0));
        let counter = read.clone();
        let tasks = (0..3000)
            .map(move |task| (task, 50))
            .inspect(move |_| _ = counter.fetch_add(1, Ordering::SeqCst));
        let sink = |task: usize| {
            // 5 results fit in half the budget; 6 tasks run, and the reader holds 2.
            assert!(read.load(Ordering::SeqCst) <= task + 16);
            Ok(())
        };
        run(&pool(3), 1000, tasks, |task| (task, 100), sink).unwrap();
        assert_eq!(read.load(Ordering::SeqCst), 3000);
    }

    #[test]
    fn an_error_of_the_sink_ends_an_endless_stream() {
        for threads in [1, 3] {
            let sink = |task: u64| {
                if task == 100 {
                    Err(io::Error::other("full"))
                } else {
                    Ok(())
                }
            };
            let outcome = run(
                &pool(threads),
                1 << 20,
                (0..).map(|task| (task, 1)),
                |task| (task, 1),
                sink,
            );
            assert_eq!(outcome.unwrap_err().to_string(), "full");
        }
    }
}
