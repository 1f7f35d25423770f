//! What happens to a task on the pool: its pieces are loaded, and each automaton is processed.
//!
//! Pieces and automata are both split with rayon, so an idle thread steals the small automata that
//! stand behind a huge one. What does not fit a worker's share of memory is handed back.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use crossbeam::queue::SegQueue;
use nerode_automata::{Automaton, Limits, Refusal, TinyBatch};
use nerode_formats::{Identity, Item, Named, Origin, Piece, Problem, Record, tiny_records};
use rayon::prelude::*;

use super::activity::{Activity, Failure};
use super::job::Job;
use crate::budget::{Budget, OVERHEAD_OF_HELD};

/// The memory that is counted for a problem while it waits for its turn.
const PROBLEM_BYTES: usize = 256;

/// What a worker reports about a piece or an item.
pub enum Event<J: Job> {
    /// An output, and the number of automata that it is for.
    Done(J::Output, u64),
    Failed(Arc<Failure>),
    Warning(Box<Problem>),
    PassedOver(Box<Problem>),
    /// Work that needs more than a thread's share of memory, with the time that it has used.
    TooLarge(Work, Duration),
}

pub enum Work {
    Piece(Box<dyn Piece>),
    Item(Box<Item>),
}

impl<J: Job> Event<J> {
    pub fn footprint(&self) -> usize {
        let held = match self {
            Self::Done(output, _) => J::footprint(output),
            Self::TooLarge(Work::Piece(piece), _) => piece.size(),
            Self::TooLarge(Work::Item(item), _) => item.size(),
            Self::Failed(_) | Self::Warning(_) | Self::PassedOver(_) => PROBLEM_BYTES,
        };
        size_of::<Self>() + held
    }

    fn too_large(item: Item, limits: &Limits) -> Self {
        Self::TooLarge(Work::Item(Box::new(item)), limits.time_used())
    }
}

pub struct Worker<'a, J: Job> {
    job: &'a J,
    budget: &'a Budget,
    activity: &'a Activity,
    /// What the progress of all pieces adds up to, or 0.
    total: &'a AtomicU64,
    /// Scratch memory that no thread is using.
    idle: SegQueue<J::Scratch>,
    decode_nanos: AtomicU64,
    process_nanos: AtomicU64,
}

/// Scratch memory that goes back to the queue when a thread is done with it.
struct Borrowed<'a, S> {
    scratch: Option<S>,
    idle: &'a SegQueue<S>,
}

impl<S> Drop for Borrowed<'_, S> {
    fn drop(&mut self) {
        if let Some(scratch) = self.scratch.take() {
            self.idle.push(scratch);
        }
    }
}

/// What the items of one piece are processed under.
#[derive(Clone, Copy)]
struct Allowance {
    limits: Limits,
    /// Whether the piece has only one item, which is then charged the time of reading it.
    is_only_item: bool,
    /// Whether an item that lacks memory is handed back, to run with the exclusive limits.
    may_retry: bool,
}

impl Allowance {
    fn limits_of_next_item(&self) -> Limits {
        if self.is_only_item {
            self.limits
        } else {
            self.limits.restarted()
        }
    }
}

fn timed<T>(nanos: &AtomicU64, stage: impl FnOnce() -> T) -> T {
    let started = Instant::now();
    let result = stage();
    nanos.fetch_add(started.elapsed().as_nanos() as u64, Ordering::Relaxed);
    result
}

impl<'a, J: Job> Worker<'a, J> {
    pub fn new(
        job: &'a J,
        budget: &'a Budget,
        activity: &'a Activity,
        total: &'a AtomicU64,
    ) -> Self {
        Self {
            job,
            budget,
            activity,
            total,
            idle: SegQueue::new(),
            decode_nanos: 0.into(),
            process_nanos: 0.into(),
        }
    }

    /// The time spent decoding, summed over the threads.
    pub fn decode_time(&self) -> Duration {
        Duration::from_nanos(self.decode_nanos.load(Ordering::Relaxed))
    }

    /// The time spent processing, summed over the threads.
    pub fn process_time(&self) -> Duration {
        Duration::from_nanos(self.process_nanos.load(Ordering::Relaxed))
    }

