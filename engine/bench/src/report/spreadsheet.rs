//! The results as CSV.

use anyhow::Result;

use crate::results::{Cell, Instance, Machine, Results, Sweep};

/// A spreadsheet would run text that starts like a formula, so such text gets a `'` in front.
fn text(text: &str) -> String {
    let is_formula =
        text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    if is_formula {
        format!("'{text}")
    } else {
        text.into()
    }
}

fn number(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

const CELL_COLUMNS: [&str; 27] = [
    "workload",
    "task",
    "size",
    "seed",
    "automata",
    "states",
    "backend",
    "scope",
    "threads",
    "status",
    "seconds",
    "spread",
    "runs",
    "ratio",
    "lead_over_peers",
    "peak_bytes",
    "solved",
    "skipped",
    "read_seconds",
    "detail",
    "version",
    "processor",
    "cores",
    "system",
    "started",
    "machine",
    "jobs",
];

/// `results.csv`: a row for each cell.
pub fn cells(results: &Results) -> Result<Vec<u8>> {
    let mut out = csv::Writer::from_writer(Vec::new());
    out.write_record(CELL_COLUMNS)?;
    for (sweep, instance, cell) in all_cells(results) {
        out.write_record(cell_record(results, sweep, instance, cell))?;
    }
    Ok(out.into_inner()?)
}

fn all_cells(results: &Results) -> impl Iterator<Item = (&Sweep, &Instance, &Cell)> {
    results.workloads.iter().flat_map(|sweep| {
        sweep.instances.iter().flat_map(move |instance| {
            instance
                .cells
                .iter()
                .map(move |cell| (sweep, instance, cell))
        })
    })
}

fn cell_record(
    results: &Results,
    sweep: &Sweep,
    instance: &Instance,
    cell: &Cell,
) -> [String; CELL_COLUMNS.len()] {
    let entrant = &cell.entrant;
    let recipe = instance.recipe.as_ref();
    let machine = results.machine_at(instance.machine);
    let of_machine = |field: fn(&Machine) -> &str| text(machine.map_or("several", field));
    [
        text(&sweep.name),
        sweep.task.name().into(),
        number(recipe.map(|recipe| recipe.states)),
        number(recipe.map(|recipe| recipe.seed)),
        instance.input.automata.to_string(),
        instance.input.states.to_string(),
        text(&entrant.backend),
        entrant.scope.name().into(),
        entrant.threads.to_string(),
        cell.status.name().into(),
        number(cell.median()),
        number(cell.spread()),
        cell.seconds.len().to_string(),
        number(instance.ratio(cell)),
        number(instance.lead(cell, &results.peers)),
        number(cell.typical.peak_bytes),
        cell.typical.solved.to_string(),
        cell.typical.skipped.to_string(),
        instance.input.read_seconds.to_string(),
        text(cell.detail.as_deref().unwrap_or_default()),
        text(version(results, &entrant.backend)),
        of_machine(|machine| &machine.processor),
        number(machine.map(|machine| machine.cores)),
        of_machine(|machine| &machine.system),
        text(&results.started),
        of_machine(|machine| &machine.host),
        results.jobs.max(1).to_string(),
    ]
}

/// A built-in backend has the version of Nerode, and an absent peer has none.
fn version<'a>(results: &'a Results, backend: &String) -> &'a str {
    if results.absent_peers.contains(backend) {
        return "";
    }
    let versions = &results.versions;
    let version = versions.get(backend).or(versions.get("nerode"));
    version.map_or("", String::as_str)
}

const INPUT_COLUMNS: [&str; 11] = [
    "workload",
    "input",
    "backend",
    "seconds",
    "outcome",
    "scope",
    "threads",
    "runs",
    "detail",
    "machine",
    "processor",
];

/// `inputs.csv`: a row for each input and backend. A cell that has no times of single inputs has
/// one row for them all.
pub fn inputs(results: &Results) -> Result<Vec<u8>> {
    let mut out = csv::Writer::from_writer(Vec::new());
    out.write_record(INPUT_COLUMNS)?;
    for (sweep, instance, cell) in all_cells(results) {
        for row in input_rows(results, instance, cell) {
            out.write_record([
                text(&sweep.name),
                text(&name_with_size(sweep, instance, row.input)),
                text(&cell.entrant.backend),
                number(row.seconds.map(|seconds| seconds as f32)),
                row.outcome.into(),
                cell.entrant.scope.name().into(),
                cell.entrant.threads.to_string(),
                row.runs.to_string(),
                text(row.detail.unwrap_or_default()),
                text(row.machine.map_or("", |machine| &machine.host)),
                text(row.machine.map_or("", |machine| &machine.processor)),
            ])?;
        }
    }
    Ok(out.into_inner()?)
}

#[derive(Default)]
struct InputRow<'a> {
    input: &'a str,
    seconds: Option<f64>,
    outcome: &'static str,
    runs: usize,
    detail: Option<&'a str>,
    machine: Option<&'a Machine>,
}

fn input_rows<'a>(
    results: &'a Results,
    instance: &'a Instance,
    cell: &'a Cell,
) -> Vec<InputRow<'a>> {
    let attempts = &cell.typical.inputs;
    let mut rows = Vec::new();
    if attempts.is_empty() || attempts.len() != instance.names.len() {
        rows.push(InputRow {
            input: if let [only] = &instance.names[..] {
                only
            } else {
                "all inputs"
            },
            seconds: cell.median(),
            outcome: cell.status.name(),
            runs: cell.seconds.len(),
            detail: cell.detail.as_deref(),
            machine: results.machine_at(instance.machine),
        });
    } else {
        for (position, (input, attempt)) in instance.names.iter().zip(attempts).enumerate() {
            rows.push(InputRow {
                input,
                seconds: attempt.median(),
                outcome: attempt.outcome.name(),
                runs: attempt.seconds.len(),
                detail: attempt.detail.as_deref(),
                machine: results.machine_at(instance.machines.get(position).copied()),
            });
        }
    }

    for input in instance.unmeasured() {
        rows.push(InputRow {
            input: input.name,
            outcome: input.outcome,
            detail: input.cause,
            ..InputRow::default()
        });
    }
    rows
}

/// Generated inputs have the same names at each size, so the size is added where there are several.
fn name_with_size(sweep: &Sweep, instance: &Instance, name: &str) -> String {
    match &instance.recipe {
        Some(recipe) if sweep.has_several_sizes() => format!("{name} of size {}", recipe.states),
        _ => name.into(),
    }
}
