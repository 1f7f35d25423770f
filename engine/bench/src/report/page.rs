//! The report as one page that needs nothing beside it. The templates escape all text.

use itertools::Itertools;
use maud::{DOCTYPE, Markup, PreEscaped, html};
use nerode_backends::Registry;

use super::corpus::Corpus;
use super::figures::count;
use super::plots::Plot;
use super::prose;
use super::tables::{self, Table};
use crate::outcome::Status;
use crate::results::{Results, Sweep};

/// The most inputs that the page lists. `inputs.csv` has all.
const LISTED: usize = 200;

#[rustfmt::skip]
const TERMS: &[(&str, &str)] = &[
    ("backend", "An algorithm under test: a built-in one, a plugin or a program."),
    ("peer", "A backend that is another tool."),
    ("workload", "A task and its inputs. An input is an automaton, or a pair of them."),
    ("states", "The mean number of states of an input's automata. Where a workload has several sizes, a row shows the largest that its backend solved."),
    ("time, runs, spread", "The time for all inputs of one size, the number of runs, and half their range. It is the median run, or where each input has a limit of its own, the sum of their medians. So the times of the inputs add up to it. It is the time of the algorithm alone, unless the row says end to end."),
    ("end to end", "From opening the files to the last answer, in a new process."),
    ("ratio", "The time over that of the fastest backend. It is shown for the largest size only, and for the others under \"Time and ratio at every size\"."),
    ("lead over peers", "The time of the fastest peer over this one."),
    ("against baseline", "How much longer it took than in the run that was given as the baseline."),
    ("peak memory", "The most resident memory of the backend's whole process. A program's is never below that of the process that starts it."),
    ("growth, theory", "How the time for one automaton grows with its states n, fitted to the four largest sizes solved, with its 95% confidence interval, and what the suite expects. A power of 2 means n²."),
    ("solved, right", "It answered within the limits, and the answer was checked against the input itself."),
    ("unverified", "It answered, and checking the answer met a limit. That does not count as solved."),
    ("timed out, out of memory", "It was stopped at the limit on time, or at that on memory."),
    ("refused", "It gave up by itself, as at the limit on states, or does not take such an input."),
    ("crashed, invalid, wrong", "It died, it returned something that is no answer, or its answer is false. None of these has a time."),
    ("absent, not-run", "The peer or the files are not installed. Or the backend had failed at a smaller size, or the run was interrupted."),
    ("unreadable", "The input could not be read or determinized, so no backend was given it. It counts for none."),
    ("median", "Half of all inputs took at most so long. There is none unless more than half were solved."),
    ("PAR-2", "The mean time for an input, where one that was not solved counts as twice the time limit. Lower is better."),
    ("virtual best", "What one would get by choosing the fastest right backend for each input."),
];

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
                h1 { "Nerode benchmark: " (results.suite) }
                p { (results.description) }
                figure {
                    (PreEscaped(overview))
                    figcaption { "Who wins where: each backend's time over that of the fastest in its row, at the largest size. Where inputs have a limit each, the times are PAR-2." }
                }
                @for line in prose::preamble(results) { p.note { (line) } }
                @if let Some(baseline) = baseline { p.note { "The baseline is the run of " (baseline.started) "." } }
                p.note { "The end of the page describes the " a href="#backends" { "backends" } " and defines the " a href="#terms" { "terms" } "." }
                h2 { "Correctness" }
                p.note { "Green: every answer was checked, and is right. Yellow: right until it met a limit. Red: a wrong answer or a crash." }
                (matrix(results))
                @for ((sweep, plots), number) in results.workloads.iter().zip(plots).zip(1..) {
                    h2 id={ "workload-" (number) } { (tables::title(sweep)) }
                    (workload(results, baseline, sweep, plots))
                }
                h2 id="backends" { "Backends" }
                (definitions(backends(results).into_iter().filter_map(|name| Some((name.as_str(), summary(results, name)?)))))
                h2 id="terms" { "Terms" }
                (definitions(TERMS.iter().map(|&(term, meaning)| (term, meaning.to_owned()))))
            }
        }
    };
    page.into_string()
}

fn workload(
    results: &Results,
    baseline: Option<&Results>,
    sweep: &Sweep,
    plots: &[Plot],
) -> Markup {
    let (corpora, is_sweep) = (Corpus::all(sweep), sweep.instances.len() > 1);
    let totals = table(&tables::totals(results, baseline, sweep));
    let leads_with_corpus = sweep.goes_by_input() && !is_sweep && !corpora.is_empty();
    html! {
        p { (prose::subject(sweep)) }
        @if let Some(limits) = prose::limits(sweep) { p.note { (limits) } }
        @if !leads_with_corpus { (totals) }
        @if is_sweep { details { summary { "Time and ratio at every size" } (table(&tables::by_size(sweep))) } }
        @for corpus in &corpora {
            @if is_sweep { p.note { "At " (count(corpus.instance.size())) " states:" } }
            (table(&tables::standings(corpus)))
            @if corpus.is_named() && corpus.instance.names.len() <= LISTED {
                details { summary { "Time for each input" } (table(&tables::by_input(corpus))) }
            }
        }
        @if leads_with_corpus { details { summary { "Time for all inputs, and memory" } (totals) } }
        @if corpora.is_empty() { @for instance in sweep.instances.iter().filter(|instance| !instance.left_out.is_empty()) {
            (definitions(instance.left_out.iter().take(LISTED).map(|input| (&*input.name, input.cause.clone()))))
        } }
        @for note in prose::notes(sweep) { p.note { (note) } }
        @for group in plots.chunk_by(|a, b| a.caption == b.caption) {
            figure { @for plot in group { (PreEscaped(&plot.svg)) } figcaption { (group[0].caption) } }
        }
    }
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

/// Release 0.1 saved a line only for plugins and peers.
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

fn definitions<'a>(entries: impl Iterator<Item = (&'a str, String)>) -> Markup {
    html! { dl { @for (term, meaning) in entries { dt { (term) } dd { (meaning) } } } }
}

fn matrix(results: &Results) -> Markup {
    let backends = backends(results);
    let cell = |sweep: &Sweep, backend: &String| {
        let own = sweep
            .entrants()
            .into_iter()
            .filter(|entrant| entrant.backend == *backend);
        match own.map(|entrant| tables::outcome(sweep, entrant)).max() {
            Some((status, text)) if status.is_fault() => html! { td.fault { (text) } },
            Some((Status::Right, text)) if text != Status::Right.name() => {
                html! { td.limit { (text) } }
            }
            Some((Status::Right, text)) => html! { td.right { (text) } },
            Some((status, text)) => html! { td.limit[status > Status::Right] { (text) } },
            None => html! { td {} },
        }
    };
    html! {
        .scroll { table.matrix {
            thead { tr.upright[backends.len() > 8] { th {} th { span { "inputs" } } @for backend in &backends { th { span { (backend) } } } } }
            tbody { @for (sweep, number) in results.workloads.iter().zip(1..) {
                tr { th { a href={ "#workload-" (number) } { (sweep.name) } } td { (count(sweep.inputs() as f64)) } @for backend in &backends { (cell(sweep, backend)) } }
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
    }
}