    pub fn run_task(&self, pieces: Vec<Box<dyn Piece>>) -> Vec<Event<J>> {
        pieces
            .into_par_iter()
            .with_max_len(1)
            .map(|piece| self.run_piece(piece))
            .reduce(Vec::new, joined)
    }

    fn run_piece(&self, piece: Box<dyn Piece>) -> Vec<Event<J>> {
        let mut limits = self.budget.shared();
        if 2 * piece.size() > limits.max_bytes {
            return vec![Event::TooLarge(Work::Piece(piece), limits.time_used())];
        }
        let items = self.load(&*piece, &limits);
        let lacks_memory =
            |item: &Item| matches!(item, Item::Failed(problem) if problem.wants_memory());
        if items.iter().any(lacks_memory) {
            return vec![Event::TooLarge(Work::Piece(piece), limits.time_used())];
        }

        let is_whole_input =
            piece.progress() > 0 && piece.progress() == self.total.load(Ordering::Relaxed);
        let progress_per_item = self.divide_progress(piece, &items);
        let is_only_item = items.len() == 1;
        // The only automaton of a run need not first fail within a thread's share of the memory.
        let has_all_memory = is_only_item && is_whole_input;
        if has_all_memory {
            limits = self.budget.exclusive().resumed(limits.time_used());
        }

        let allowance = Allowance {
            limits,
            is_only_item,
            may_retry: !has_all_memory,
        };
        timed(&self.process_nanos, || {
            self.run_in_parallel(items, &allowance, progress_per_item)
        })
    }

    fn run_in_parallel(
        &self,
        items: Vec<Item>,
        allowance: &Allowance,
        progress_per_item: u64,
    ) -> Vec<Event<J>> {
        let start = || {
            let borrowed = Borrowed {
                scratch: self.idle.pop(),
                idle: &self.idle,
            };
            (borrowed, Vec::new())
        };
        let runs = items
            .into_par_iter()
            .fold(start, |(mut borrowed, mut events), item| {
                self.run_item(item, &mut borrowed.scratch, allowance, &mut events);
                self.activity.advance(0, progress_per_item);
                (borrowed, events)
            });
        runs.map(|(_, events)| events).reduce(Vec::new, joined)
    }

    /// Does work that was too large for a thread's share, with all the memory that there is for it.
    /// It hands nothing back.
    pub fn run_exclusively(&self, work: Work, time_used: Duration) -> Vec<Event<J>> {
        let limits = self.budget.exclusive().resumed(time_used);
        let (progress_per_item, items) = match work {
            Work::Piece(piece) => {
                let items = self.load(&*piece, &limits);
                (self.divide_progress(piece, &items), items)
            }
            // Its progress was counted when it was handed back.
            Work::Item(item) => (0, vec![*item]),
        };

        let allowance = Allowance {
            limits,
            is_only_item: items.len() == 1,
            may_retry: false,
        };
        let mut scratch = None;
        let mut events = Vec::new();
        timed(&self.process_nanos, || {
            for item in items {
                self.run_item(item, &mut scratch, &allowance, &mut events);
                self.activity.advance(0, progress_per_item);
            }
        });
        events
    }

    fn load(&self, piece: &dyn Piece, limits: &Limits) -> Vec<Item> {
        let _busy = piece.name().map(|name| self.activity.working_at(name));
        timed(&self.decode_nanos, || piece.load(limits))
    }

    /// Drops a piece, and returns the progress that each of its items stands for. The remainder of
    /// that division is counted at once.
    fn divide_progress(&self, piece: Box<dyn Piece>, items: &[Item]) -> u64 {
        let count = items.len() as u64;
        let per_item = piece.progress().checked_div(count).unwrap_or(0);
        self.activity
            .advance(0, piece.progress() - per_item * count);
        per_item
    }

    /// Processes one item, and appends what comes of it to `events`.
    fn run_item(
        &self,
        item: Item,
        scratch: &mut Option<J::Scratch>,
        allowance: &Allowance,
        events: &mut Vec<Event<J>>,
    ) {
        let event = match item {
            Item::Record(record) => self.run_record(record, scratch, allowance, events),
            Item::Language(named) => self.run_language(named, scratch, allowance),
            Item::Tiny(origin, batch) => {
                match self.run_batch(origin, batch, scratch, allowance, events) {
                    Some(event) => event,
                    None => return,
                }
            }
            Item::Remark(line) => match self.job.remark(&line) {
                Some(output) => Event::Done(output, 0),
                None => return,
            },
            Item::Failed(problem) => Event::Failed(self.activity.fail(problem)),
            Item::Warning(problem) => Event::Warning(Box::new(problem)),
            Item::PassedOver(problem) => Event::PassedOver(Box::new(problem)),
        };

        if let Event::Done(_, automata) = event {
            self.activity.advance(automata, 0);
        }
        events.push(event);
    }

