//! Running tasks on a pool and handing over their results in order, in bounded memory.
//!
//! The thread that feeds the sink is also the one that starts tasks, so a slow sink holds back the
//! workers by itself. Results pile up only behind a task that is still running. Normally a small
//! pile stops further tasks, which keeps the peak of memory steady. Once the oldest task has taken
//! long, the pile may grow to the budget, so that one huge automaton does not idle the other threads.

use std::collections::VecDeque;
use std::io;
use std::panic::{self, AssertUnwindSafe};
use std::time::{Duration, Instant};

use crossbeam::channel::{self, select};

/// Tasks that are started for each thread: at least few, and while they are small up to many. One
/// that waits for a stolen part of its work counts too, so with few alone a thread can run dry.
const FEW: usize = 2;
const MANY: usize = 4;
/// A block of small automata takes about 3 MiB once it is decoded. Below this budget a thread has one task.
const TIGHT: usize = 4 << 20;
const SMALL_TASKS: usize = 1 << 20;
const SMALL_PILE: usize = 1 << 19;
const LONG: Duration = Duration::from_millis(50);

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
        // One thread means one: it reads and writes too.
        return pool.install(|| tasks.try_for_each(|(task, _)| sink(work(task).0)));
    }

    // The reader is not joined on an error, since it may be waiting for standard input.
    let (task_sender, task_receiver) = channel::bounded(1);
    let reader = std::thread::Builder::new()
        .name("reader".into())
        .spawn(move || _ = tasks.try_for_each(|task| task_sender.send(task)))?;
    let (result_sender, results) = channel::bounded(MANY * threads);
    let never = channel::never();

    pool.in_place_scope_fifo(|scope| {
        // A slot for each task that has been started and not yet handed over, the oldest first.
        let mut slots: VecDeque<Option<(R, usize)>> = VecDeque::new();
        let (mut oldest, mut waiting_since) = (0, Instant::now());
        let (mut running, mut running_bytes, mut pile, mut has_more) = (0, 0, 0, true);
        while has_more || !slots.is_empty() {
            let is_stalled = waiting_since.elapsed() >= LONG;
            let allowed = if is_stalled { budget / 2 } else { SMALL_PILE.min(budget / 2) };
            let are_small = running_bytes < (SMALL_TASKS * threads).min(budget / 8);
            let most = match (budget < TIGHT, are_small) {
                (true, _) => threads,
                (_, true) => threads * MANY,
                (_, false) => threads * FEW,
            };
            let may_start = has_more && running < most && running_bytes <= budget / 2 && pile <= allowed;
            select! {
                recv(results) -> message => {
                    let (number, size, result): (usize, usize, std::thread::Result<(R, usize)>) = message.expect("this thread has a sender");
                    let (result, footprint) = result.unwrap_or_else(|payload| panic::resume_unwind(payload));
                    (running, running_bytes, pile) = (running - 1, running_bytes - size, pile + footprint);
                    slots[number - oldest] = Some((result, footprint));
                    while let Some((result, footprint)) = slots.pop_front_if(|slot| slot.is_some()).flatten() {
                        sink(result)?;
                        (oldest, pile, waiting_since) = (oldest + 1, pile - footprint, Instant::now());
                    }
                }
                recv(if may_start { &task_receiver } else { &never }) -> message => match message {
                    Ok((task, size)) => {
                        if slots.is_empty() {
                            waiting_since = Instant::now();
                        }
                        let (number, sender, work) = (oldest + slots.len(), result_sender.clone(), &work);
                        slots.push_back(None);
                        (running, running_bytes) = (running + 1, running_bytes + size);
                        scope.spawn_fifo(move |_| _ = sender.send((number, size, panic::catch_unwind(AssertUnwindSafe(|| work(task))))));
                    }
                    Err(_) => has_more = false,
                },
                default(LONG) => {}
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
