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

/// `results.csv`: a row for each cell.
pub fn cells(results: &Results) -> Result<Vec<u8>> {
    let mut out = csv::Writer::from_writer(Vec::new());
    out.write_record([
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
    ])?;
    for sweep in &results.workloads {
        for (instance, cell) in sweep
            .instances
            .iter()
            .flat_map(|instance| instance.cells.iter().map(move |cell| (instance, cell)))
        {
            let (entrant, recipe) = (&cell.entrant, instance.recipe.as_ref());
            let version = results
                .versions
                .get(&entrant.backend)
                .or(results.versions.get("nerode"));
            let machine = results.machine_at(instance.machine);
            let of_machine =
                |field: fn(&Machine) -> String| text(&machine.map_or("several".into(), field));
            out.write_record([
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
                text(
                    version
                        .filter(|_| !results.absent_peers.contains(&entrant.backend))
                        .map_or("", String::as_str),
                ),
                of_machine(|machine| machine.processor.clone()),
                number(machine.map(|machine| machine.cores)),
                of_machine(|machine| machine.system.clone()),
                text(&results.started),
                of_machine(|machine| machine.host.clone()),
                results.jobs.max(1).to_string(),
            ])?;
        }
    }
    Ok(out.into_inner()?)
}

/// `inputs.csv`: a row for each input and backend. A cell that has no times of single inputs has one row for them all.
pub fn inputs(results: &Results) -> Result<Vec<u8>> {
    let mut out = csv::Writer::from_writer(Vec::new());
    out.write_record([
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
    ])?;
    for sweep in &results.workloads {
        for instance in &sweep.instances {
            for cell in &instance.cells {
                for row in rows(results, instance, cell) {
                    out.write_record([
                        text(&sweep.name),
                        text(&sized(sweep, instance, row.input)),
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
        }
    }
    Ok(out.into_inner()?)
}

#[derive(Default)]
struct Row<'a> {
    input: &'a str,
    seconds: Option<f64>,
    outcome: &'static str,
    runs: usize,
    detail: Option<&'a str>,
    machine: Option<&'a Machine>,
}

fn rows<'a>(results: &'a Results, instance: &'a Instance, cell: &'a Cell) -> Vec<Row<'a>> {
    let attempts = &cell.typical.inputs;
    let mut rows = Vec::new();
    if attempts.is_empty() || attempts.len() != instance.names.len() {
        rows.push(Row {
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
        rows.extend(instance.names.iter().zip(attempts).enumerate().map(
            |(position, (input, attempt))| Row {
                input,
                seconds: attempt.median(),
                outcome: attempt.outcome.name(),
                runs: attempt.seconds.len(),
                detail: attempt.detail.as_deref(),
                machine: results.machine_at(instance.machines.get(position).copied()),
            },
        ));
    }
    rows.extend(instance.unmeasured().map(|(input, outcome, detail)| Row {
        input,
        outcome,
        detail,
        ..Row::default()
    }));
    rows
}

/// Generated inputs have the same names at each size.
fn sized(sweep: &Sweep, instance: &Instance, name: &str) -> String {
    let recipe = instance
        .recipe
        .as_ref()
        .filter(|_| sweep.instances.len() > 1);
    recipe.map_or(name.into(), |recipe| {
        format!("{name} of size {}", recipe.states)
    })
}
