//! Results as tables of text, for the terminal and for the page alike.

use std::cmp::Reverse;

use itertools::Itertools;

use super::corpus::{Column, Corpus};
use super::figures::{count, duration, size, times};
use super::prose;
use crate::outcome::Status;
use crate::results::{Cell, Entrant, Instance, Results, Scope, Sweep};

/// Cells of text. A heading that starts with `>` is that of a column of numbers.
#[derive(Clone, Debug, Default)]
pub struct Table {
    /// The workload and its task.
    pub title: String,
    /// The headings of the columns.
    pub headings: Vec<String>,
    /// The rows.
    pub rows: Vec<Vec<String>>,
    /// What to say below.
    pub notes: Vec<String>,
}

impl Table {
    /// Leaves out the columns that have nothing in any row.
    fn sparse(headings: &[&str], rows: Vec<Vec<Option<String>>>) -> Self {
        let used = (0..headings.len())
            .filter(|&column| rows.iter().any(|row| row[column].is_some()))
            .collect_vec();
        let row = |row: &Vec<Option<String>>| {
            used.iter()
                .map(|&column| row[column].clone().unwrap_or("-".into()))
                .collect()
        };
        Self {
            headings: used.iter().map(|&column| headings[column].into()).collect(),
            rows: rows.iter().map(row).collect(),
            ..Self::default()
        }
    }
}

pub fn title(sweep: &Sweep) -> String {
    let task = sweep.task.name();
    if sweep.name == task {
        task.into()
    } else {
        format!("{} ({task})", sweep.name)
    }
}

/// The main table of each workload.
pub fn summaries(results: &Results, baseline: Option<&Results>) -> Vec<Table> {
    let main = |sweep: &Sweep| {
        let table = match &Corpus::all(sweep)[..] {
            [corpus] if sweep.goes_by_input() && sweep.instances.len() == 1 => standings(corpus),
            _ => totals(results, baseline, sweep),
        };
        Table {
            title: title(sweep),
            notes: prose::notes(sweep),
            ..table
        }
    };
    results.workloads.iter().map(main).collect()
}

/// A row for each backend, with the time for all inputs of the largest size that it solved.
pub fn totals(results: &Results, baseline: Option<&Results>, sweep: &Sweep) -> Table {
    let is_solved =
        |instance: &&Instance| instance.cells.iter().any(|cell| cell.median().is_some());
    let largest = sweep.instances.iter().rfind(is_solved).map(Instance::size);
    let is_sweep = sweep.instances.len() > 1;
    let headings = [
        "backend",
        ">states",
        ">time",
        ">spread",
        ">runs",
        ">ratio",
        ">lead over peers",
        ">against baseline",
        ">peak memory",
        ">growth",
        ">theory",
        "outcome",
    ];
    let row = |entrant: &Entrant| {
        let best = sweep
            .cells(entrant)
            .rfind(|(_, cell)| cell.status == Status::Right);
        let of_best = |field: &dyn Fn(&Instance, &Cell) -> Option<String>| {
            best.and_then(|(instance, cell)| field(instance, cell))
        };
        let earlier = |instance: &Instance, cell: &Cell| {
            baseline?.counterpart(sweep, instance, cell)?.median()
        };
        [
            Some(sweep.label(entrant)),
            of_best(&|instance, _| is_sweep.then(|| count(instance.size()))),
            of_best(&|_, cell| cell.median().map(duration)),
            of_best(&|_, cell| {
                cell.spread()
                    .map(|spread| format!("±{:.0}%", 100.0 * spread))
            }),
            of_best(&|_, cell| Some(cell.seconds.len().to_string())),
            // Ratios of different sizes would not compare.
            of_best(&|instance, cell| {
                instance
                    .ratio(cell)
                    .filter(|_| Some(instance.size()) == largest)
                    .map(times)
            }),
            of_best(&|instance, cell| {
                instance
                    .lead(cell, &results.peers)
                    .filter(|_| Some(instance.size()) == largest)
                    .map(times)
            }),
            of_best(&|instance, cell| {
                Some(format!(
                    "{:+.0}%",
                    100.0 * (cell.median()? / earlier(instance, cell)? - 1.0)
                ))
            }),
            of_best(&|_, cell| cell.typical.peak_bytes.map(size)),
            sweep.growth(entrant).map(|growth| growth.to_string()),
            sweep
                .theory
                .get(&entrant.backend)
                .filter(|_| is_sweep)
                .map(ToString::to_string),
            Some(outcome(sweep, entrant).1),
        ]
    };
    // Rows of one size stand together.
    let reach = |entrant: &&Entrant| {
        Reverse(
            sweep
                .cells(entrant)
                .filter(|(_, cell)| cell.status == Status::Right)
                .count(),
        )
    };
    let rows = sweep
        .entrants()
        .into_iter()
        .sorted_by_key(|entrant| is_sweep.then(|| reach(entrant)))
        .map(row)
        .collect_vec();
    Table::sparse(&headings, rows.into_iter().map(Vec::from).collect())
}

