//! The report as one page that needs nothing beside it. The templates escape all text.

use itertools::Itertools;
use maud::{DOCTYPE, Markup, PreEscaped, Render, html};
use nerode_backends::Registry;

use super::corpus::Corpus;
use super::figures::count;
use super::glossary::TERMS;
use super::plots::Plot;
use super::prose;
use super::tables::{self, MAX_LISTED_INPUTS, Table, heading_text, is_numeric};
use crate::outcome::Status;
use crate::results::{Results, Sweep};

/// With more backends than this, their names above the table of correctness are written upright.
const MAX_HORIZONTAL_HEADINGS: usize = 8;

pub fn write(
    results: &Results,
    baseline: Option<&Results>,
    overview: &str,
    plots: &[Vec<Plot>],
) -> String {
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
                (introduction(results, baseline, overview))
                h2 { "Correctness" }
                p.note {
                    "Green: every answer was checked, and is right. "
                    "Yellow: right until it met a limit. "
                    "Red: a wrong answer or a crash."
                }
                (correctness_table(results))
                @for ((sweep, plots), number) in results.workloads.iter().zip(plots).zip(1..) {
                    h2 id={ "workload-" (number) } { (tables::title(sweep)) }
                    (workload(results, baseline, sweep, plots))
                }
                h2 id="backends" { "Backends" }
                (backend_definitions(results))
                h2 id="terms" { "Terms" }
                (definitions(TERMS.iter().copied()))
            }
        }
    };
    page.into_string()
}

fn introduction(results: &Results, baseline: Option<&Results>, overview: &str) -> Markup {
    html! {
        h1 { "Nerode benchmark: " (results.suite) }
        p { (results.description) }
        figure {
            (PreEscaped(overview))
            figcaption {
                "Who wins where: each backend's time over that of the fastest in its row, at the "
                "largest size. Where inputs have a limit each, the times are PAR-2, and a small "
                "suite has a row for each such input."
            }
        }
        @for line in prose::preamble(results) { p.note { (line) } }
        @if let Some(baseline) = baseline {
            p.note { "The baseline is the run of " (baseline.started) "." }
        }
        p.note {
            "The end of the page describes the " a href="#backends" { "backends" }
            " and defines the " a href="#terms" { "terms" } "."
        }
    }
}

fn workload(
    results: &Results,
    baseline: Option<&Results>,
    sweep: &Sweep,
    plots: &[Plot],
) -> Markup {
    let corpora = Corpus::all(sweep);
    let totals = table(&tables::totals(results, baseline, sweep));
    // Input by input, the counts of the outcomes say more than the totals, and so come first.
    let leads_with_corpus = sweep.has_standings() && !corpora.is_empty();

    html! {
        p { (prose::subject(sweep)) }
        @if let Some(limits) = prose::limits(sweep) { p.note { (limits) } }
        @if !leads_with_corpus { (totals) }
        @if sweep.has_several_sizes() {
            (collapsed("Time and ratio at every size", &table(&tables::by_size(sweep))))
        }
        @for corpus in &corpora { (corpus_tables(sweep, corpus)) }
        @if leads_with_corpus { (collapsed("Time for all inputs, and memory", &totals)) }
        @if corpora.is_empty() { (left_out_inputs(sweep)) }
        @for note in prose::notes(sweep, baseline) { p.note { (note) } }
        @for group in plots.chunk_by(|a, b| a.caption == b.caption) {
            figure {
                @for plot in group { (PreEscaped(&plot.svg)) }
                figcaption { (group[0].caption) }
            }
        }
    }
}

fn corpus_tables(sweep: &Sweep, corpus: &Corpus) -> Markup {
    html! {
        @if sweep.has_several_sizes() {
            p.note { "At " (count(corpus.instance.size())) " states:" }
        }
        (table(&tables::standings(corpus)))
        @if let Some(by_input) = tables::by_input(corpus) {
            (collapsed("Time for each input", &table(&by_input)))
        }
    }
}

fn left_out_inputs(sweep: &Sweep) -> Markup {
    html! {
        @for instance in &sweep.instances {
            @if !instance.left_out.is_empty() {
                @let listed = instance.left_out.iter().take(MAX_LISTED_INPUTS);
                (definitions(listed.map(|input| (&input.name, &input.cause))))
            }
        }
    }
}

fn collapsed(summary: &str, content: &Markup) -> Markup {
    html! { details { summary { (summary) } (content) } }
}

fn backends(results: &Results) -> Vec<&String> {
    results
        .workloads
        .iter()
        .flat_map(Sweep::entrants)
        .map(|entrant| &entrant.backend)
        .unique()
        .collect()
}

fn backend_definitions(results: &Results) -> Markup {
    let names = backends(results).into_iter();
    definitions(names.filter_map(|name| Some((name, summary(results, name)?))))
}

/// The line that describes a backend. Release 0.1 saved one only for plugins and peers, so that of
/// a built-in backend may come from this release.
fn summary(results: &Results, backend: &str) -> Option<String> {
    let saved = results
        .backends
        .get(backend)
        .or(results.versions.get(backend))
        .cloned();
    saved.or_else(|| {
        Registry::default()
            .get(backend)
            .ok()
            .map(|backend| backend.summary().into())
    })
}

fn definitions(entries: impl Iterator<Item = (impl Render, impl Render)>) -> Markup {
    html! { dl { @for (term, meaning) in entries { dt { (term) } dd { (meaning) } } } }
}

/// The most severe outcome of each backend in each workload.
fn correctness_table(results: &Results) -> Markup {
    let backends = backends(results);
    html! {
        .scroll { table.matrix {
            thead {
                tr.upright[backends.len() > MAX_HORIZONTAL_HEADINGS] {
                    th {}
                    th { span { "inputs" } }
                    @for backend in &backends { th { span { (backend) } } }
                }
            }
            tbody {
                @for (sweep, number) in results.workloads.iter().zip(1..) {
                    tr {
                        th { a href={ "#workload-" (number) } { (sweep.name) } }
                        td { (count(sweep.inputs() as f64)) }
                        @for backend in &backends { (correctness_cell(sweep, backend)) }
                    }
                }
            }
        } }
    }
}

fn correctness_cell(sweep: &Sweep, backend: &str) -> Markup {
    let most_severe = sweep
        .entrants()
        .into_iter()
        .filter(|entrant| entrant.backend == backend)
        .map(|entrant| tables::outcome(sweep, entrant))
        .max();
    let Some((status, text)) = most_severe else {
        return html! { td {} };
    };

    match status {
        _ if status.is_fault() => html! { td.fault { (text) } },
        Status::Right if text == status.name() => html! { td.right { (text) } },
        // It was right on only some of the inputs.
        Status::Right => html! { td.limit { (text) } },
        _ => html! { td.limit[status > Status::Right] { (text) } },
    }
}

fn table(table: &Table) -> Markup {
    html! {
        .scroll { table {
            thead {
                tr {
                    @for heading in &table.headings {
                        th.number[is_numeric(heading)] { (heading_text(heading)) }
                    }
                }
            }
            tbody {
                @for row in &table.rows {
                    tr {
                        @for (text, heading) in row.iter().zip(&table.headings) {
                            td.number[is_numeric(heading)] { (text) }
                        }
                    }
                }
            }
        } }
    }
}
