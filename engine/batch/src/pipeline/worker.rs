//! What happens to a task on the pool: its pieces are loaded, and each automaton is processed.
//!
//! Pieces and automata are both split with rayon, so an idle thread steals the small automata that
//! stand behind a huge one. What does not fit a worker's share of memory is handed back.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use crossbeam::queue::SegQueue;
use nerode_automata::{Automaton, Limits, Refusal};
use nerode_formats::{Identity, Item, Piece, Problem, Record, tiny_records};
use rayon::prelude::*;

use super::activity::{Activity, Failure};
use super::job::Job;
use crate::budget::{Budget, OVERHEAD_OF_HELD};

pub enum Event<J: Job> {
    /// An output, and the number of automata that it is for.
    Done(J::Output, u64),
    Failed(Arc<Failure>),
    Warning(Box<Problem>),
    PassedOver(Box<Problem>),
    /// With the time that it has used.
    TooLarge(Work, Duration),
}

pub enum Work {
    Piece(Box<dyn Piece>),
    Item(Box<Item>),
}

impl<J: Job> Event<J> {
    pub fn footprint(&self) -> usize {
        size_of::<Self>()
            + match self {
                Self::Done(output, _) => J::footprint(output),
                Self::TooLarge(Work::Piece(piece), _) => piece.size(),
                Self::TooLarge(Work::Item(item), _) => item.size(),
                Self::Failed(_) | Self::Warning(_) | Self::PassedOver(_) => 256,
            }
    }
}