/// A row for each backend, with how many inputs ended in each way.
pub fn standings(corpus: &Corpus) -> Table {
    let outcomes = [
        (Status::Right, ">solved"),
        (Status::Unverified, ">unverified"),
        (Status::Timeout, ">timed out"),
        (Status::OutOfMemory, ">out of memory"),
        (Status::Refused, ">refused"),
        (Status::Crashed, ">crashed"),
        (Status::Invalid, ">invalid"),
        (Status::Wrong, ">wrong"),
    ];
    let headings = [
        &["backend"][..],
        &outcomes.map(|(_, heading)| heading),
        &[">median", ">PAR-2"],
    ]
    .concat();
    let is_shown = |outcome| {
        matches!(outcome, Status::Right | Status::Timeout | Status::Wrong)
            || corpus
                .columns
                .iter()
                .any(|column| column.count(outcome) > 0)
    };
    let row = |column: &Column| {
        let counts = outcomes.map(|(outcome, _)| {
            (is_shown(outcome) && (column.entrant.is_some() || outcome == Status::Right))
                .then(|| count(column.count(outcome) as f64))
        });
        let times = [column.median(), column.par2(corpus.limit)]
            .map(|time| Some(time.map_or("-".into(), duration)));
        [Some(column.label.clone())]
            .into_iter()
            .chain(counts)
            .chain(times)
            .collect()
    };
    let best = corpus
        .columns
        .iter()
        .filter(|column| column.entrant.is_none());
    let mut rows = corpus
        .ranked()
        .into_iter()
        .chain(best)
        .map(row)
        .collect_vec();
    // Those that have no single inputs to show are still named.
    let has_column = |cell: &Cell| {
        corpus
            .columns
            .iter()
            .any(|column| column.entrant == Some(&cell.entrant))
    };
    let algorithms = corpus
        .instance
        .cells
        .iter()
        .filter(|cell| cell.entrant.scope == Scope::Algorithm);
    for cell in algorithms.filter(|cell| cell.status != Status::Right && !has_column(cell)) {
        let mut row = vec![None; headings.len()];
        row[..2].clone_from_slice(&[
            Some(cell.entrant.backend.clone()),
            Some(cell.status.name().into()),
        ]);
        rows.push(row);
    }
    Table::sparse(&headings, rows)
}

/// The time or the outcome of each backend on each input.
pub fn by_input(corpus: &Corpus) -> Table {
    let columns = corpus.ranked();
    let row = |(input, name): (usize, &String)| {
        let text = |column: &&Column| {
            column.runs[input]
                .seconds
                .map_or(column.runs[input].outcome.name().into(), duration)
        };
        [name.clone()]
            .into_iter()
            .chain(columns.iter().map(text))
            .collect()
    };
    let unmeasured = |(name, outcome, _): (&str, &str, _)| {
        [name]
            .into_iter()
            .chain(columns.iter().map(|_| outcome))
            .map(String::from)
            .collect()
    };
    let measured = corpus.instance.names.iter().enumerate().map(row);
    Table {
        headings: ["input".into()]
            .into_iter()
            .chain(columns.iter().map(|column| format!(">{}", column.label)))
            .collect(),
        rows: measured
            .chain(corpus.instance.unmeasured().map(unmeasured))
            .collect(),
        ..Table::default()
    }
}

/// The gravest status of a backend in a workload, and a few words for it.
pub fn outcome(sweep: &Sweep, entrant: &Entrant) -> (Status, String) {
    let Some((instance, cell)) = sweep
        .cells(entrant)
        .max_by_key(|(_, cell)| (cell.status, cell.typical.skipped))
    else {
        return (Status::NotRun, Status::NotRun.name().into());
    };
    let (status, name) = (cell.status, cell.status.name());
    let text = match status {
        Status::Right if cell.typical.skipped > 0 => {
            format!(
                "right on {} of {}",
                count(cell.typical.solved as f64),
                count((cell.typical.solved + cell.typical.skipped) as f64)
            )
        }
        _ if status.is_fault() => name.to_uppercase(),
        _ if status > Status::Right && sweep.instances.len() > 1 => {
            format!("{name} at {}", count(instance.size()))
        }
        _ => name.into(),
    };
    (status, text)
}

/// The time of each backend at each size, and its ratio to the fastest there.
pub fn by_size(sweep: &Sweep) -> Table {
    let entrants = sweep.entrants();
    let row = |instance: &Instance| {
        let text = |entrant: &&Entrant| match instance.cell(entrant) {
            Some(cell) if let (Some(time), Some(ratio)) = (cell.median(), instance.ratio(cell)) => {
                format!("{} ({})", duration(time), times(ratio))
            }
            Some(cell) if cell.status > Status::Right => cell.status.name().into(),
            _ => String::new(),
        };
        [count(instance.size())]
            .into_iter()
            .chain(entrants.iter().map(text))
            .collect()
    };
    Table {
        headings: ["states".into()]
            .into_iter()
            .chain(entrants.iter().map(|entrant| sweep.label(entrant)))
            .map(|name| format!(">{name}"))
            .collect(),
        rows: sweep
            .instances
            .iter()
            .filter(|instance| instance.input.automata > 0)
            .map(row)
            .collect(),
        ..Table::default()
    }
}
