//! What the workers are doing right now, and telling that to the monitor.
//!
//! Results reach the sink in input order, so one slow automaton holds back the news of all that are
//! behind it. Workers therefore note their work here, and a thread of its own looks at the notes a
//! few times a second. The workers never read the clock for this.

use std::fmt::Write;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crossbeam::channel::{self, RecvTimeoutError};
use crossbeam::utils::CachePadded;
use nerode_formats::{Identity, Origin, Problem};

use crate::Monitor;

/// How often the watching thread looks at the notes.
const TICK: Duration = Duration::from_millis(100);
/// Work that has run for this long is named to the monitor.
const SLOW: Duration = Duration::from_secs(2);
/// A failure waits this long for its turn before it is told out of order. So a quick run tells all
/// its failures in input order.
const MAX_FAILURE_DELAY: Duration = Duration::from_millis(300);

pub struct Activity {
    /// The lock lets one thread at a time talk to it.
    monitor: Option<Mutex<Arc<dyn Monitor>>>,
    wants_failures_early: bool,
    tells_failures: bool,
    /// One for each thread of the pool.
    statuses: Vec<CachePadded<Mutex<ThreadStatus>>>,
    /// The failures that wait for their turn, and since when.
    waiting: Mutex<Vec<(Arc<Failure>, Instant)>>,
}

/// What one thread has done so far, and what it is working on.
#[derive(Default)]
struct ThreadStatus {
    automata: u64,
    progress: u64,
    /// A stack, since a thread that waits for a stolen part of its work takes up other work. Notes
    /// above `depth` are kept for their memory.
    notes: Vec<Note>,
    depth: usize,
}

impl ThreadStatus {
    fn push_note(&mut self, name: impl std::fmt::Display, index: u64) {
        if self.notes.len() <= self.depth {
            self.notes.push(Note::default());
        }
        let note = &mut self.notes[self.depth];
        note.name.clear();
        _ = write!(note.name, "{name}");
        note.index = index;
        note.first_seen = None;
        self.depth += 1;
    }
}

/// One piece of work that is under way.
#[derive(Default)]
struct Note {
    /// The name of the work. For a nameless automaton it is the source, and `index` is its position
    /// there.
    name: String,
    index: u64,
    /// When the watching thread first saw this note.
    first_seen: Option<Instant>,
}

/// A problem, which the monitor is told once.
pub struct Failure {
    pub problem: Problem,
    is_told: AtomicBool,
}

/// Work that is under way until this is dropped.
pub struct Busy<'a> {
    status: Option<&'a Mutex<ThreadStatus>>,
}

