//! The cells of an instance that go input by input. Each job takes the next input, and runs all
//! backends on it.

use std::iter::Peekable;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::Result;
use itertools::Itertools;
use nerode_formats::Problem;

use super::case::{Case, Cases, cases};
use super::context::InstanceContext;
use super::one_input;
use super::rows::{Entry, OrderedRows, Row};
use super::runner::Runner;
use crate::process::is_interrupted;
use crate::results::{Instance, LeftOut};
use crate::threads::{in_parallel, into_inner, lock};

/// After an interruption, the remaining inputs are read for at most this long, so that the report
/// can name them.
const NAMING_TIME_LIMIT: Duration = Duration::from_secs(1);

/// Measures the cells at these positions, on the inputs that no earlier run has measured.
pub fn measure(
    context: &InstanceContext,
    mut instance: Instance,
    cells: &[usize],
) -> Result<Instance> {
    restore_earlier_rows(context, &mut instance, cells);

    let order = &context.order;
    let wanted = order.cases();
    let all = cases(context.workload.job, order.source(), order.limits());
    let cases: Cases = Box::new(all.take(wanted.end).skip(wanted.start));
    let mut cases = cases.peekable();
    skip_measured(context, &mut cases, &mut instance, cells);

    let jobs = Jobs {
        context,
        cells,
        queue: Mutex::new(Queue {
            cases,
            taken: Vec::new(),
        }),
        has_more: AtomicBool::new(true),
        shrinking: Mutex::default(),
        earlier_inputs: instance.names.len() + instance.left_out.len(),
        input_count: instance.input_count(context.workload.job),
        rows: Mutex::new(OrderedRows::new(instance, cells)),
    };
    in_parallel(context.core_pool.jobs(), |job| {
        if job == 0 {
            // This thread has the cores that were reserved for the workload.
            return jobs.work(job);
        }
        let threads = context.workload.max_threads();
        context
            .core_pool
            .run(threads, || jobs.is_wanted(), || jobs.work(job))
    })?;
    Ok(jobs.finish())
}

/// Makes the instance's rows those that an interrupted run has saved, or none.
fn restore_earlier_rows(context: &InstanceContext, instance: &mut Instance, cells: &[usize]) {
    instance.names.clear();
    instance.left_out.clear();
    if let Some(earlier) = context.log.instance(context.size) {
        for &cell in cells {
            instance.cells[cell] = earlier.cells[cell].clone();
        }
        instance.names = earlier.names;
        instance.left_out = earlier.left_out;
    }
}

/// Skips the inputs that the instance has rows for. From the first input whose name does not match
/// its row, the rows are dropped.
fn skip_measured(
    context: &InstanceContext,
    cases: &mut Peekable<Cases>,
    instance: &mut Instance,
    cells: &[usize],
) {
    let mut measured = 0;
    let mut left_out = 0;
    while let Some(next) = cases.peek() {
        let name = name_of(context, next);
        if next.is_ok() && instance.names.get(measured) == Some(&name) {
            measured += 1;
        } else if let Some(earlier) = instance.left_out.get(left_out)
            && earlier.name == name
        {
            left_out += 1;
        } else {
            break;
        }
        cases.next();
    }

    instance.names.truncate(measured);
    instance.left_out.truncate(left_out);
    for &cell in cells {
        instance.cells[cell].typical.inputs.truncate(measured);
    }
}

fn name_of(context: &InstanceContext, case: &Result<Case, Problem>) -> String {
    match case {
        Ok(case) => context.relative_name(&case.name()),
        Err(problem) => context.relative_name(&problem.name),
    }
}

/// The inputs that wait for a job.
struct Queue {
    cases: Peekable<Cases>,
    /// The names of the inputs that jobs have taken in this run.
    taken: Vec<String>,
}

/// An input that a job has taken from the queue.
struct Taken {
    /// How many inputs were taken before it in this run.
    position: usize,
    name: String,
    case: Result<Case, Problem>,
}

