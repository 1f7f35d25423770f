//! Timing an algorithm alone, on automata in memory. Each answer is checked outside the time.

use std::fs::File;
use std::io::{BufReader, Read};
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use nerode_automata::verify::Judge;
use nerode_automata::{Backend, Canonical, Limits, Pair, Refusal, Solver, TinyBatch, Verdict};
use nerode_batch::timed;
use nerode_formats::{Item, Origin, ReadOptions, Record, Source, Writer, tiny_records};

use super::{MAX_NAMED_INPUTS, Order, Reply};
use crate::names::name_of;
use crate::outcome::{Failure, Status};
use crate::process::tree::peak_bytes;
use crate::results::{Attempt, Sample};

/// A repeat goes over a small input again and again for this long, and reports the mean.
const SHORTEST_REPEAT: Duration = Duration::from_millis(4);
/// Warming up stops at the first automaton after this long.
const LONGEST_WARM_UP: Duration = Duration::from_millis(500);

/// One backend, with all the prepared automata in memory.
pub struct Runner<'a> {
    order: &'a Order,
    solver: Box<dyn Solver>,
    items: Vec<Item>,
}

/// One pass over the inputs.
struct Pass {
    limits: Limits,
    /// When a pass that only warms up is to stop.
    deadline: Option<Instant>,
    time: Duration,
    sample: Sample,
    /// The first refusal, which is reported if no input is solved.
    refusal: Option<Refusal>,
}

/// Why a pass ended early.
enum Stop {
    /// It has warmed up for long enough.
    Warm,
    Wrong {
        input: Vec<Record>,
        /// Why the result is no answer at all. There is none for an answer that is just false.
        invalid: Option<String>,
    },
    Failed(std::io::Error),
}

impl From<std::io::Error> for Stop {
    fn from(error: std::io::Error) -> Self {
        Self::Failed(error)
    }
}

impl<'a> Runner<'a> {
    pub fn new(order: &'a Order, backend: &Backend) -> Result<Self> {
        let mut items = Vec::new();
        for item in Source::open([order.prepared()], &ReadOptions::default()).items(order.limits())
        {
            match item {
                Item::Failed(problem) => bail!(problem),
                Item::Tiny(origin, batch) if order.task.task().takes_pairs() => {
                    items.extend(tiny_records(&origin, &batch).map(Item::Record));
                }
                item => items.push(item),
            }
        }
        Ok(Self {
            order,
            solver: backend.solver(),
            items,
        })
    }

    /// One repeat: as many passes over the inputs as fill [`SHORTEST_REPEAT`]. Its times are their
    /// means.
    pub fn run(&mut self, is_warm_up: bool) -> Result<Reply> {
        let started = Instant::now();
        let deadline = is_warm_up.then(|| started + LONGEST_WARM_UP);
        let mut total = Duration::ZERO;
        let mut passes = 0;
        // The time of each input, summed over the passes so far.
        let mut sums: Option<Sample> = None;

        let mut sample = loop {
            let mut pass = Pass::new(self.order.limits(), deadline);
            let outcome = if self.order.task.task().takes_pairs() {
                self.decide(&mut pass)
            } else {
                self.minimize(&mut pass)
            };
            match (outcome, pass.refusal) {
                (Err(Stop::Wrong { input, invalid }), _) => {
                    return self.report_wrong(&input, invalid);
                }
                (Err(Stop::Failed(error)), _) => bail!(error),
                (Ok(()), Some(refusal)) if pass.sample.solved == 0 => {
                    let cause = refusal.to_string();
                    return Ok(Reply::Refused { cause });
                }
                (Ok(()) | Err(Stop::Warm), _) => {}
            }

            total += pass.time;
            passes += 1;
            if let Some(earlier) = &sums {
                pass.sample.add_times(earlier);
            }
            if started.elapsed() >= SHORTEST_REPEAT {
                break pass.sample;
            }
            sums = Some(pass.sample);
        };

        sample.peak_bytes = peak_bytes();
        if sample.solved + sample.skipped > MAX_NAMED_INPUTS as u64 {
            sample.inputs.clear();
        }
        sample.divide_times(passes);
        Ok(Reply::Ran {
            seconds: total.as_secs_f64() / f64::from(passes),
            sample,
            answers: None,
        })
    }

