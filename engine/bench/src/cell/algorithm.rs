//! Timing an algorithm alone, on automata in memory. Each answer is checked outside the time.

use std::fs::File;
use std::io::{BufReader, Read};
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use nerode_automata::verify::Judge;
use nerode_automata::{Automaton, Backend, Canonical, Limits, Pair, Refusal, Solver, TinyBatch, Verdict};
use nerode_batch::{Mistake, timed};
use nerode_formats::{Identity, Item, ReadOptions, Record, Source, tiny_records};

use super::{Order, Reply, peak_bytes, send};
use crate::results::Sample;

/// A repeat goes over a small input again and again for this long, and reports the mean.
const SHORTEST_REPEAT: Duration = Duration::from_millis(4);
/// Warming up stops at the first automaton after this long.
const LONGEST_WARM_UP: Duration = Duration::from_millis(500);
/// The most inputs whose times are kept one by one.
const MAX_EACH: usize = 20_000;

pub struct Runner<'a> {
    order: &'a Order,
    backend: &'a Backend,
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
    Wrong { name: String, input: Vec<Automaton>, invalid: Option<String> },
    Failed(std::io::Error),
}

impl From<std::io::Error> for Stop {
    fn from(error: std::io::Error) -> Self {
        Self::Failed(error)
    }
}

impl<'a> Runner<'a> {
    pub fn new(order: &'a Order, backend: &'a Backend) -> Result<Self> {
        let mut items = Vec::new();
        for item in Source::open([order.prepared()], &ReadOptions::default()).items(order.limits()) {
            match item {
                Item::Failed(problem) => bail!(problem),
                Item::Tiny(origin, batch) if order.task.task().takes_pairs() => {
                    items.extend(tiny_records(&origin, &batch).map(Item::Record));
                }
                item => items.push(item),
            }
        }
        Ok(Self { order, backend, solver: backend.solver(), items })
    }

