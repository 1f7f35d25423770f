//! Results as tables of text, for the terminal and for the page alike.

use std::cmp::Reverse;

use itertools::Itertools;

use super::corpus::{Column, Corpus};
use super::figures::{count, duration, signed_percent, size, times};
use super::prose;
use crate::outcome::Status;
use crate::results::{Cell, Entrant, Instance, Results, Sample, Scope, Sweep};

/// The most inputs that the page or the LaTeX document lists one by one. `inputs.csv` has all.
pub const MAX_LISTED_INPUTS: usize = 200;

/// The columns of [`totals`].
const TOTALS_HEADINGS: [&str; 12] = [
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

/// The outcomes that [`standings`] counts, with their headings.
const COUNTED_OUTCOMES: [(Status, &str); 8] = [
    (Status::Right, ">solved"),
    (Status::Unverified, ">unverified"),
    (Status::Timeout, ">timed out"),
    (Status::OutOfMemory, ">out of memory"),
    (Status::Refused, ">refused"),
    (Status::Crashed, ">crashed"),
    (Status::Invalid, ">invalid"),
    (Status::Wrong, ">wrong"),
];

/// A row of a table whose empty columns are left out.
type SparseRow = Vec<Option<String>>;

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
    fn sparse(headings: &[&str], rows: Vec<SparseRow>) -> Self {
        let used = (0..headings.len())
            .filter(|&column| rows.iter().any(|row| row[column].is_some()))
            .collect_vec();
        let row = |row: &SparseRow| {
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

/// Whether a heading is that of a column of numbers.
pub fn is_numeric(heading: &str) -> bool {
    heading.starts_with('>')
}

/// A heading as it is shown, without its mark for numbers.
pub fn heading_text(heading: &str) -> &str {
    heading.strip_prefix('>').unwrap_or(heading)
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
            [corpus] if sweep.has_standings() => standings(corpus),
            _ => totals(results, baseline, sweep),
        };
        Table {
            title: title(sweep),
            notes: prose::notes(sweep, baseline),
            ..table
        }
    };
    results.workloads.iter().map(main).collect()
}

/// A row for each backend, with the time for all inputs of the largest size that it solved.
pub fn totals(results: &Results, baseline: Option<&Results>, sweep: &Sweep) -> Table {
    let mut entrants = sweep.entrants();
    if sweep.has_several_sizes() {
        // The backends that got furthest come first, so that the rows of one size stand together.
        entrants.sort_by_key(|entrant| Reverse(solved_cells(sweep, entrant).count()));
    }

    let rows = entrants
        .into_iter()
        .map(|entrant| totals_row(results, baseline, sweep, entrant));
    Table::sparse(&TOTALS_HEADINGS, rows.collect())
}

fn solved_cells<'a>(
    sweep: &'a Sweep,
    entrant: &Entrant,
) -> impl DoubleEndedIterator<Item = (&'a Instance, &'a Cell)> {
    sweep
        .cells(entrant)
        .filter(|(_, cell)| cell.status == Status::Right)
}

/// The largest size at which some backend has a time.
fn largest_timed_size(sweep: &Sweep) -> Option<f64> {
    let has_time = |instance: &&Instance| instance.cells.iter().any(|cell| cell.median().is_some());
    sweep.instances.iter().rfind(has_time).map(Instance::size)
}

/// A text or none for each of [`TOTALS_HEADINGS`].
fn totals_row(
    results: &Results,
    baseline: Option<&Results>,
    sweep: &Sweep,
    entrant: &Entrant,
) -> SparseRow {
    let solved = solved_cells(sweep, entrant).next_back();
    let cell = solved.map(|(_, cell)| cell);
    let time = cell.and_then(Cell::median);
    let spread = cell.and_then(Cell::spread);
    let peak_bytes = cell.and_then(|cell| cell.typical.peak_bytes);

    // Ratios at different sizes would not compare, so only those at the largest are shown.
    let compared =
        solved.filter(|(instance, _)| Some(instance.size()) == largest_timed_size(sweep));
    let ratio = compared.and_then(|(instance, cell)| instance.ratio(cell));
    let lead = compared.and_then(|(instance, cell)| instance.lead(cell, &results.peers));
    let change = solved.and_then(|(instance, cell)| baseline?.change(sweep, instance, cell));

    let mut states = None;
    let mut theory = None;
    if sweep.has_several_sizes() {
        states = solved.map(|(instance, _)| instance.size());
        theory = sweep.theory.get(&entrant.backend);
    }
    let (_, outcome) = outcome(sweep, entrant);

    vec![
        Some(sweep.label(entrant)),
        states.map(count),
        time.map(duration),
        spread.map(|spread| format!("±{:.0}%", 100.0 * spread)),
        cell.map(|cell| cell.seconds.len().to_string()),
        ratio.map(times),
        lead.map(times),
        change.map(signed_percent),
        peak_bytes.map(size),
        sweep.growth(entrant).map(|growth| growth.to_string()),
        theory.map(ToString::to_string),
        Some(outcome),
    ]
}

