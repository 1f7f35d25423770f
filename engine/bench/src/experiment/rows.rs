//! The rows of an instance that goes input by input. Jobs end in any order, and their rows enter in that of the inputs.

use std::collections::BTreeMap;

use crate::outcome::Status;
use crate::results::{Attempt, Instance, LeftOut};

/// What came of one input.
pub enum Row {
    /// Its name, and an entry for each cell.
    Measured(String, Vec<Entry>),
    LeftOut(LeftOut),
}

pub struct Entry {
    pub attempt: Attempt,
    pub peak_bytes: Option<u64>,
    pub evidence: Option<Evidence>,
}

/// What a report says of a fault.
pub struct Evidence {
    pub detail: String,
    /// The file of the shrunk input, relative to the report.
    pub counterexample: Option<String>,
}

pub struct OrderedRows<'a> {
    pub instance: Instance,
    /// The cells that go input by input.
    cells: &'a [usize],
    /// The rows that wait for an earlier one, by the order in which their inputs were taken.
    waiting: BTreeMap<usize, Row>,
    next: usize,
    /// For each cell, the gravest outcome that some job has had.
    gravest: Vec<Status>,
}

impl<'a> OrderedRows<'a> {
    pub fn new(instance: Instance, cells: &'a [usize]) -> Self {
        let gravest = |&cell: &usize| {
            instance.cells[cell]
                .typical
                .inputs
                .iter()
                .map(|attempt| attempt.outcome)
                .max()
        };
        let gravest = cells
            .iter()
            .map(|cell| gravest(cell).unwrap_or_default())
            .collect();
        Self {
            instance,
            cells,
            waiting: BTreeMap::new(),
            next: 0,
            gravest,
        }
    }

    /// Whether this is a graver fault than the cell at this position has had, and so calls for evidence.
    pub fn is_new_fault(&mut self, position: usize, outcome: Status) -> bool {
        let is_new = outcome.is_fault() && outcome > self.gravest[position];
        self.gravest[position] = self.gravest[position].max(outcome);
        is_new
    }

    pub fn enter(&mut self, turn: usize, row: Row) {
        self.waiting.insert(turn, row);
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
        for (
            &cell,
            Entry {
                attempt,
                peak_bytes,
                evidence,
            },
        ) in self.cells.iter().zip(entries)
        {
            let cell = &mut self.instance.cells[cell];
            let is_gravest = || {
                cell.typical
                    .inputs
                    .iter()
                    .all(|earlier| earlier.outcome <= attempt.outcome)
            };
            if let Some(evidence) = evidence.filter(|_| is_gravest()) {
                cell.detail = Some(evidence.detail);
                cell.counterexample = evidence.counterexample;
            }
            cell.typical.peak_bytes = cell.typical.peak_bytes.max(peak_bytes);
            cell.typical.inputs.push(attempt);
        }
    }

    /// How many rows have entered since it was made.
    pub fn entered(&self) -> usize {
        self.next
    }
}

impl Instance {
    /// Sets what it says of the whole, once these cells have had all their inputs.
    pub fn conclude(&mut self, cells: &[usize]) {
        cells.iter().for_each(|&cell| self.cells[cell].sum_up());
        self.problem = LeftOut::summary(&self.left_out);
        if self.names.is_empty() {
            self.problem.get_or_insert("there is no automaton".into());
            cells
                .iter()
                .for_each(|&cell| self.cells[cell].status = Status::NotRun);
        }
    }

    /// What is to be kept of it while only these cells have begun.
    pub fn so_far(&self, begun: &[usize]) -> Self {
        let mut instance = Self {
            unfinished: true,
            problem: LeftOut::summary(&self.left_out),
            ..self.clone()
        };
        for (index, cell) in instance.cells.iter_mut().enumerate() {
            if begun.contains(&index) && !cell.typical.inputs.is_empty() {
                cell.sum_up();
            } else if cell.status == Status::Right {
                cell.status = Status::NotRun;
            }
        }
        instance
    }
}