/// What the jobs that work on one instance share.
struct Jobs<'a> {
    context: &'a InstanceContext<'a>,
    cells: &'a [usize],
    queue: Mutex<Queue>,
    /// It is cleared when the queue is empty, and when the results cannot be saved.
    has_more: AtomicBool,
    rows: Mutex<OrderedRows<'a>>,
    /// Held while a failing input is shrunk and saved, since all jobs would save that of one
    /// backend under the same name.
    shrinking: Mutex<()>,
    /// How many inputs an earlier run has dealt with.
    earlier_inputs: usize,
    input_count: Option<u64>,
}

impl Jobs<'_> {
    /// Whether there is still work for a job.
    fn is_wanted(&self) -> bool {
        self.has_more.load(Ordering::Relaxed) && !is_interrupted()
    }

    fn stop(&self) {
        self.has_more.store(false, Ordering::Relaxed);
    }

    fn take(&self) -> Option<Taken> {
        let mut queue = lock(&self.queue);
        if self.is_wanted()
            && let Some(case) = queue.cases.next()
        {
            let position = queue.taken.len();
            let name = name_of(self.context, &case);
            queue.taken.push(name.clone());
            return Some(Taken {
                position,
                name,
                case,
            });
        }
        self.stop();
        None
    }

    /// One job: measures input after input, with a runner of its own for each cell.
    fn work(&self, job: usize) -> Result<()> {
        let context = self.context;
        let mut runners = self
            .cells
            .iter()
            .map(|&cell| context.runner(&context.entrants[cell], job))
            .collect_vec();

        while let Some(Taken {
            position,
            name,
            case,
        }) = self.take()
        {
            self.show_progress(position, &name);
            let limits = &runners[0].check_limits;
            let row = match case.and_then(|case| case.prepared(context.workload.job, limits)) {
                Ok(case) => Row::Measured(name, self.measure_case(&mut runners, &case)),
                Err(problem) => Row::LeftOut(LeftOut {
                    name,
                    ..LeftOut::from(&problem)
                }),
            };
            if is_interrupted() {
                // The measurement may have been cut short, so its row is dropped.
                break;
            }
            self.record(position, row)?;
        }
        Ok(())
    }

    fn show_progress(&self, position: usize, name: &str) {
        let number = self.earlier_inputs + position + 1;
        let text = match self.input_count {
            Some(count) => format!("{number} of {count}, {name}"),
            None => format!("{number}, {name}"),
        };
        (self.context.progress)(&text);
    }

    /// Runs all backends on an input, and keeps the evidence of each fault that is its cell's most
    /// severe so far.
    fn measure_case(&self, runners: &mut [Runner], case: &Case) -> Vec<Entry> {
        let mut entries = one_input::measure(self.context.workload, runners, case);
        for (position, (entry, runner)) in entries.iter_mut().zip(runners).enumerate() {
            if !entry.attempt.outcome.is_fault() || is_interrupted() {
                continue;
            }
            let _shrinking = lock(&self.shrinking);
            let is_most_severe = lock(&self.rows).note_fault(position, entry.attempt.outcome);
            if is_most_severe {
                let cause = entry.attempt.detail.as_deref().unwrap_or_default();
                entry.evidence = Some(runner.evidence(case, cause, self.context.progress));
            }
        }
        entries
    }

    /// Adds a row, and saves the instance if that is due. If saving fails, all jobs stop.
    fn record(&self, position: usize, row: Row) -> Result<()> {
        let mut rows = lock(&self.rows);
        rows.insert(position, row);
        if self.context.log.is_save_due() {
            let snapshot = rows
                .instance
                .snapshot(self.cells, self.context.workload.job);
            self.context.record(snapshot).inspect_err(|_| self.stop())?;
        }
        Ok(())
    }

    fn finish(self) -> Instance {
        let rows = into_inner(self.rows);
        let appended = rows.appended();
        let mut instance = rows.instance;
        if is_interrupted() {
            instance.not_run = into_inner(self.queue).names_from(appended, self.context);
        } else {
            instance.finish(self.cells);
        }
        instance
    }
}

impl Queue {
    /// The names of the inputs from this position on, whether they were taken or not.
    fn names_from(mut self, position: usize, context: &InstanceContext) -> Vec<String> {
        let mut names = self.taken.split_off(position);
        let started = Instant::now();
        for case in self.cases {
            if started.elapsed() >= NAMING_TIME_LIMIT {
                names.push("the later inputs".into());
                break;
            }
            names.push(name_of(context, &case));
        }
        names
    }
}