    /// Returns the event of an automaton. A warning about it goes to `events`, and so comes first.
    fn run_record(
        &self,
        record: Record,
        scratch: &mut Option<J::Scratch>,
        allowance: &Allowance,
        events: &mut Vec<Event<J>>,
    ) -> Event<J> {
        let limits = allowance.limits_of_next_item();
        let _busy = self.activity.working_on(&record.identity);
        let _span = match record.automaton {
            Automaton::Nfa(_) => Some(enter_input_span(&record.identity)),
            Automaton::Dfa(_) => None,
        };

        let scratch = scratch.get_or_insert_with(|| self.job.scratch());
        match self.job.process(scratch, &record, &limits) {
            Ok(output) => {
                if self.job.warns_of_empty_rules() && is_empty_rule(&record) {
                    let warning = record.identity.problem("matches nothing");
                    events.push(Event::Warning(warning.into()));
                }
                Event::Done(output, 1)
            }
            Err(Refusal::Memory(_)) if allowance.may_retry => {
                Event::too_large(Item::Record(record), &limits)
            }
            Err(refusal) => {
                let mut problem = record.identity.refused(&refusal);
                problem.cause += &self.job.advice(&record, &refusal);
                Event::Failed(self.activity.fail(problem))
            }
        }
    }

    fn run_language(
        &self,
        named: Named,
        scratch: &mut Option<J::Scratch>,
        allowance: &Allowance,
    ) -> Event<J> {
        let limits = allowance.limits_of_next_item();
        let _busy = self.activity.working_on(&named.identity);
        let _span = enter_input_span(&named.identity);

        let scratch = scratch.get_or_insert_with(|| self.job.scratch());
        match self.job.process_language(scratch, &named, &limits) {
            Ok(output) => Event::Done(output, 1),
            Err(Refusal::Memory(_)) if allowance.may_retry => {
                Event::too_large(Item::Language(named), &limits)
            }
            Err(refusal) => Event::Failed(self.activity.fail(named.identity.refused(&refusal))),
        }
    }

    /// Returns the one event of a whole batch. If the batch has to be unpacked, the events of its
    /// automata go to `events` instead.
    fn run_batch(
        &self,
        origin: Origin,
        batch: TinyBatch,
        scratch: &mut Option<J::Scratch>,
        allowance: &Allowance,
        events: &mut Vec<Event<J>>,
    ) -> Option<Event<J>> {
        let limits = allowance.limits_of_next_item();
        let count = batch.items().len();
        let own_scratch = scratch.get_or_insert_with(|| self.job.scratch());
        if let Some(output) = self.job.process_tiny(own_scratch, &origin, &batch, &limits) {
            return Some(Event::Done(output, count as u64));
        }

        // Unpacked, a batch is hundreds of times as large.
        if allowance.may_retry && 2 * OVERHEAD_OF_HELD * count > self.budget.queues() {
            return Some(Event::too_large(Item::Tiny(origin, batch), &limits));
        }

        let allowance = Allowance {
            is_only_item: false,
            ..*allowance
        };
        for record in tiny_records(&origin, &batch) {
            self.run_item(Item::Record(record), scratch, &allowance, events);
        }
        None
    }
}

/// Puts an input's name before what is logged about it. It has no parent, since a thread that waits
/// takes up other inputs.
fn enter_input_span(identity: &Identity) -> tracing::span::EnteredSpan {
    tracing::info_span!(parent: None, "input", name = %identity.name()).entered()
}

fn is_empty_rule(record: &Record) -> bool {
    record.identity.rule.is_some() && record.automaton.is_empty()
}

fn joined<T>(mut front: Vec<T>, mut back: Vec<T>) -> Vec<T> {
    if front.is_empty() {
        return back;
    }
    front.append(&mut back);
    front
}