pub struct Worker<'a, J: Job> {
    job: &'a J,
    budget: &'a Budget,
    activity: &'a Activity,
    /// What the progress of all pieces adds up to, or 0.
    total: &'a AtomicU64,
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
        self.scratch
            .take()
            .into_iter()
            .for_each(|scratch| self.idle.push(scratch));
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

    /// The time spent decoding and processing, summed over the threads.
    pub fn times(&self) -> (Duration, Duration) {
        [&self.decode_nanos, &self.process_nanos]
            .map(|nanos| Duration::from_nanos(nanos.load(Ordering::Relaxed)))
            .into()
    }

    pub fn task(&self, pieces: Vec<Box<dyn Piece>>) -> Vec<Event<J>> {
        pieces
            .into_par_iter()
            .with_max_len(1)
            .map(|piece| self.piece(piece))
            .reduce(Vec::new, joined)
    }

    fn piece(&self, piece: Box<dyn Piece>) -> Vec<Event<J>> {
        let limits = self.budget.shared();
        if 2 * piece.size() > limits.max_bytes {
            return vec![Event::TooLarge(Work::Piece(piece), limits.time_used())];
        }
        let items = self.load(&*piece, &limits);
        if items
            .iter()
            .any(|item| matches!(item, Item::Failed(problem) if problem.wants_memory()))
        {
            return vec![Event::TooLarge(Work::Piece(piece), limits.time_used())];
        }
        let is_whole_input =
            piece.progress() > 0 && piece.progress() == self.total.load(Ordering::Relaxed);
        let share = self.share(piece, &items);
        // An automaton that was read by itself has had that time already.
        let is_alone = items.len() == 1;
        // The only automaton of a run need not first fail within a thread's share of the memory.
        let has_all_memory = is_alone && is_whole_input;
        let limits = if has_all_memory {
            self.budget.exclusive().resumed(limits.time_used())
        } else {
            limits
        };
        let start = || {
            (
                Borrowed {
                    scratch: self.idle.pop(),
                    idle: &self.idle,
                },
                Vec::new(),
            )
        };
        timed(&self.process_nanos, || {
            let runs = items
                .into_par_iter()
                .fold(start, |(mut borrowed, mut events), item| {
                    let limits = if is_alone { limits } else { limits.restarted() };
                    self.item(
                        item,
                        &mut borrowed.scratch,
                        &limits,
                        !has_all_memory,
                        &mut events,
                    );
                    self.activity.advance(0, share);
                    (borrowed, events)
                });
            runs.map(|(_, events)| events).reduce(Vec::new, joined)
        })
    }

    fn load(&self, piece: &dyn Piece, limits: &Limits) -> Vec<Item> {
        let _busy = piece.name().map(|name| self.activity.working_at(name));
        timed(&self.decode_nanos, || piece.load(limits))
    }

    /// Lets go of a piece, and returns the progress that each of its items stands for.
    fn share(&self, piece: Box<dyn Piece>, items: &[Item]) -> u64 {
        let share = piece
            .progress()
            .checked_div(items.len() as u64)
            .unwrap_or(0);
        self.activity
            .advance(0, piece.progress() - share * items.len() as u64);
        share
    }

    /// Does what was too large, with all the memory that there is for it.
    pub fn alone(&self, work: Work, used: Duration) -> Vec<Event<J>> {
        let limits = self.budget.exclusive().resumed(used);
        let (share, items) = match work {
            Work::Piece(piece) => {
                let items = self.load(&*piece, &limits);
                (self.share(piece, &items), items)
            }
            Work::Item(item) => (0, vec![*item]),
        };
        let (mut scratch, mut events) = (None, Vec::new());
        timed(&self.process_nanos, || {
            let is_alone = items.len() == 1;
            for item in items {
                let limits = if is_alone { limits } else { limits.restarted() };
                self.item(item, &mut scratch, &limits, false, &mut events);
                self.activity.advance(0, share);
            }
        });
        events
    }

    fn item(
        &self,
        item: Item,
        scratch: &mut Option<J::Scratch>,
        limits: &Limits,
        may_retry: bool,
        events: &mut Vec<Event<J>>,
    ) {
        let event = match item {
            Item::Record(record) => {
                let _busy = self.activity.working_on(&record.identity);
                let _span =
                    matches!(record.automaton, Automaton::Nfa(_)).then(|| in_log(&record.identity));
                match self.job.process(
                    scratch.get_or_insert_with(|| self.job.scratch()),
                    &record,
                    limits,
                ) {
                    Ok(output) => {
                        if self.job.warns_of_empty_rules() && is_empty_rule(&record) {
                            events.push(Event::Warning(
                                record.identity.problem("matches nothing").into(),
                            ));
                        }
                        Event::Done(output, 1)
                    }
                    Err(Refusal::Memory(_)) if may_retry => {
                        Event::TooLarge(Work::Item(Item::Record(record).into()), limits.time_used())
                    }
                    Err(refusal) => {
                        let mut problem = record.identity.refused(&refusal);
                        problem.cause += &self.job.advice(&record, &refusal);
                        Event::Failed(self.activity.fail(problem))
                    }
                }
            }
            Item::Language(named) => {
                let _busy = self.activity.working_on(&named.identity);
                let _span = in_log(&named.identity);
                match self.job.process_language(
                    scratch.get_or_insert_with(|| self.job.scratch()),
                    &named,
                    limits,
                ) {
                    Ok(output) => Event::Done(output, 1),
                    Err(Refusal::Memory(_)) if may_retry => Event::TooLarge(
                        Work::Item(Item::Language(named).into()),
                        limits.time_used(),
                    ),
                    Err(refusal) => {
                        Event::Failed(self.activity.fail(named.identity.refused(&refusal)))
                    }
                }
            }
            Item::Tiny(origin, batch) => {
                match self.job.process_tiny(
                    scratch.get_or_insert_with(|| self.job.scratch()),
                    &origin,
                    &batch,
                    limits,
                ) {
                    Some(output) => Event::Done(output, batch.items().len() as u64),
                    // Taken apart, a batch is hundreds of times as large.
                    None if may_retry
                        && 2 * OVERHEAD_OF_HELD * batch.items().len() > self.budget.queues() =>
                    {
                        Event::TooLarge(
                            Work::Item(Item::Tiny(origin, batch).into()),
                            limits.time_used(),
                        )
                    }
                    None => {
                        return tiny_records(&origin, &batch).for_each(|record| {
                            self.item(
                                Item::Record(record),
                                scratch,
                                &limits.restarted(),
                                may_retry,
                                events,
                            )
                        });
                    }
                }
            }
            Item::Failed(problem) => Event::Failed(self.activity.fail(problem)),
            Item::Warning(problem) => Event::Warning(Box::new(problem)),
            Item::Remark(line) => match self.job.remark(&line) {
                Some(output) => Event::Done(output, 0),
                None => return,
            },
            Item::PassedOver(problem) => Event::PassedOver(Box::new(problem)),
        };
        if let Event::Done(_, automata) = event {
            self.activity.advance(automata, 0);
        }
        events.push(event);
    }
}

/// Puts an input's name before what is logged about it. It has no parent, since a thread that waits takes up other inputs.
fn in_log(identity: &Identity) -> tracing::span::EnteredSpan {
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
