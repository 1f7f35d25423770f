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

const TICK: Duration = Duration::from_millis(100);
/// Work that has run for so long is named.
const SLOW: Duration = Duration::from_secs(2);
/// A failure waits so long for its turn, so that a quick run tells all in input order.
const PATIENCE: Duration = Duration::from_millis(300);

pub struct Activity {
    /// The lock lets one thread at a time talk to it.
    monitor: Option<Mutex<Arc<dyn Monitor>>>,
    wants_failures_early: bool,
    tells_failures: bool,
    /// One for each thread of the pool.
    desks: Vec<CachePadded<Mutex<Desk>>>,
    /// The failures that wait for their turn, and since when.
    waiting: Mutex<Vec<(Arc<Failure>, Instant)>>,
}

/// One thread's notes.
#[derive(Default)]
struct Desk {
    automata: u64,
    progress: u64,
    /// A stack, since a thread that waits for a stolen part of its work takes up other work. Notes
    /// above `depth` are kept for their memory.
    notes: Vec<Note>,
    depth: usize,
}

#[derive(Default)]
struct Note {
    /// A name, or the source of an automaton without one and then its index.
    name: String,
    index: u64,
    first_seen: Option<Instant>,
}

/// A problem, which the monitor is told once.
pub struct Failure {
    pub problem: Problem,
    is_told: AtomicBool,
}

/// Work that is under way until this is dropped.
pub struct Busy<'a>(Option<&'a Mutex<Desk>>);

impl Drop for Busy<'_> {
    fn drop(&mut self) {
        self.0.inspect(|desk| lock(desk).depth -= 1);
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Activity {
    pub fn new(monitor: Option<Arc<dyn Monitor>>, threads: usize) -> Self {
        Self {
            wants_failures_early: monitor
                .as_ref()
                .is_some_and(|monitor| monitor.wants_failures_early()),
            tells_failures: true,
            desks: (0..if monitor.is_some() { threads } else { 0 })
                .map(|_| Default::default())
                .collect(),
            monitor: monitor.map(Mutex::new),
            waiting: Mutex::default(),
        }
    }

    /// For a job that has its own way to report them.
    pub fn keep_failures_quiet(&mut self) {
        (self.tells_failures, self.wants_failures_early) = (false, false);
    }

    /// Talks to the monitor, if there is one.
    pub fn tell(&self, news: impl FnOnce(&dyn Monitor)) {
        self.monitor
            .as_ref()
            .inspect(|monitor| news(&**lock(monitor)));
    }

    fn desk(&self) -> Option<&Mutex<Desk>> {
        self.desks
            .get(rayon::current_thread_index()?)
            .map(|desk| &**desk)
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

    fn note(&self, name: impl std::fmt::Display, index: u64) -> Busy<'_> {
        Busy(self.desk().inspect(|desk| {
            let Desk { notes, depth, .. } = &mut *lock(desk);
            notes.resize_with(notes.len().max(*depth + 1), Note::default);
            let note = &mut notes[*depth];
            note.name.clear();
            _ = write!(note.name, "{name}");
            (note.index, note.first_seen, *depth) = (index, None, *depth + 1);
        }))
    }

    /// Counts automata that are processed, and units of progress.
    pub fn advance(&self, automata: u64, progress: u64) {
        if let Some(desk) = self.desk() {
            let desk = &mut *lock(desk);
            (desk.automata, desk.progress) = (desk.automata + automata, desk.progress + progress);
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
            let counts = self.desks.iter().map(|desk| lock(desk));
            let (automata, done) = counts.fold((0, 0), |(automata, done), desk| {
                (automata + desk.automata, done + desk.progress)
            });
            monitor.progress(automata, done, total.load(Ordering::Relaxed));
        });
    }

    /// Runs one stage of a job, and meanwhile keeps the monitor informed. If the stage has a total of
    /// progress, that counts from 0.
    pub fn watch<T>(&self, total: Option<&AtomicU64>, stage: impl FnOnce() -> T) -> T {
        if self.monitor.is_none() {
            return stage();
        }
        self.desks
            .iter()
            .for_each(|desk| *lock(desk) = Desk::default());
        let (running, stopped) = channel::bounded::<()>(0);
        let result = std::thread::scope(|scope| {
            let _running = running;
            // Without the thread, the monitor still hears of each result in its turn.
            _ = std::thread::Builder::new()
                .name("watch".into())
                .spawn_scoped(scope, || {
                    while stopped.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                        total.inspect(|total| self.tell_progress(total));
                        self.tell_overdue();
                    }
                });
            stage()
        });
        self.tell(|monitor| monitor.slow(&[]));
        result
    }

    fn tell_overdue(&self) {
        let is_due = |(failure, since): &mut (Arc<Failure>, Instant)| {
            failure.is_told.load(Ordering::Relaxed) || since.elapsed() > PATIENCE
        };
        let due: Vec<_> = lock(&self.waiting).extract_if(.., is_due).collect();
        due.iter()
            .for_each(|(failure, _)| self.tell_failure(failure));

        let mut slow = Vec::new();
        for desk in &self.desks {
            let Desk { notes, depth, .. } = &mut *lock(desk);
            for note in &mut notes[..*depth] {
                let elapsed = note.first_seen.get_or_insert_with(Instant::now).elapsed();
                if elapsed >= SLOW {
                    slow.push((
                        Origin::new(note.name.as_str().into(), note.index).to_string(),
                        elapsed,
                    ));
                }
            }
        }
        slow.sort_by_key(|&(_, elapsed)| std::cmp::Reverse(elapsed));
        self.tell(|monitor| monitor.slow(&slow));
    }
}
