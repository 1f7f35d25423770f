//! How the backends did on the single inputs of a corpus.

use itertools::Itertools;

use crate::outcome::Status;
use crate::results::{Cell, Entrant, Instance, Scope, Sweep, median};

/// How one input ended. It has a time if it was solved.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Run {
    pub outcome: Status,
    pub seconds: Option<f64>,
}

/// A backend's runs, or those of the virtual best, which takes the fastest right answer to each input.
pub struct Column<'a> {
    pub entrant: Option<&'a Entrant>,
    pub label: String,
    pub runs: Vec<Run>,
}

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
            corpus.columns.first().is_some_and(|column| {
                column.runs.len() > 1 || (sweep.goes_by_input() && sweep.instances.len() == 1)
            })
        };
        sweep
            .instances
            .iter()
            .map(|instance| Self::of(sweep, instance))
            .filter(is_wanted)
            .collect()
    }

    fn of(sweep: &Sweep, instance: &'a Instance) -> Self {
        let column = |cell: &'a Cell| {
            let (sample, right) = (&cell.typical, |seconds| Run {
                outcome: Status::Right,
                seconds: Some(f64::from(seconds)),
            });
            let runs: Vec<Run> = match &sample.inputs[..] {
                // Release 0.1 kept the times sorted, and without names.
                [] if !sample.each.is_empty() => {
                    let refused = (0..sample.skipped.min(1 << 20)).map(|_| Run {
                        outcome: Status::Refused,
                        seconds: None,
                    });
                    sample
                        .each
                        .iter()
                        .copied()
                        .map(right)
                        .chain(refused)
                        .collect()
                }
                inputs => inputs
                    .iter()
                    .map(|attempt| Run {
                        outcome: attempt.outcome,
                        seconds: attempt
                            .median()
                            .filter(|_| attempt.outcome == Status::Right),
                    })
                    .collect(),
            };
            (!runs.is_empty()).then(|| Column {
                entrant: Some(&cell.entrant),
                label: sweep.label(&cell.entrant),
                runs,
            })
        };
        let cells = instance
            .cells
            .iter()
            .filter(|cell| cell.entrant.scope == Scope::Algorithm);
        let mut corpus = Self {
            instance,
            columns: cells.filter_map(column).collect(),
            limit: sweep.time_limit(),
        };
        if corpus.is_named() && corpus.columns.len() > 1 {
            let best = |input: usize| {
                let runs = corpus.columns.iter().map(|column| column.runs[input]);
                runs.min_by(|a, b| {
                    a.outcome
                        .cmp(&b.outcome)
                        .then(a.time().total_cmp(&b.time()))
                })
            };
            let runs = (0..instance.names.len()).filter_map(best).collect();
            corpus.columns.push(Column {
                entrant: None,
                label: "virtual best".into(),
                runs,
            });
        }
        corpus
    }

    /// Whether the runs of each column are those of the instance's names.
    pub fn is_named(&self) -> bool {
        self.columns
            .iter()
            .all(|column| column.runs.len() == self.instance.names.len())
    }

    /// The columns of the backends, from the one that solved the most. Of equals, the faster comes first.
    pub fn ranked(&self) -> Vec<&Column<'a>> {
        let total = |column: &Column| {
            column
                .runs
                .iter()
                .filter_map(|run| run.seconds)
                .sum::<f64>()
        };
        let backends = self
            .columns
            .iter()
            .filter(|column| column.entrant.is_some());
        backends
            .sorted_by(|a, b| {
                b.count(Status::Right)
                    .cmp(&a.count(Status::Right))
                    .then(total(a).total_cmp(&total(b)))
            })
            .collect()
    }
}

impl Run {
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

    /// Over all inputs, so there is none unless more than half were solved.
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
