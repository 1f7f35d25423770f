//! Who wins where: a grid of workloads and backends, shaded by how far each is behind the fastest.

use itertools::Itertools;
use maud::{Markup, html};

use crate::outcome::Status;
use crate::report::corpus::Corpus;
use crate::report::figures::count;
use crate::results::{Entrant, Instance, Results, Sweep};

// In a suite of at most `FEW_WORKLOADS`, a workload of at most `FEW_INPUTS` also gets a row for
// each input.
const FEW_WORKLOADS: usize = 3;
const FEW_INPUTS: usize = 60;
/// Longer labels are cut.
const LONGEST_LABEL: usize = 44;

// In pixels. A letter of the font is about this wide.
const LETTER: usize = 7;
const ROW: usize = 22;
const COLUMN: usize = 54;

/// The colours of a square and of its text.
#[derive(Clone, Copy)]
struct Colours {
    fill: &'static str,
    text: &'static str,
}

const fn colours(fill: &'static str, text: &'static str) -> Colours {
    Colours { fill, text }
}

/// The ratio up to which each shade is used. All have one hue, so colour-blind readers can tell
/// them apart.
const SHADES: [(f64, Colours); 5] = [
    (1.05, colours("#08417e", "#fff")),
    (2.0, colours("#3b82c4", "#fff")),
    (10.0, colours("#9cc4e4", "#111")),
    (100.0, colours("#d3e4f3", "#111")),
    (f64::INFINITY, colours("#edf3fa", "#111")),
];
const FAULT: Colours = colours("#b3261e", "#fff");
const NOT_MEASURED: Colours = colours("#f4f4f4", "#777");
const AT_LIMIT: Colours = colours("#fdf3d7", "#555");

/// A backend's time, or why it has none.
type Outcome = Result<f64, Status>;

struct Row<'a> {
    label: String,
    /// Whether it is the row of one input, and not of a workload.
    is_input: bool,
    /// The name of each backend, and how it did.
    outcomes: Vec<(&'a str, Outcome)>,
}

pub fn overview(results: &Results) -> String {
    let rows = results
        .workloads
        .iter()
        .flat_map(|sweep| rows(sweep, results.workloads.len()))
        .collect_vec();
    let backends = rows
        .iter()
        .flat_map(|row| &row.outcomes)
        .map(|&(backend, _)| backend)
        .unique()
        .collect_vec();

    let left = width_of_longest(rows.iter().map(|row| &*row.label)) + 16;
    // The names of the backends lean at 45 degrees, which makes them about 0.7 times as high as
    // they are long.
    let top = width_of_longest(backends.iter().copied()) * 7 / 10 + 20;
    let width = left + COLUMN * backends.len() + top;
    let height = top + ROW * rows.len() + 4;

    let svg = html! {
        svg xmlns="http://www.w3.org/2000/svg" width=(width) height=(height)
            viewBox={ "0 0 " (width) " " (height) }
            font-family="sans-serif" font-size="12" role="img"
        {
            title { "Who wins where" }
            rect width=(width) height=(height) fill="#fff" {}
            @for (column, backend) in backends.iter().enumerate() {
                @let x = left + COLUMN * column + COLUMN / 2;
                text transform={ "translate(" (x) " " (top - 6) ") rotate(-45)" } {
                    (short(backend))
                }
            }
            @for (position, row) in rows.iter().enumerate() {
                g transform={ "translate(" (left) " " (top + ROW * position) ")" } {
                    (draw(row, &backends))
                }
            }
        }
    };
    svg.into_string()
}

fn width_of_longest<'a>(labels: impl Iterator<Item = &'a str>) -> usize {
    let lengths = labels.map(|label| short(label).chars().count());
    LETTER * lengths.max().unwrap_or(0)
}

fn draw(row: &Row, backends: &[&str]) -> Markup {
    let fastest = row
        .outcomes
        .iter()
        .filter_map(|(_, outcome)| outcome.ok())
        .fold(f64::INFINITY, f64::min);
    let ratio = |time: f64| if time > fastest { time / fastest } else { 1.0 };
    let label_colour = if row.is_input { "#555" } else { "#111" };

    html! {
        text x="-8" y="15" text-anchor="end" fill=(label_colour) { (short(&row.label)) }
        @for (column, backend) in backends.iter().enumerate() {
            @if let Some((_, outcome)) = row.outcomes.iter().find(|(name, _)| name == backend) {
                @let (text, colours) = square(outcome.map(ratio));
                @let left = COLUMN * column;
                rect x=(left) width=(COLUMN - 2) height=(ROW - 2) fill=(colours.fill) {}
                text x=(left + COLUMN / 2 - 1) y="14" text-anchor="middle" font-size="11"
                    fill=(colours.text) { (text) }
            }
        }
    }
}