    fn minimize(&mut self, pass: &mut Pass) -> Result<(), Stop> {
        let mut expected = BufReader::new(File::open(self.order.fingerprints())?);
        for item in &self.items {
            match item {
                Item::Record(record) => {
                    let (answer, time) = timed(&pass.limits, |context| {
                        self.solver.canonical(&record.automaton, context)
                    });
                    let is_right = has_next_fingerprint(answer, &mut expected)?;
                    pass.record(is_right, time, || vec![record.clone()])?;
                }
                Item::Tiny(origin, batch) => {
                    minimize_tiny(&mut *self.solver, origin, batch, &mut expected, pass)?
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn decide(&mut self, pass: &mut Pass) -> Result<(), Stop> {
        let task = self.order.task.task();
        let limits = pass.limits;
        let verdicts = std::fs::read(self.order.verdicts())?;
        for (items, expected) in self.items.chunks(2).zip(verdicts) {
            let [Item::Record(left), Item::Record(right)] = items else {
                continue;
            };
            let pair = Pair::new(&left.automaton, &right.automaton, &limits)
                .map_err(std::io::Error::other)?;
            let (answer, time) = timed(&limits, |context| self.solver.decide(task, &pair, context));
            let is_right = |verdict: Verdict| match verdict {
                Verdict::No(Some(_)) => Judge::new(task, &pair, &limits).flaw(&verdict) == Ok(None),
                _ => (verdict == Verdict::Yes) == (expected == 1),
            };
            pass.record(answer.map(is_right), time, || {
                vec![left.clone(), right.clone()]
            })?;
        }
        Ok(())
    }

    /// Saves the input of a wrong answer for the parent to shrink, and makes the reply.
    fn report_wrong(&self, input: &[Record], invalid: Option<String>) -> Result<Reply> {
        let mut writer = Writer::create(self.order.failing_input())?;
        for record in input {
            writer.write(&Record::new(name_of(&[record]), record.automaton.clone()))?;
        }
        writer.finish()?;

        let cause = invalid
            .as_deref()
            .unwrap_or("its answer is not the verified one");
        Ok(Reply::Wrong {
            cause: format!("on {}: {cause}", name_of(input)),
            invalid: invalid.is_some(),
        })
    }
}

/// Whether an answer has the next of the expected fingerprints. A refusal is passed on, and uses up
/// its fingerprint too.
fn has_next_fingerprint(
    answer: Result<Canonical, Refusal>,
    expected: &mut impl Read,
) -> std::io::Result<Result<bool, Refusal>> {
    let mut fingerprint = [0; 32];
    expected.read_exact(&mut fingerprint)?;
    Ok(answer.map(|answer| answer.fingerprint().0 == fingerprint))
}

/// Minimizes a batch of tiny DFAs: all at once if the solver can, and else one by one.
fn minimize_tiny(
    solver: &mut dyn Solver,
    origin: &Origin,
    batch: &TinyBatch,
    expected: &mut impl Read,
    pass: &mut Pass,
) -> Result<(), Stop> {
    let at_once = MinimizedBatch::new(solver, batch);
    for (index, dfa) in batch.dfas().enumerate() {
        let (answer, time) = match &at_once {
            Some(minimized) => (
                Ok(minimized.answers.canonical_form(index)),
                minimized.time_of(index),
            ),
            None => timed(&pass.limits, |context| solver.minimize(&dfa, context)),
        };
        let is_right = has_next_fingerprint(answer, expected)?;
        pass.record(is_right, time, || {
            let identity = origin.later(index).into();
            vec![Record::identified(identity, dfa.clone().into())]
        })?;
    }
    Ok(())
}

/// The canonical forms of a batch that was minimized in one call, and the time of that call.
struct MinimizedBatch {
    answers: TinyBatch,
    time: Duration,
}

impl MinimizedBatch {
    /// There is none if the solver does not take whole batches.
    fn new(solver: &mut dyn Solver, batch: &TinyBatch) -> Option<Self> {
        let started = Instant::now();
        let answers = solver.minimize_tiny(batch)?;
        let time = started.elapsed();
        (answers.items().len() == batch.items().len()).then_some(Self { answers, time })
    }

    /// One DFA's share of the time. A share is a few nanoseconds, so it is taken as a difference of
    /// rounded sums, which makes the shares add up to the whole.
    fn time_of(&self, index: usize) -> Duration {
        let count = self.answers.items().len() as u32;
        let index = index as u32;
        self.time * (index + 1) / count - self.time * index / count
    }
}

impl Pass {
    fn new(limits: Limits, deadline: Option<Instant>) -> Self {
        Self {
            limits,
            deadline,
            time: Duration::ZERO,
            sample: Sample::default(),
            refusal: None,
        }
    }

    /// Keeps the attempt on one input, unless the inputs are too many to be listed.
    fn keep(&mut self, attempt: impl FnOnce() -> Attempt) {
        if self.sample.inputs.len() < MAX_NAMED_INPUTS {
            self.sample.inputs.push(attempt());
        }
    }

    /// Counts one input. `answer` is whether the answer was right, or why there was none. `input`
    /// is called only for a wrong one.
    fn record(
        &mut self,
        answer: Result<bool, Refusal>,
        time: Duration,
        input: impl FnOnce() -> Vec<Record>,
    ) -> Result<(), Stop> {
        match answer {
            Ok(true) => {
                self.time += time;
                self.sample.solved += 1;
                self.keep(|| Attempt {
                    outcome: Status::Right,
                    seconds: vec![time.as_secs_f32()],
                    detail: None,
                });
            }
            Ok(false) | Err(Refusal::Faulty(_)) => {
                return Err(Stop::Wrong {
                    input: input(),
                    invalid: answer.err().map(|refusal| refusal.to_string()),
                });
            }
            Err(refusal) => {
                self.sample.skipped += 1;
                let Failure(outcome, detail) = refusal.clone().into();
                self.keep(|| Attempt {
                    outcome,
                    seconds: Vec::new(),
                    detail: Some(detail),
                });
                self.refusal.get_or_insert(refusal);
            }
        }

        match self.deadline {
            Some(deadline) if Instant::now() > deadline => Err(Stop::Warm),
            _ => Ok(()),
        }
    }
}
