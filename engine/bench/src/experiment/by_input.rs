//! The part of a contest that goes input by input. Each job takes the next input, and runs all backends on it.

use std::iter::Peekable;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use anyhow::Result;
use itertools::Itertools;
use nerode_formats::Problem;

use super::case::{Case, Cases, cases};
use super::core_pool::in_parallel;
use super::instance::InstanceRun;
use super::one_input;
use super::rows::{Entry, OrderedRows, Row};
use super::runner::Runner;
use crate::job::Job;
use crate::process::is_interrupted;
use crate::results::{Instance, LeftOut};

/// After an interruption, the names of the inputs that are left are read for so long.
const NAMING: Duration = Duration::from_secs(1);

struct Feed {
    cases: Peekable<Cases>,
    /// The names of those that have been taken in this run.
    taken: Vec<String>,
}

struct Stepwise<'a> {
    contest: &'a InstanceRun<'a>,
    cells: &'a [usize],
    feed: Mutex<Feed>,
    has_more: AtomicBool,
    rows: Mutex<OrderedRows<'a>>,
    /// The evidence of one backend has one file name, so it is kept by one job at a time.
    shrinking: Mutex<()>,
    /// How many inputs an earlier run has had, and the words that say how many there are.
    earlier: usize,
    of_all: String,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl InstanceRun<'_> {
    /// Runs some cells on the inputs after those that the instance has rows for.
    pub fn run_each(&self, mut instance: Instance, cells: &[usize]) -> Result<Instance> {
        let job = self.workload.job;
        let wanted = self.order.cases();
        let all = cases(job, self.order.source(), self.order.limits());
        let mut cases = (Box::new(all.take(wanted.end).skip(wanted.start)) as Cases).peekable();
        self.pass_over_earlier(&mut cases, &mut instance, cells);
        let count = instance.input.automata / if job.task().takes_pairs() { 2 } else { 1 };
        let stepwise = Stepwise {
            contest: self,
            cells,
            feed: Feed {
                cases,
                taken: Vec::new(),
            }
            .into(),
            has_more: true.into(),
            shrinking: Mutex::default(),
            earlier: instance.names.len() + instance.left_out.len(),
            // A file has any number of automata.
            of_all: if job == Job::Emptiness {
                String::new()
            } else {
                format!(" of {count}")
            },
            rows: OrderedRows::new(instance, cells).into(),
        };
        in_parallel(self.core_pool.jobs(), |job| match job {
            // The contest has its cores already.
            0 => stepwise.work(job),
            _ => self.core_pool.run(
                self.workload.max_threads(),
                || stepwise.is_wanted(),
                || stepwise.work(job),
            ),
        })?;
        Ok(stepwise.finish())
    }

    /// Keeps the rows of an earlier run for as long as they are those of the inputs, and takes those inputs off.
    fn pass_over_earlier(
        &self,
        cases: &mut Peekable<Cases>,
        instance: &mut Instance,
        cells: &[usize],
    ) {
        let mut measured = 0;
        let mut left_out = 0;
        while let Some(next) = cases.peek() {
            let name = self.name_of(next);
            if next.is_ok() && instance.names.get(measured) == Some(&name) {
                measured += 1;
            } else if instance
                .left_out
                .get(left_out)
                .is_some_and(|earlier| earlier.name == name)
            {
                left_out += 1;
            } else {
                break;
            }
            cases.next();
        }
        instance.names.truncate(measured);
        instance.left_out.truncate(left_out);
        cells
            .iter()
            .for_each(|&cell| instance.cells[cell].typical.inputs.truncate(measured));
    }

    fn name_of(&self, case: &Result<Case, Problem>) -> String {
        self.shortened(
            &case
                .as_ref()
                .map_or_else(|problem| problem.name.clone(), Case::name),
        )
    }
}

impl Stepwise<'_> {
    fn is_wanted(&self) -> bool {
        self.has_more.load(Ordering::Relaxed) && !is_interrupted()
    }

    /// The next input, with its turn and its name.
    fn take(&self) -> Option<(usize, String, Result<Case, Problem>)> {
        let mut feed = lock(&self.feed);
        let Some(case) = self.is_wanted().then(|| feed.cases.next()).flatten() else {
            self.has_more.store(false, Ordering::Relaxed);
            return None;
        };
        let name = self.contest.name_of(&case);
        feed.taken.push(name.clone());
        Some((feed.taken.len() - 1, name, case))
    }

    fn work(&self, job: usize) -> Result<()> {
        let contest = self.contest;
        let mut runners = self
            .cells
            .iter()
            .map(|&cell| contest.runner(&contest.entrants[cell], job))
            .collect_vec();
        while let Some((turn, name, case)) = self.take() {
            (contest.progress)(&format!(
                "{}{}, {name}",
                self.earlier + turn + 1,
                self.of_all
            ));
            let row = match case
                .and_then(|case| case.prepared(contest.workload.job, &runners[0].checking))
            {
                Ok(case) => Row::Measured(name, self.measure(&mut runners, &case)),
                Err(problem) => Row::LeftOut(LeftOut {
                    name,
                    ..LeftOut::from(&problem)
                }),
            };
            if is_interrupted() {
                break;
            }
            let mut rows = lock(&self.rows);
            rows.enter(turn, row);
            if contest.page.is_due() {
                let saved = contest.put(rows.instance.so_far(self.cells));
                saved.inspect_err(|_| self.has_more.store(false, Ordering::Relaxed))?;
            }
        }
        Ok(())
    }

    fn measure(&self, runners: &mut [Runner], case: &Case) -> Vec<Entry> {
        let mut entries = one_input::measure(self.contest.workload, runners, case);
        for (position, (entry, runner)) in entries.iter_mut().zip(runners).enumerate() {
            if entry.attempt.outcome.is_fault() && !is_interrupted() {
                let _alone = lock(&self.shrinking);
                if lock(&self.rows).is_new_fault(position, entry.attempt.outcome) {
                    let cause = entry.attempt.detail.as_deref().unwrap_or_default();
                    entry.evidence = Some(runner.evidence(case, cause, self.contest.progress));
                }
            }
        }
        entries
    }

    fn finish(self) -> Instance {
        let rows = self
            .rows
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner);
        let Feed {
            mut cases,
            mut taken,
        } = self
            .feed
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner);
        let mut not_run = taken.split_off(rows.entered());
        let mut instance = rows.instance;
        if !is_interrupted() {
            instance.conclude(self.cells);
            return instance;
        }
        let started = Instant::now();
        while let Some(case) = cases.next_if(|_| started.elapsed() < NAMING) {
            not_run.push(self.contest.name_of(&case));
        }
        not_run.extend(cases.next().map(|_| "the later inputs".into()));
        Instance {
            not_run,
            ..instance
        }
    }
}
