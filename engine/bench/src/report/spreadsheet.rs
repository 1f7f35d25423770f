//! `results.csv`: a row for each cell.

use anyhow::Result;

use crate::results::{Results, Scope};

/// A spreadsheet would run text that starts like a formula, so such text gets a `'` in front.
fn text(text: &str) -> String {
    let is_formula = text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    if is_formula { format!("'{text}") } else { text.into() }
}

fn number(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

pub fn write(results: &Results) -> Result<Vec<u8>> {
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
                if entrant.scope == Scope::Algorithm { "algorithm" } else { "end-to-end" }.into(),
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