    pub fn run(&mut self, warm: bool) -> Result<Reply> {
        let (started, mut total, mut passes) = (Instant::now(), Duration::ZERO, 0);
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
                (Err(Stop::Wrong { name, input, invalid }), _) => return self.report(&name, input, invalid),
                (Err(Stop::Failed(error)), _) => bail!(error),
                (Ok(()), Some(refusal)) if pass.sample.solved == 0 => {
                    return Ok(Reply::Refused { cause: refusal.to_string() });
                }
                _ => (total, passes) = (total + pass.time, passes + 1),
            }
            if started.elapsed() >= SHORTEST_REPEAT {
                let mut sample = Sample { peak_bytes: peak_bytes(), ..pass.sample };
                if !(2..=MAX_EACH as u64).contains(&(sample.solved + sample.skipped)) {
                    sample.each.clear();
                }
                sample.each.sort_by(f32::total_cmp);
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
                         input: &dyn Fn() -> (String, Automaton)| {
            let mut fingerprint = [0; 32];
            expected.read_exact(&mut fingerprint)?;
            pass.record(answer.map(|answer| answer.fingerprint().0 == fingerprint), time, || {
                let (name, automaton) = input();
                (name, vec![automaton])
            })
        };
        for item in &self.items {
            match item {
                Item::Record(record @ Record { automaton: Automaton::Dfa(dfa), .. }) => {
                    let (answer, time) = timed(&pass.limits, |context| self.solver.minimize(dfa, context));
                    check(pass, answer, time, &|| (name(&record.identity), dfa.clone().into()))?;
                }
                Item::Record(Record { automaton: nfa, identity, .. }) => {
                    let (answer, time) = timed(&pass.limits, |context| self.solver.canonical(nfa, context));
                    check(pass, answer, time, &|| (name(identity), nfa.clone()))?;
                }
                Item::Tiny(origin, batch) => {
                    let at_once = at_once(&mut *self.solver, batch);
                    for (index, dfa) in batch.dfas().enumerate() {
                        let (answer, time) = match &at_once {
                            Some((answers, share)) => (Ok(answers.canonical_form(index)), share(index)),
                            None => timed(&pass.limits, |context| self.solver.minimize(&dfa, context)),
                        };
                        check(pass, answer, time, &|| {
                            (name(&origin.later(index).into()), dfa.clone().into())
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
        for (items, yes) in self.items.chunks(2).zip(std::fs::read(self.order.verdicts())?) {
            let [Item::Record(left), Item::Record(right)] = items else { continue };
            let pair =
                Pair::new(&left.automaton, &right.automaton, &limits).map_err(std::io::Error::other)?;
            let (answer, time) = timed(&limits, |context| self.solver.decide(task, &pair, context));
            let is_right = |verdict: Verdict| match verdict {
                Verdict::No(Some(_)) => Judge::new(task, &pair, &limits).flaw(&verdict) == Ok(None),
                _ => (verdict == Verdict::Yes) == (yes == 1),
            };
            pass.record(answer.map(is_right), time, || {
                (
                    format!("{} and {}", name(&left.identity), name(&right.identity)),
                    vec![left.automaton.clone(), right.automaton.clone()],
                )
            })?;
        }
        Ok(())
    }

    /// Says that the backend is wrong before running it again, which may well crash it.
    fn report(&self, name: &str, input: Vec<Automaton>, invalid: Option<String>) -> Result<Reply> {
        let (backend, task, limits) = (self.backend, self.order.task.task(), self.order.limits());
        let cause =
            format!("on {name}: {}", invalid.as_deref().unwrap_or("its answer is not the verified one"));
        send(&Reply::Wrong { cause: cause.clone(), invalid: invalid.is_some() })?;
        let Some(mistake) = Mistake::find(name, input, backend, task, &limits) else {
            return Ok(Reply::Shrunk { cause: format!("{cause}, and it does not do so again"), file: None });
        };
        let mistake = mistake.shrunk(backend, task, &limits);
        std::fs::create_dir_all(&self.order.failures)?;
        let file = mistake.save(&self.order.failures, backend, task, &limits)?;
        let states: usize = mistake.input.iter().map(Automaton::states).sum();
        Ok(Reply::Shrunk {
            cause: format!("on {name}, shrunk to {states} states: {}", mistake.flaw),
            file: Some(file),
        })
    }
}

/// A generated automaton is called by its position, and not after the temporary file.
fn name(identity: &Identity) -> String {
    identity.name.clone().unwrap_or_else(|| format!("automaton {}", identity.origin.index + 1))
}

/// The canonical forms of a batch, and each one's share of the time, if the solver has a way.
fn at_once(
    solver: &mut dyn Solver,
    batch: &TinyBatch,
) -> Option<(TinyBatch, impl Fn(usize) -> Duration + use<>)> {
    let (started, count) = (Instant::now(), batch.items().len() as u32);
    let answers =
        solver.minimize_tiny(batch).filter(|answers| answers.items().len() == batch.items().len())?;
    let time = started.elapsed();
    // Shares of a few nanoseconds must still add up to the whole.
    Some((answers, move |index: usize| time * (index as u32 + 1) / count - time * index as u32 / count))
}

impl Pass {
    /// Takes whether an answer is right, or why there is none.
    fn record(
        &mut self,
        answer: Result<bool, Refusal>,
        time: Duration,
        input: impl FnOnce() -> (String, Vec<Automaton>),
    ) -> Result<(), Stop> {
        match answer {
            Ok(true) => {
                (self.time, self.sample.solved) = (self.time + time, self.sample.solved + 1);
                if self.sample.each.len() < MAX_EACH {
                    self.sample.each.push(time.as_secs_f32());
                }
            }
            Ok(false) | Err(Refusal::Faulty(_)) => {
                let (name, input) = input();
                return Err(Stop::Wrong {
                    name,
                    input,
                    invalid: answer.err().map(|refusal| refusal.to_string()),
                });
            }
            Err(refusal) => {
                self.sample.skipped += 1;
                self.refusal.get_or_insert(refusal);
            }
        }
        if self.deadline.is_some_and(|deadline| Instant::now() > deadline) { Err(Stop::Warm) } else { Ok(()) }
    }
}
