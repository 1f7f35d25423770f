//! How the backends did on the single inputs of a corpus.

use itertools::Itertools;

use crate::outcome::Status;
use crate::results::{Attempt, Entrant, Instance, Sample, Scope, Sweep, median};

/// Release 0.1 saved only the number of inputs that were not solved. At most this many runs are
/// made up for them, which bounds the memory that a saved number can ask for.
const MAX_UNNAMED_REFUSALS: u64 = 1 << 20;

/// How one input ended. It has a time if it was solved.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Run {
    pub outcome: Status,
    pub seconds: Option<f64>,
}

/// A backend's runs, or those of the virtual best, which takes the fastest right answer to each
/// input.
pub struct Column<'a> {
    /// There is none for the virtual best.
    pub entrant: Option<&'a Entrant>,
    pub label: String,
    pub runs: Vec<Run>,
}

/// The inputs of one instance, as a table with a column for each backend.
pub struct Corpus<'a> {
    pub instance: &'a Instance,
    /// The virtual best comes last, where there is one.
    pub columns: Vec<Column<'a>>,
    /// The limit for one input.
    pub limit: Option<f64>,
}

impl<'a> Corpus<'a> {
    /// There is one for each size that has several inputs, or for a single size that went by input.
    pub fn all(sweep: &'a Sweep) -> Vec<Self> {
        let is_wanted = |corpus: &Self| {
            corpus
                .columns
                .first()
                .is_some_and(|column| column.runs.len() > 1 || sweep.has_standings())
        };
        sweep
            .instances
            .iter()
            .map(|instance| Self::of(sweep, instance))
            .filter(is_wanted)
            .collect()
    }

    fn of(sweep: &Sweep, instance: &'a Instance) -> Self {
        let mut columns = Vec::new();
        for cell in &instance.cells {
            if cell.entrant.scope != Scope::Algorithm {
                continue;
            }
            let runs = runs_of(&cell.typical);
            if !runs.is_empty() {
                columns.push(Column {
                    entrant: Some(&cell.entrant),
                    label: sweep.label(&cell.entrant),
                    runs,
                });
            }
        }

        let mut corpus = Self {
            instance,
            columns,
            limit: sweep.time_limit(),
        };
        if corpus.is_named() && corpus.columns.len() > 1 {
            let runs = (0..instance.names.len())
                .filter_map(|input| corpus.best_run(input))
                .collect();
            corpus.columns.push(Column {
                entrant: None,
                label: "virtual best".into(),
                runs,
            });
        }
        corpus
    }

    /// The run on an input with the least severe outcome, and of those the fastest.
    fn best_run(&self, input: usize) -> Option<Run> {
        let runs = self.columns.iter().map(|column| column.runs[input]);
        runs.min_by(|a, b| {
            let by_time = a.time().total_cmp(&b.time());
            a.outcome.cmp(&b.outcome).then(by_time)
        })
    }

    pub fn virtual_best(&self) -> Option<&Column<'a>> {
        self.columns
            .last()
            .filter(|column| column.entrant.is_none())
    }

    pub fn column(&self, entrant: &Entrant) -> Option<&Column<'a>> {
        self.columns
            .iter()
            .find(|column| column.entrant == Some(entrant))
    }

    /// The runs of all columns.
    pub fn runs(&self) -> impl Iterator<Item = &Run> {
        self.columns.iter().flat_map(|column| &column.runs)
    }

    /// Whether some backend had this outcome on some input.
    pub fn has_outcome(&self, outcome: Status) -> bool {
        self.runs().any(|run| run.outcome == outcome)
    }

    /// Whether the runs of each column are those of the instance's names.
    pub fn is_named(&self) -> bool {
        self.columns
            .iter()
            .all(|column| column.runs.len() == self.instance.names.len())
    }

    /// The columns of the backends, from the one that solved the most. Of equals, the faster comes
    /// first.
    pub fn ranked(&self) -> Vec<&Column<'a>> {
        let backends = self
            .columns
            .iter()
            .filter(|column| column.entrant.is_some());
        backends
            .sorted_by(|a, b| {
                let by_solved = b.count(Status::Right).cmp(&a.count(Status::Right));
                by_solved.then(a.total_time().total_cmp(&b.total_time()))
            })
            .collect()
    }
}

/// A run for each input of a cell's sample.
fn runs_of(sample: &Sample) -> Vec<Run> {
    if sample.inputs.is_empty() && !sample.each.is_empty() {
        // Release 0.1 kept the times sorted, and without names.
        let solved = sample.each.iter().map(|&seconds| Run {
            outcome: Status::Right,
            seconds: Some(f64::from(seconds)),
        });
        let refused = Run {
            outcome: Status::Refused,
            seconds: None,
        };
        let refusals = sample.skipped.min(MAX_UNNAMED_REFUSALS) as usize;
        return solved
            .chain(std::iter::repeat_n(refused, refusals))
            .collect();
    }
    sample.inputs.iter().map(Run::of).collect()
}

impl Run {
    fn of(attempt: &Attempt) -> Self {
        let seconds = match attempt.outcome {
            Status::Right => attempt.median(),
            _ => None,
        };
        Self {
            outcome: attempt.outcome,
            seconds,
        }
    }

    /// Infinite if it was not solved.
    fn time(self) -> f64 {
        self.seconds.unwrap_or(f64::INFINITY)
    }
}

impl Column<'_> {
    pub fn count(&self, outcome: Status) -> usize {
        self.runs
            .iter()
            .filter(|run| run.outcome == outcome)
            .count()
    }

    /// The times of the inputs that were solved.
    pub fn times(&self) -> impl Iterator<Item = f64> {
        self.runs.iter().filter_map(|run| run.seconds)
    }

    fn total_time(&self) -> f64 {
        self.times().sum()
    }

    /// The median time over all inputs, so there is none unless more than half were solved.
    pub fn median(&self) -> Option<f64> {
        median(self.runs.iter().map(|run| run.time())).filter(|median| median.is_finite())
    }

    /// The mean time, where an input that was not solved counts as twice the limit.
    pub fn par2(&self, limit: Option<f64>) -> Option<f64> {
        let total: Option<f64> = self
            .runs
            .iter()
            .map(|run| run.seconds.or(limit.map(|limit| 2.0 * limit)))
            .sum();
        total.map(|total| total / self.runs.len() as f64)
    }
}