/// A row for each backend, with how many inputs ended in each way.
pub fn standings(corpus: &Corpus) -> Table {
    let mut headings = vec!["backend"];
    headings.extend(COUNTED_OUTCOMES.map(|(_, heading)| heading));
    headings.extend([">median", ">PAR-2"]);

    let columns = corpus.ranked().into_iter().chain(corpus.virtual_best());
    let mut rows = columns
        .map(|column| standings_row(corpus, column))
        .collect_vec();

    // A backend that has no single inputs to show is still named, with its status.
    for Cell {
        entrant, status, ..
    } in &corpus.instance.cells
    {
        if entrant.scope == Scope::Algorithm
            && *status != Status::Right
            && corpus.column(entrant).is_none()
        {
            let mut row = vec![Some(entrant.backend.clone()), Some(status.name().into())];
            row.resize(headings.len(), None);
            rows.push(row);
        }
    }
    Table::sparse(&headings, rows)
}

fn standings_row(corpus: &Corpus, column: &Column) -> SparseRow {
    let mut row = vec![Some(column.label.clone())];
    for (outcome, _) in COUNTED_OUTCOMES {
        let is_shown = match outcome {
            Status::Right => true,
            // The virtual best shows only what it solved.
            _ if column.entrant.is_none() => false,
            Status::Timeout | Status::Wrong => true,
            _ => corpus.has_outcome(outcome),
        };
        row.push(is_shown.then(|| count(column.count(outcome) as f64)));
    }
    for time in [column.median(), column.par2(corpus.limit)] {
        row.push(Some(time.map_or("-".into(), duration)));
    }
    row
}

/// The time or the outcome of each backend on each input. There is none if the inputs have no
/// names, or are too many to list.
pub fn by_input(corpus: &Corpus) -> Option<Table> {
    let names = &corpus.instance.names;
    if !corpus.is_named() || names.len() > MAX_LISTED_INPUTS {
        return None;
    }

    let columns = corpus.ranked();
    let mut headings = vec!["input".into()];
    headings.extend(columns.iter().map(|column| format!(">{}", column.label)));

    let mut rows = Vec::new();
    for (input, name) in names.iter().enumerate() {
        let mut row = vec![name.clone()];
        for column in &columns {
            let run = column.runs[input];
            row.push(run.seconds.map_or(run.outcome.name().into(), duration));
        }
        rows.push(row);
    }
    for input in corpus.instance.unmeasured() {
        let mut row = vec![input.name.into()];
        row.resize(headings.len(), input.outcome.into());
        rows.push(row);
    }
    Some(Table {
        headings,
        rows,
        ..Table::default()
    })
}

/// The most severe status of a backend in a workload, and a few words for it.
pub fn outcome(sweep: &Sweep, entrant: &Entrant) -> (Status, String) {
    let Some((instance, cell)) = sweep
        .cells(entrant)
        .max_by_key(|(_, cell)| (cell.status, cell.typical.skipped))
    else {
        return (Status::NotRun, Status::NotRun.name().into());
    };

    let status = cell.status;
    let name = status.name();
    let Sample {
        solved, skipped, ..
    } = cell.typical;
    let text = match status {
        Status::Right if skipped > 0 => {
            let all = count((solved + skipped) as f64);
            format!("right on {} of {all}", count(solved as f64))
        }
        _ if status.is_fault() => name.to_uppercase(),
        _ if status > Status::Right && sweep.has_several_sizes() => {
            format!("{name} at {}", count(instance.size()))
        }
        _ => name.into(),
    };
    (status, text)
}

/// The time of each backend at each size, and its ratio to the fastest there.
pub fn by_size(sweep: &Sweep) -> Table {
    let entrants = sweep.entrants();
    let mut headings = vec![">states".into()];
    for entrant in &entrants {
        headings.push(format!(">{}", sweep.label(entrant)));
    }

    let mut rows = Vec::new();
    for instance in &sweep.instances {
        if instance.input.automata > 0 {
            let mut row = vec![count(instance.size())];
            row.extend(
                entrants
                    .iter()
                    .map(|entrant| time_and_ratio(instance, entrant)),
            );
            rows.push(row);
        }
    }
    Table {
        headings,
        rows,
        ..Table::default()
    }
}

fn time_and_ratio(instance: &Instance, entrant: &Entrant) -> String {
    let Some(cell) = instance.cell(entrant) else {
        return String::new();
    };
    match (cell.median(), instance.ratio(cell)) {
        (Some(time), Some(ratio)) => format!("{} ({})", duration(time), times(ratio)),
        _ if cell.status > Status::Right => cell.status.name().into(),
        _ => String::new(),
    }
}
