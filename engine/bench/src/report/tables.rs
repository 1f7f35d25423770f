//! Results as tables of text, for the terminal and for the page alike.

use itertools::Itertools;

use crate::results::{Cell, Entrant, Instance, Results, Status, Sweep};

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

pub fn duration(seconds: f64) -> String {
    let units = [(1.0, "s"), (1e-3, "ms"), (1e-6, "µs"), (1e-9, "ns")];
    let (unit, name) = units.into_iter().find(|&(unit, _)| seconds >= 0.9995 * unit).unwrap_or(units[3]);
    format!("{} {name}", figure(seconds / unit))
}

/// Three significant digits, or all that come before the point.
pub fn figure(value: f64) -> String {
    match value {
        ..9.995 => format!("{value:.2}"),
        ..99.95 => format!("{value:.1}"),
        _ => count(value),
    }
}

pub fn count(value: f64) -> String {
    let digits = format!("{value:.0}");
    digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).join(",")
}

fn times(ratio: f64) -> String {
    format!("{}×", figure(ratio))
}

/// The lines that say what was run, where and with what.
pub fn preamble(results: &Results) -> Vec<String> {
    let machine = &results.machine;
    let mut lines = vec![
        format!(
            "{}, {} cores, {} GiB; {}; {}",
            machine.processor,
            machine.cores,
            figure(machine.memory_bytes as f64 / f64::from(1 << 30)),
            machine.system,
            results.started
        ),
        results
            .versions
            .iter()
            .map(|(name, version)| {
                if version.to_lowercase().starts_with(name) {
                    version.clone()
                } else {
                    format!("{name}: {version}")
                }
            })
            .join("; "),
    ];
    if !results.absent_peers.is_empty() {
        lines.push(format!("Absent peers: {}. `just peers` sets them up.", results.absent_peers.join(", ")));
    }
    lines
}

/// One table for each workload, with a row for each backend at the largest size that it solved.
pub fn summaries(results: &Results, baseline: Option<&Results>) -> Vec<Table> {
    results.workloads.iter().map(|sweep| summary(results, baseline, sweep)).collect()
}

fn summary(results: &Results, baseline: Option<&Results>, sweep: &Sweep) -> Table {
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
        let best = sweep.cells(entrant).rfind(|(_, cell)| cell.status == Status::Right);
        let of_best = |field: &dyn Fn(&Instance, &Cell) -> Option<String>| {
            best.and_then(|(instance, cell)| field(instance, cell))
        };
        let earlier =
            |instance: &Instance, cell: &Cell| baseline?.counterpart(sweep, instance, cell)?.median();
        [
            Some(sweep.label(entrant)),
            of_best(&|instance, _| is_sweep.then(|| count(instance.size()))),
            of_best(&|_, cell| cell.median().map(duration)),
            of_best(&|_, cell| cell.spread().map(|spread| format!("±{:.0}%", 100.0 * spread))),
            of_best(&|_, cell| Some(cell.seconds.len().to_string())),
            of_best(&|instance, cell| instance.ratio(cell).map(times)),
            of_best(&|instance, cell| instance.lead(cell, &results.peers).map(times)),
            of_best(&|instance, cell| {
                Some(format!("{:+.0}%", 100.0 * (cell.median()? / earlier(instance, cell)? - 1.0)))
            }),
            of_best(&|_, cell| {
                cell.typical
                    .peak_bytes
                    .map(|bytes| format!("{} MiB", count(bytes as f64 / f64::from(1 << 20))))
            }),
            sweep.growth(entrant).map(|growth| growth.to_string()),
            sweep.theory.get(&entrant.backend).filter(|_| is_sweep).map(ToString::to_string),
            Some(outcome(sweep, entrant).1),
        ]
    };
    let rows = sweep.entrants().into_iter().map(row).collect_vec();
    let used =
        (0..headings.len()).filter(|&column| rows.iter().any(|row| row[column].is_some())).collect_vec();
    Table {
        title: format!("{} ({})", sweep.name, sweep.task.name()),
        headings: used.iter().map(|&column| headings[column].into()).collect(),
        rows: rows
            .iter()
            .map(|row| used.iter().map(|&column| row[column].clone().unwrap_or("-".into())).collect())
            .collect(),
        notes: notes(sweep),
    }
}

/// The gravest status of a backend in a workload, and a few words for it.
pub fn outcome(sweep: &Sweep, entrant: &Entrant) -> (Status, String) {
    let Some((instance, cell)) =
        sweep.cells(entrant).max_by_key(|(_, cell)| (cell.status, cell.typical.skipped))
    else {
        return (Status::NotRun, Status::NotRun.name().into());
    };
    let (status, name) = (cell.status, cell.status.name());
    let text = match status {
        Status::Right if cell.typical.skipped > 0 => {
            format!(
                "right on {}, refused {}",
                count(cell.typical.solved as f64),
                count(cell.typical.skipped as f64)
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

fn notes(sweep: &Sweep) -> Vec<String> {
    let mut notes = Vec::new();
    if let [instance] = &sweep.instances[..]
        && instance.input.automata > 0
    {
        let input = &instance.input;
        notes.push(format!(
            "{} automat{}, {} states. Floor: {} to read the input, {} to decode it too.",
            count(input.automata as f64),
            if input.automata == 1 { "on" } else { "a" },
            count(input.states as f64),
            duration(input.read_seconds),
            duration(input.decode_seconds)
        ));
    }
    for instance in &sweep.instances {
        notes.extend(instance.problem.as_ref().map(|problem| format!("Input: {problem}")));
        for cell in &instance.cells {
            let label = sweep.label(&cell.entrant);
            match &cell.detail {
                Some(detail) if cell.status.is_fault() => {
                    let file = cell
                        .counterexample
                        .as_ref()
                        .map(|file| format!("; the input is {file}"))
                        .unwrap_or_default();
                    notes.push(format!("{label}: {}: {detail}{file}", cell.status.name()));
                }
                Some(detail) if instance.cells.iter().all(|cell| cell.status == Status::Absent) => {
                    notes.push(detail.clone())
                }
                _ => {}
            }
            if !cell.typical.parts.is_empty() {
                let parts =
                    cell.typical.parts.iter().map(|(part, &seconds)| format!("{part} {}", duration(seconds)));
                notes.push(format!(
                    "{label}: {}. Only the time inside library calls counts.",
                    parts.format(", ")
                ));
            }
        }
    }
    notes.into_iter().unique().collect()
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
        [count(instance.size())].into_iter().chain(entrants.iter().map(text)).collect()
    };
    Table {
        headings: ["states".into()]
            .into_iter()
            .chain(entrants.iter().map(|entrant| sweep.label(entrant)))
            .map(|name| format!(">{name}"))
            .collect(),
        rows: sweep.instances.iter().filter(|instance| instance.input.automata > 0).map(row).collect(),
        ..Table::default()
    }
}
