//! The report as one page that needs nothing beside it. The templates escape all text.

use itertools::Itertools;
use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::plots::Plot;
use super::tables::{self, Table};
use crate::results::{Results, Status, Sweep};

pub fn write(results: &Results, baseline: Option<&Results>, plots: &[Vec<Plot>]) -> String {
    let sections = results.workloads.iter().zip(tables::summaries(results, baseline)).zip(plots).zip(1..);
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { "Nerode: " (results.suite) }
                style { (PreEscaped(include_str!("page.css"))) }
            }
            body {
                h1 { "Nerode benchmark: " (results.suite) }
                p { (results.description) }
                @for line in tables::preamble(results) { p.note { (line) } }
                @if let Some(baseline) = baseline { p.note { "The baseline is the run of " (baseline.started) "." } }
                h2 { "Correctness" }
                p.note { "Every timed answer was verified. Yellow: right until it met a limit. A wrong answer has no time." }
                (matrix(results))
                h2 { "How to read the tables" }
                p.note {
                    "A row shows the largest size that its backend solved. Time is the median of the runs, and spread half "
                    "their range. Ratio is the time over that of the fastest backend at the same size. Lead over peers is "
                    "the time of the fastest peer over this one. Peak memory is that of the whole process."
                }
                @for (((sweep, summary), plots), number) in sections {
                    h2 id={ "workload-" (number) } { (summary.title) }
                    (table(&summary))
                    @if sweep.instances.len() > 1 {
                        details { summary { "Time and ratio at every size" } (table(&tables::by_size(sweep))) }
                    }
                    @for plot in plots { figure { (PreEscaped(&plot.svg)) figcaption { (plot.caption) } } }
                }
            }
        }
    };
    page.into_string()
}

fn matrix(results: &Results) -> Markup {
    let backends = results
        .workloads
        .iter()
        .flat_map(Sweep::entrants)
        .map(|entrant| &entrant.backend)
        .unique()
        .collect_vec();
    let cell = |sweep: &Sweep, backend: &String| {
        let own = sweep.entrants().into_iter().filter(|entrant| entrant.backend == *backend);
        match own.map(|entrant| tables::outcome(sweep, entrant)).max() {
            Some((status, text)) if status.is_fault() => html! { td.fault { (text) } },
            Some((Status::Right, text)) => html! { td.right { (text) } },
            Some((status, text)) => html! { td.limit[status > Status::Right] { (text) } },
            None => html! { td {} },
        }
    };
    html! {
        .scroll { table.matrix {
            thead { tr { th {} @for backend in &backends { th { (backend) } } } }
            tbody { @for (sweep, number) in results.workloads.iter().zip(1..) {
                tr { th { a href={ "#workload-" (number) } { (sweep.name) } } @for backend in &backends { (cell(sweep, backend)) } }
            } }
        } }
    }
}

fn table(table: &Table) -> Markup {
    html! {
        .scroll { table {
            thead { tr { @for heading in &table.headings {
                th.number[heading.starts_with('>')] { (heading.strip_prefix('>').unwrap_or(heading)) }
            } } }
            tbody { @for row in &table.rows {
                tr { @for (text, heading) in row.iter().zip(&table.headings) { td.number[heading.starts_with('>')] { (text) } } }
            } }
        } }
        @for note in &table.notes { p.note { (note) } }
    }
}