/// The text and the colours for a ratio.
fn square(ratio: Outcome) -> (String, Colours) {
    match ratio {
        Ok(ratio) => {
            let (_, shade) = SHADES
                .into_iter()
                .find(|&(highest, _)| ratio <= highest)
                .unwrap_or(SHADES[0]);
            let number = match ratio {
                ..9.95 => format!("{ratio:.1}"),
                ..99_999.5 => count(ratio),
                _ => format!("{ratio:.0e}"),
            };
            (number + "×", shade)
        }
        Err(status) if status.is_fault() => (status.name().into(), FAULT),
        Err(status @ (Status::Absent | Status::NotRun)) => (status.name().into(), NOT_MEASURED),
        Err(_) => ("limit".into(), AT_LIMIT),
    }
}

fn short(label: &str) -> String {
    match label.char_indices().nth(LONGEST_LABEL) {
        Some((end, _)) => format!("{}…", &label[..end]),
        None => label.into(),
    }
}

/// The row of a workload, and in a small suite those of its inputs. They show the largest size that
/// some backend solved.
fn rows(sweep: &Sweep, workloads: usize) -> Vec<Row<'_>> {
    let entrants = shown_entrants(sweep);
    let is_solved = |instance: &&Instance| {
        instance
            .cells
            .iter()
            .any(|cell| cell.status == Status::Right)
    };
    let largest = sweep.instances.iter().rfind(is_solved);
    let corpus = largest.and_then(|instance| corpus_by_input(sweep, instance));

    let mut outcomes = Vec::new();
    for &entrant in &entrants {
        let outcome = overall_outcome(sweep, largest, corpus.as_ref(), entrant);
        outcomes.push((&*entrant.backend, outcome));
    }
    let mut rows = vec![Row {
        label: sweep.name.clone(),
        is_input: false,
        outcomes,
    }];

    if let Some(corpus) = &corpus {
        let inputs = corpus.instance.names.len();
        if workloads <= FEW_WORKLOADS && (2..=FEW_INPUTS).contains(&inputs) {
            rows.extend((0..inputs).map(|input| input_row(corpus, &entrants, input)));
        }
    }
    rows
}

/// One entrant for each backend: its first in the scope of the workload's first entrant.
fn shown_entrants(sweep: &Sweep) -> Vec<&Entrant> {
    let entrants = sweep.entrants();
    let first_scope = entrants.first().map(|entrant| entrant.scope);
    entrants
        .into_iter()
        .filter(|entrant| Some(entrant.scope) == first_scope)
        .unique_by(|entrant| &entrant.backend)
        .collect()
}

/// The corpus of an instance, if that went input by input and its inputs have names.
fn corpus_by_input<'a>(sweep: &'a Sweep, instance: &Instance) -> Option<Corpus<'a>> {
    if !sweep.goes_by_input() {
        return None;
    }
    Corpus::all(sweep)
        .into_iter()
        .find(|corpus| std::ptr::eq(corpus.instance, instance) && corpus.is_named())
}

/// An entrant's time at the largest size, which is its PAR-2 if it has a column in the corpus.
/// Without a time, or after a fault at any size, it is the entrant's most severe status.
fn overall_outcome(
    sweep: &Sweep,
    largest: Option<&Instance>,
    corpus: Option<&Corpus>,
    entrant: &Entrant,
) -> Outcome {
    let statuses = sweep.cells(entrant).map(|(_, cell)| cell.status);
    let most_severe = statuses.max().unwrap_or(Status::NotRun);
    let cell = match largest.and_then(|instance| instance.cell(entrant)) {
        Some(cell) if cell.status == Status::Right && !most_severe.is_fault() => cell,
        _ => return Err(most_severe),
    };

    let time = match corpus.and_then(|corpus| corpus.column(entrant)) {
        Some(column) => column.par2(sweep.time_limit()),
        None => cell.median(),
    };
    time.ok_or(most_severe)
}

fn input_row<'a>(corpus: &Corpus, entrants: &[&'a Entrant], input: usize) -> Row<'a> {
    let mut outcomes = Vec::new();
    for &entrant in entrants {
        if let Some(column) = corpus.column(entrant) {
            let run = column.runs[input];
            outcomes.push((&*entrant.backend, run.seconds.ok_or(run.outcome)));
        }
    }

    let name = &corpus.instance.names[input];
    let file_name = name.rsplit('/').next().unwrap_or(name);
    Row {
        label: file_name.into(),
        is_input: true,
        outcomes,
    }
}