impl Drop for Busy<'_> {
    fn drop(&mut self) {
        if let Some(status) = self.status {
            lock(status).depth -= 1;
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Activity {
    pub fn new(monitor: Option<Arc<dyn Monitor>>, threads: usize) -> Self {
        // Without a monitor, nobody would read the notes.
        let watched_threads = if monitor.is_some() { threads } else { 0 };
        Self {
            wants_failures_early: monitor
                .as_ref()
                .is_some_and(|monitor| monitor.wants_failures_early()),
            tells_failures: true,
            statuses: (0..watched_threads).map(|_| Default::default()).collect(),
            monitor: monitor.map(Mutex::new),
            waiting: Mutex::default(),
        }
    }

    /// Tells the monitor of no failures, for a job that reports them in its own way.
    pub fn keep_failures_quiet(&mut self) {
        self.tells_failures = false;
        self.wants_failures_early = false;
    }

    /// Talks to the monitor, if there is one.
    pub fn tell(&self, news: impl FnOnce(&dyn Monitor)) {
        if let Some(monitor) = &self.monitor {
            news(&**lock(monitor));
        }
    }

    fn own_status(&self) -> Option<&Mutex<ThreadStatus>> {
        self.statuses
            .get(rayon::current_thread_index()?)
            .map(|status| &**status)
    }

    /// Notes that this thread works on an automaton.
    pub fn working_on(&self, identity: &Identity) -> Busy<'_> {
        match &identity.name {
            Some(name) => self.note(name, 0),
            None => self.note(&*identity.origin.source, identity.origin.index),
        }
    }

    /// Notes that this thread works on something else that has a name.
    pub fn working_at(&self, name: impl std::fmt::Display) -> Busy<'_> {
        self.note(name, 0)
    }

    /// Notes that this thread compares two inputs.
    pub fn comparing(&self, left: &str, right: &str) -> Busy<'_> {
        self.note(format_args!("{left} and {right}"), 0)
    }

    fn note(&self, name: impl std::fmt::Display, index: u64) -> Busy<'_> {
        let status = self.own_status();
        if let Some(status) = status {
            lock(status).push_note(name, index);
        }
        Busy { status }
    }

    /// Counts automata that are processed, and units of progress.
    pub fn advance(&self, automata: u64, progress: u64) {
        if let Some(status) = self.own_status() {
            let status = &mut *lock(status);
            status.automata += automata;
            status.progress += progress;
        }
    }

    /// Notes a problem as it happens.
    pub fn fail(&self, problem: Problem) -> Arc<Failure> {
        let failure = Arc::new(Failure {
            problem,
            is_told: false.into(),
        });
        if self.wants_failures_early {
            lock(&self.waiting).push((failure.clone(), Instant::now()));
        }
        failure
    }

    /// Tells the monitor of a failure, unless it knows.
    pub fn tell_failure(&self, failure: &Failure) {
        self.tell(|monitor| {
            if self.tells_failures && !failure.is_told.swap(true, Ordering::Relaxed) {
                monitor.failed(&failure.problem);
            }
        });
    }

    pub fn tell_progress(&self, total: &AtomicU64) {
        self.tell(|monitor| {
            let mut automata = 0;
            let mut done = 0;
            for status in &self.statuses {
                let status = lock(status);
                automata += status.automata;
                done += status.progress;
            }
            monitor.progress(automata, done, total.load(Ordering::Relaxed));
        });
    }

    /// Runs one stage of a job, and meanwhile keeps the monitor informed. Progress is told only if
    /// the stage has a `total`, and counts from 0.
    pub fn watch<T>(&self, total: Option<&AtomicU64>, stage: impl FnOnce() -> T) -> T {
        if self.monitor.is_none() {
            return stage();
        }
        for status in &self.statuses {
            *lock(status) = ThreadStatus::default();
        }

        // Nothing is ever sent. Dropping the sender, also in a panic, ends the watching thread.
        let (running, stopped) = channel::bounded::<()>(0);
        let watch = || {
            while stopped.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                if let Some(total) = total {
                    self.tell_progress(total);
                }
                self.tell_overdue_failures();
                self.tell_slow_work();
            }
        };
        let result = std::thread::scope(|scope| {
            let _running = running;
            // If the thread cannot start, the monitor still hears of each result in its turn.
            _ = std::thread::Builder::new()
                .name("watch".into())
                .spawn_scoped(scope, watch);
            stage()
        });

        self.tell(|monitor| monitor.slow(&[]));
        result
    }

    fn tell_overdue_failures(&self) {
        let is_due = |(failure, since): &mut (Arc<Failure>, Instant)| {
            failure.is_told.load(Ordering::Relaxed) || since.elapsed() > MAX_FAILURE_DELAY
        };
        let due: Vec<_> = lock(&self.waiting).extract_if(.., is_due).collect();
        for (failure, _) in &due {
            self.tell_failure(failure);
        }
    }

    fn tell_slow_work(&self) {
        let mut slow = Vec::new();
        for status in &self.statuses {
            let ThreadStatus { notes, depth, .. } = &mut *lock(status);
            for note in &mut notes[..*depth] {
                let elapsed = note.first_seen.get_or_insert_with(Instant::now).elapsed();
                if elapsed >= SLOW {
                    let origin = Origin::new(note.name.as_str().into(), note.index);
                    slow.push((origin.to_string(), elapsed));
                }
            }
        }
        slow.sort_by_key(|&(_, elapsed)| std::cmp::Reverse(elapsed));
        self.tell(|monitor| monitor.slow(&slow));
    }
}
