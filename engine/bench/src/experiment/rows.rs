//! The rows of an instance that goes input by input, and what they add up to.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::runner::Evidence;
use crate::job::Job;
use crate::outcome::Status;
use crate::results::{Attempt, Cell, Instance, LeftOut};

/// What came of one input.
pub enum Row {
    /// Its name, and an entry for each cell.
    Measured(String, Vec<Entry>),
    LeftOut(LeftOut),
}

/// What came of one input for one cell.
pub struct Entry {
    pub attempt: Attempt,
    pub peak_bytes: Option<u64>,
    pub evidence: Option<Evidence>,
}

/// Appends rows to an instance in the order of the inputs, though the jobs finish them in any
/// order.
pub struct OrderedRows<'a> {
    pub instance: Instance,
    /// The positions of the cells that go input by input.
    cells: &'a [usize],
    /// The rows that wait for an earlier one, by the positions of their inputs.
    waiting: BTreeMap<usize, Row>,
    /// The position of the next row to append.
    next: usize,
    /// For each of `cells`, the most severe outcome that some job has had.
    most_severe: Vec<Status>,
}

impl<'a> OrderedRows<'a> {
    pub fn new(instance: Instance, cells: &'a [usize]) -> Self {
        let most_severe = cells
            .iter()
            .map(|&cell| {
                instance.cells[cell]
                    .most_severe_outcome()
                    .unwrap_or_default()
            })
            .collect();
        Self {
            instance,
            cells,
            waiting: BTreeMap::new(),
            next: 0,
            most_severe,
        }
    }

    /// Notes a fault of the cell at this position of `cells`. Returns whether it is more severe
    /// than any outcome that the cell has had, and so calls for evidence.
    pub fn note_fault(&mut self, position: usize, fault: Status) -> bool {
        let earlier = self.most_severe[position];
        self.most_severe[position] = earlier.max(fault);
        fault > earlier
    }

    /// Takes the row of the input at this position, and appends all rows that no longer wait for an
    /// earlier one.
    pub fn insert(&mut self, position: usize, row: Row) {
        self.waiting.insert(position, row);
        while let Some(row) = self.waiting.remove(&self.next) {
            self.next += 1;
            match row {
                Row::Measured(name, entries) => self.append(name, entries),
                Row::LeftOut(left_out) => self.instance.left_out.push(left_out),
            }
        }
    }

    fn append(&mut self, name: String, entries: Vec<Entry>) {
        self.instance.names.push(name);
        for (&cell, entry) in self.cells.iter().zip(entries) {
            let cell = &mut self.instance.cells[cell];
            if let Some(evidence) = entry.evidence
                && cell.most_severe_outcome() <= Some(entry.attempt.outcome)
            {
                cell.detail = Some(evidence.detail);
                cell.counterexample = evidence.counterexample;
            }
            cell.typical.peak_bytes = cell.typical.peak_bytes.max(entry.peak_bytes);
            cell.typical.inputs.push(entry.attempt);
        }
    }

    /// How many rows this has appended to the instance.
    pub fn appended(&self) -> usize {
        self.next
    }
}

impl Instance {
    /// How many inputs the backends get. It is not known for emptiness, where an input is a file
    /// with any number of automata.
    pub fn input_count(&self, job: Job) -> Option<u64> {
        (job != Job::Emptiness).then(|| self.input.automata / job.automata_per_input() as u64)
    }

    /// Sets the totals and the problem, once the cells at these positions have had all their
    /// inputs.
    pub fn finish(&mut self, cells: &[usize]) {
        for &cell in cells {
            self.cells[cell].summarize();
        }

        self.problem = LeftOut::summary(&self.left_out);
        if self.names.is_empty() {
            self.problem.get_or_insert("there is no automaton".into());
            for &cell in cells {
                self.cells[cell].status = Status::NotRun;
            }
        }
    }

    /// A copy to save while the instance is unfinished, and only the cells at these positions have
    /// begun. The inputs that they have not reached count as skipped, and the other cells that are
    /// to run are marked as not run.
    pub fn snapshot(&self, begun: &[usize], job: Job) -> Self {
        // Only a run that is ending names the inputs that it has not reached.
        let reached = (self.names.len() + self.left_out.len()) as u64;
        let counted = self.input_count(job).unwrap_or(0).saturating_sub(reached);
        let unreached = counted.max(self.not_run.len() as u64);

        let mut instance = Self {
            unfinished: true,
            problem: LeftOut::summary(&self.left_out),
            ..self.clone()
        };
        for (index, cell) in instance.cells.iter_mut().enumerate() {
            if begun.contains(&index) && !cell.typical.inputs.is_empty() {
                cell.summarize();
                cell.typical.skipped += unreached;
            } else if cell.status == Status::Right {
                cell.status = Status::NotRun;
            }
        }
        instance
    }
}

impl Cell {
    fn most_severe_outcome(&self) -> Option<Status> {
        self.typical
            .inputs
            .iter()
            .map(|attempt| attempt.outcome)
            .max()
    }

    /// Sets the cell's status, times and counts from those of its inputs.
    fn summarize(&mut self) {
        let inputs = &self.typical.inputs;
        let Some(most_severe) = inputs.iter().max_by_key(|attempt| attempt.outcome) else {
            return;
        };
        let solved = inputs
            .iter()
            .filter(|attempt| attempt.outcome == Status::Right)
            .collect_vec();
        let medians = || solved.iter().filter_map(|attempt| attempt.median());

        if most_severe.outcome.is_fault() {
            // The detail is that of the evidence.
            self.status = most_severe.outcome;
        } else if solved.is_empty() {
            self.status = most_severe.outcome;
            self.detail = most_severe.detail.clone();
        } else {
            self.status = Status::Right;
            self.detail = None;
        }

        if self.status == Status::Right {
            self.seconds = totals_of_runs(&solved);
            // The median of those totals would have the noise of every input, and so be more than
            // the inputs add up to.
            self.sum_of_medians = Some(medians().sum());
        } else {
            self.seconds.clear();
            self.sum_of_medians = None;
        }

        self.typical.solved = solved.len() as u64;
        self.typical.skipped = (inputs.len() - solved.len()) as u64;
        self.typical.each = if inputs.len() > 1 {
            medians()
                .map(|time| time as f32)
                .sorted_by(f32::total_cmp)
                .collect()
        } else {
            Vec::new()
        };
    }
}

/// For each run, the time of all these inputs together. An input that had fewer runs counts with
/// its last one.
fn totals_of_runs(attempts: &[&Attempt]) -> Vec<f64> {
    let runs = attempts.iter().map(|attempt| attempt.seconds.len()).max();
    let total = |run: usize| {
        let time = |attempt: &&Attempt| attempt.seconds[run.min(attempt.seconds.len() - 1)];
        attempts.iter().map(time).map(f64::from).sum()
    };
    (0..runs.unwrap_or(0)).map(total).collect()
}
