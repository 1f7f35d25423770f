//! The results as CSV.

use anyhow::Result;

use crate::results::{Instance, Results, Sweep};

/// A spreadsheet would run text that starts like a formula, so such text gets a `'` in front.
fn text(text: &str) -> String {
    let is_formula = text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    if is_formula { format!("'{text}") } else { text.into() }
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
    ])?;
    for sweep in &results.workloads {
        for (instance, cell) in sweep
            .instances
            .iter()
            .flat_map(|instance| instance.cells.iter().map(move |cell| (instance, cell)))
        {
            let (entrant, recipe) = (&cell.entrant, instance.recipe.as_ref());
            let version = results.versions.get(&entrant.backend).or(results.versions.get("nerode"));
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
                text(&results.machine.processor),
                results.machine.cores.to_string(),
                text(&results.machine.system),
                text(&results.started),
            ])?;
        }
    }
    Ok(out.into_inner()?)
}

/// `inputs.csv`: a row for each input and backend. A cell that has no times of single inputs has one row for them all.
pub fn inputs(results: &Results) -> Result<Vec<u8>> {
    let mut out = csv::Writer::from_writer(Vec::new());
    out.write_record([
        "workload", "input", "backend", "seconds", "outcome", "scope", "threads", "runs", "detail",
    ])?;
    for (sweep, instance) in results
        .workloads
        .iter()
        .flat_map(|sweep| sweep.instances.iter().map(move |instance| (sweep, instance)))
    {
        for cell in &instance.cells {
            let mut row =
                |input: &str, seconds: Option<f64>, outcome: &str, runs: usize, detail: &Option<String>| {
                    out.write_record([
                        text(&sweep.name),
                        text(&sized(sweep, instance, input)),
                        text(&cell.entrant.backend),
                        number(seconds.map(|seconds| seconds as f32)),
                        outcome.into(),
                        cell.entrant.scope.name().into(),
                        cell.entrant.threads.to_string(),
                        runs.to_string(),
                        text(detail.as_deref().unwrap_or_default()),
                    ])
                };
            if cell.typical.inputs.is_empty() || cell.typical.inputs.len() != instance.names.len() {
                let name = if let [only] = &instance.names[..] { only } else { "all inputs" };
                row(name, cell.median(), cell.status.name(), cell.seconds.len(), &cell.detail)?;
                continue;
            }
            for (name, attempt) in instance.names.iter().zip(&cell.typical.inputs) {
                row(name, attempt.median(), attempt.outcome.name(), attempt.seconds.len(), &attempt.detail)?;
            }
        }
    }
    Ok(out.into_inner()?)
}

/// Generated inputs have the same names at each size.
fn sized(sweep: &Sweep, instance: &Instance, name: &str) -> String {
    let recipe = instance.recipe.as_ref().filter(|_| sweep.instances.len() > 1);
    recipe.map_or(name.into(), |recipe| format!("{name} of size {}", recipe.states))
}
