//! The figures that are derived from the measured ones.

use std::fmt;

use itertools::{Itertools, MinMaxResult};

use super::figures::raised;
use super::growth::{Growth, fit};
use crate::job::Job;
use crate::outcome::Status;
use crate::results::{Cell, Entrant, Instance, Results, Scope, Sweep, median};
use crate::suite::Theory;

impl Cell {
    /// The median time, if every input was answered rightly.
    pub fn median(&self) -> Option<f64> {
        if self.status != Status::Right || self.typical.skipped > 0 {
            return None;
        }
        self.sum_of_medians
            .or_else(|| median(self.seconds.iter().copied()))
    }

    /// Half the range of the repeats, over their median.
    pub fn spread(&self) -> Option<f64> {
        let MinMaxResult::MinMax(least, most) = self.seconds.iter().minmax() else {
            return None;
        };
        Some((most - least) / 2.0 / self.median()?)
    }
}

/// An input that no backend was given.
pub struct Unmeasured<'a> {
    pub name: &'a str,
    pub outcome: &'static str,
    pub cause: Option<&'a str>,
}

impl Instance {
    pub fn cell(&self, entrant: &Entrant) -> Option<&Cell> {
        self.cells.iter().find(|cell| cell.entrant == *entrant)
    }

    /// The mean number of states of an automaton.
    pub fn size(&self) -> f64 {
        self.input.states as f64 / self.input.automata.max(1) as f64
    }

    /// The number of automata, pairs or files that it has for a task, with those that were left out
    /// or not run.
    pub fn inputs(&self, task: Job) -> u64 {
        let taken = match self.names.len() + self.not_run.len() {
            0 => self.input.automata / task.automata_per_input() as u64,
            named => named as u64,
        };
        taken + self.left_out.len() as u64
    }

    /// The inputs that were left out, and then those that were not run.
    pub fn unmeasured(&self) -> impl Iterator<Item = Unmeasured<'_>> {
        let left_out = self.left_out.iter().map(|input| Unmeasured {
            name: &input.name,
            outcome: "unreadable",
            cause: Some(&input.cause),
        });
        let not_run = self.not_run.iter().map(|name| Unmeasured {
            name,
            outcome: Status::NotRun.name(),
            cause: None,
        });
        left_out.chain(not_run)
    }

    fn fastest(&self, is_included: impl Fn(&Entrant) -> bool) -> Option<f64> {
        self.cells
            .iter()
            .filter(|cell| is_included(&cell.entrant))
            .filter_map(Cell::median)
            .min_by(f64::total_cmp)
    }

    /// A cell's time over that of the fastest with the same scope.
    pub fn ratio(&self, cell: &Cell) -> Option<f64> {
        Some(cell.median()? / self.fastest(|other| other.scope == cell.entrant.scope)?)
    }

    /// The fastest peer's time over a cell's. Where no peer ran from end to end, its algorithm
    /// counts.
    pub fn lead(&self, cell: &Cell, peers: &[String]) -> Option<f64> {
        let is_peer = |entrant: &Entrant| peers.contains(&entrant.backend);
        if is_peer(&cell.entrant) {
            return None;
        }

        let fastest_peer = |scope| self.fastest(|other| is_peer(other) && other.scope == scope);
        let peer_time = fastest_peer(cell.entrant.scope).or_else(|| fastest_peer(Scope::Algorithm));
        Some(peer_time? / cell.median()?)
    }
}

impl Results {
    /// How much longer a cell of another run took than the same cell of this one, as a share.
    pub(crate) fn change(&self, sweep: &Sweep, instance: &Instance, cell: &Cell) -> Option<f64> {
        let earlier = self.counterpart(sweep, instance, cell)?;
        Some(cell.median()? / earlier.median()? - 1.0)
    }

    /// The cell of this run that measured the same thing as one of another run.
    fn counterpart(&self, sweep: &Sweep, instance: &Instance, cell: &Cell) -> Option<&Cell> {
        let sweep = self
            .workloads
            .iter()
            .find(|own| own.name == sweep.name && own.task == sweep.task)?;
        let same = |own: &&Instance| {
            own.recipe == instance.recipe
                && own.files == instance.files
                && own.input.states == instance.input.states
                && !(own.unfinished || instance.unfinished)
        };
        sweep.instances.iter().find(same)?.cell(&cell.entrant)
    }
}

impl fmt::Display for Theory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Exponent(1.0) => f.write_str("n"),
            Self::Exponent(exponent) => f.write_str(&raised(&format!("n^{exponent}"))),
            Self::Formula(formula) => f.write_str(&raised(formula)),
        }
    }
}

impl Sweep {
    /// Whether its backends were given one input at a time.
    pub fn goes_by_input(&self) -> bool {
        self.task != Job::Dedup
            && self
                .limits
                .is_some_and(|limits| limits.input_seconds.is_some())
    }

    /// Whether it has one size and went input by input, so that its outcomes are counted.
    pub fn has_standings(&self) -> bool {
        self.goes_by_input() && self.instances.len() == 1
    }

    /// The time after which a cell, or else one input of it, was stopped. Release 0.1 did not save
    /// it.
    pub fn time_limit(&self) -> Option<f64> {
        let limits = self.limits?;
        match limits.input_seconds {
            Some(seconds) if self.goes_by_input() => Some(seconds),
            _ => Some(limits.seconds),
        }
    }

    /// Whether it was measured at more than one size.
    pub fn has_several_sizes(&self) -> bool {
        self.instances.len() > 1
    }

    /// The number of inputs at its largest size that has any.
    pub fn inputs(&self) -> u64 {
        self.instances
            .iter()
            .rev()
            .map(|instance| instance.inputs(self.task))
            .find(|&count| count > 0)
            .unwrap_or(0)
    }

    pub fn entrants(&self) -> Vec<&Entrant> {
        self.instances
            .iter()
            .flat_map(|instance| &instance.cells)
            .map(|cell| &cell.entrant)
            .unique()
            .collect()
    }

    pub fn cells(&self, entrant: &Entrant) -> impl DoubleEndedIterator<Item = (&Instance, &Cell)> {
        self.instances
            .iter()
            .filter_map(|instance| Some((instance, instance.cell(entrant)?)))
    }

    /// The backend, with its scope and threads where the workload has several.
    pub fn label(&self, entrant: &Entrant) -> String {
        let mut label = entrant.backend.clone();
        if entrant.scope != Scope::Algorithm && self.task != Job::Dedup {
            label += ", end to end";
        }
        if self.entrants().iter().any(|other| other.threads > 1) {
            let plural = if entrant.threads == 1 { "" } else { "s" };
            label += &format!(", {} thread{plural}", entrant.threads);
        }
        label
    }

    /// At each size that was solved, the mean states of an automaton and the mean seconds for one.
    fn times(&self, entrant: &Entrant) -> Vec<(f64, f64)> {
        let point = |(instance, cell): (&Instance, &Cell)| {
            Some((
                instance.size(),
                cell.median()? / instance.input.automata as f64,
            ))
        };
        self.cells(entrant).filter_map(point).collect()
    }

    pub fn growth(&self, entrant: &Entrant) -> Option<Growth> {
        fit(&self.times(entrant))
    }
}
