//! Timing an algorithm alone, on automata in memory. Each answer is checked outside the time.

use std::fs::File;
use std::io::{BufReader, Read};
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use nerode_automata::verify::Judge;
use nerode_automata::{Backend, Canonical, Limits, Pair, Refusal, Solver, TinyBatch, Verdict};
use nerode_batch::timed;
use nerode_formats::{Item, ReadOptions, Record, Source, Writer, tiny_records};

use super::{MAX_NAMED_INPUTS, Order, Reply};
use crate::names::name_of;
use crate::outcome::{Failure, Status};
use crate::process::tree::peak_bytes;
use crate::results::{Attempt, Sample};

/// A repeat goes over a small input again and again for this long, and reports the mean.
const SHORTEST_REPEAT: Duration = Duration::from_millis(4);
/// Warming up stops at the first automaton after this long.
const LONGEST_WARM_UP: Duration = Duration::from_millis(500);

pub struct Runner<'a> {
    order: &'a Order,
    solver: Box<dyn Solver>,
    items: Vec<Item>,
}

/// One pass over the inputs.
struct Pass {
    limits: Limits,
    deadline: Option<Instant>,
    time: Duration,
    sample: Sample,
    refusal: Option<Refusal>,
}

/// Why a pass ended early.
enum Stop {
    Warm,
    Wrong {
        input: Vec<Record>,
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

    pub fn run(&mut self, warm: bool) -> Result<Reply> {
        let (started, mut total, mut passes) = (Instant::now(), Duration::ZERO, 0);
        // The time of each input in the passes so far.
        let mut sums: Option<Sample> = None;
        loop {
            let deadline = warm.then(|| started + LONGEST_WARM_UP);
            let mut pass = Pass {
                limits: self.order.limits(),
                deadline,
                time: Duration::ZERO,
                sample: Sample::default(),
                refusal: None,
            };
            let outcome = if self.order.task.task().takes_pairs() {
                self.decide(&mut pass)
            } else {
                self.minimize(&mut pass)
            };
            match (outcome, pass.refusal) {
                (Err(Stop::Wrong { input, invalid }), _) => return self.report(&input, invalid),
                (Err(Stop::Failed(error)), _) => bail!(error),
                (Ok(()), Some(refusal)) if pass.sample.solved == 0 => {
                    return Ok(Reply::Refused {
                        cause: refusal.to_string(),
                    });
                }
                _ => (total, passes) = (total + pass.time, passes + 1),
            }
            if let Some(earlier) = &sums {
                pass.sample.add_times(earlier);
            }
            if started.elapsed() < SHORTEST_REPEAT {
                sums = Some(pass.sample);
            } else {
                let mut sample = Sample {
                    peak_bytes: peak_bytes(),
                    ..pass.sample
                };
                if sample.solved + sample.skipped > MAX_NAMED_INPUTS as u64 {
                    sample.inputs.clear();
                }
                sample.divide_times(passes);
                return Ok(Reply::Ran {
                    seconds: total.as_secs_f64() / f64::from(passes),
                    sample,
                    answers: None,
                });
            }
        }
    }

    fn minimize(&mut self, pass: &mut Pass) -> Result<(), Stop> {
        let mut expected = BufReader::new(File::open(self.order.fingerprints())?);
        let mut check = |pass: &mut Pass,
                         answer: Result<Canonical, Refusal>,
                         time,
                         input: &dyn Fn() -> Record| {
            let mut fingerprint = [0; 32];
            expected.read_exact(&mut fingerprint)?;
            pass.record(
                answer.map(|answer| answer.fingerprint().0 == fingerprint),
                time,
                || vec![input()],
            )
        };
        for item in &self.items {
            match item {
                Item::Record(record) => {
                    let (answer, time) = timed(&pass.limits, |context| {
                        self.solver.canonical(&record.automaton, context)
                    });
                    check(pass, answer, time, &|| record.clone())?;
                }
                Item::Tiny(origin, batch) => {
                    let at_once = at_once(&mut *self.solver, batch);
                    for (index, dfa) in batch.dfas().enumerate() {
                        let (answer, time) = match &at_once {
                            Some((answers, share)) => {
                                (Ok(answers.canonical_form(index)), share(index))
                            }
                            None => {
                                timed(&pass.limits, |context| self.solver.minimize(&dfa, context))
                            }
                        };
                        check(pass, answer, time, &|| {
                            Record::identified(origin.later(index).into(), dfa.clone().into())
                        })?;
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn decide(&mut self, pass: &mut Pass) -> Result<(), Stop> {
        let (task, limits) = (self.order.task.task(), pass.limits);
        for (items, yes) in self
            .items
            .chunks(2)
            .zip(std::fs::read(self.order.verdicts())?)
        {
            let [Item::Record(left), Item::Record(right)] = items else {
                continue;
            };
            let pair = Pair::new(&left.automaton, &right.automaton, &limits)
                .map_err(std::io::Error::other)?;
            let (answer, time) = timed(&limits, |context| self.solver.decide(task, &pair, context));
            let is_right = |verdict: Verdict| match verdict {
                Verdict::No(Some(_)) => Judge::new(task, &pair, &limits).flaw(&verdict) == Ok(None),
                _ => (verdict == Verdict::Yes) == (yes == 1),
            };
            pass.record(answer.map(is_right), time, || {
                vec![left.clone(), right.clone()]
            })?;
        }
        Ok(())
    }

    fn report(&self, input: &[Record], invalid: Option<String>) -> Result<Reply> {
        let mut writer = Writer::create(self.order.failing_input())?;
        input.iter().try_for_each(|record| {
            writer.write(&Record::new(name_of(&[record]), record.automaton.clone()))
        })?;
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

/// The canonical forms of a batch, and each one's share of the time, if the solver has a way.
fn at_once(
    solver: &mut dyn Solver,
    batch: &TinyBatch,
) -> Option<(TinyBatch, impl Fn(usize) -> Duration + use<>)> {
    let (started, count) = (Instant::now(), batch.items().len() as u32);
    let answers = solver
        .minimize_tiny(batch)
        .filter(|answers| answers.items().len() == batch.items().len())?;
    let time = started.elapsed();
    // Shares of a few nanoseconds must still add up to the whole.
    Some((answers, move |index: usize| {
        time * (index as u32 + 1) / count - time * index as u32 / count
    }))
}

impl Pass {
    fn keep(&mut self, attempt: impl FnOnce() -> Attempt) {
        if self.sample.inputs.len() < MAX_NAMED_INPUTS {
            self.sample.inputs.push(attempt());
        }
    }

    /// Takes whether an answer is right, or why there is none.
    fn record(
        &mut self,
        answer: Result<bool, Refusal>,
        time: Duration,
        input: impl FnOnce() -> Vec<Record>,
    ) -> Result<(), Stop> {
        match answer {
            Ok(true) => {
                (self.time, self.sample.solved) = (self.time + time, self.sample.solved + 1);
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
        if self
            .deadline
            .is_some_and(|deadline| Instant::now() > deadline)
        {
            Err(Stop::Warm)
        } else {
            Ok(())
        }
    }
}
