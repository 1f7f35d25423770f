//! Who wins where: a grid of workloads and backends, shaded by how far each is behind the fastest.

use itertools::Itertools;
use maud::{Markup, html};

use crate::outcome::Status;
use crate::report::corpus::Corpus;
use crate::report::figures::count;
use crate::results::{Results, Sweep};

/// A suite of so few workloads also gets a row for each input of those that have so few.
const FEW_WORKLOADS: usize = 3;
const FEW_INPUTS: usize = 60;
/// Longer labels are cut.
const LONGEST_LABEL: usize = 44;

// In pixels. A letter of the font is about so wide.
const LETTER: usize = 7;
const ROW: usize = 22;
const COLUMN: usize = 54;

/// The ratio up to which each shade is used, and the colours of the square and its text. One hue suits every eye.
const SHADES: [(f64, &str, &str); 5] = [
    (1.05, "#08417e", "#fff"),
    (2.0, "#3b82c4", "#fff"),
    (10.0, "#9cc4e4", "#111"),
    (100.0, "#d3e4f3", "#111"),
    (f64::INFINITY, "#edf3fa", "#111"),
];

/// A backend's time, or why it has none.
type Outcome = Result<f64, Status>;

struct Row<'a> {
    label: String,
    is_input: bool,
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
        .map(|outcome| outcome.0)
        .unique()
        .collect_vec();
    let longest = |labels: &mut dyn Iterator<Item = &str>| {
        labels
            .map(|label| short(label).chars().count())
            .max()
            .unwrap_or(0)
    };
    let left = LETTER * longest(&mut rows.iter().map(|row| &*row.label)) + 16;
    // The names of the backends lean at 45 degrees.
    let top = LETTER * longest(&mut backends.iter().copied()) * 7 / 10 + 20;
    let width = left + COLUMN * backends.len() + top;
    let height = top + ROW * rows.len() + 4;
    let svg = html! {
        svg xmlns="http://www.w3.org/2000/svg" width=(width) height=(height) viewBox={ "0 0 " (width) " " (height) }
            font-family="sans-serif" font-size="12" role="img" {
            title { "Who wins where" }
            rect width=(width) height=(height) fill="#fff" {}
            @for (column, backend) in backends.iter().enumerate() {
                text transform={ "translate(" (left + COLUMN * column + COLUMN / 2) " " (top - 6) ") rotate(-45)" } { (short(backend)) }
            }
            @for (position, row) in rows.iter().enumerate() {
                g transform={ "translate(" (left) " " (top + ROW * position) ")" } { (draw(row, &backends)) }
            }
        }
    };
    svg.into_string()
}

fn draw(row: &Row, backends: &[&str]) -> Markup {
    let fastest = row
        .outcomes
        .iter()
        .filter_map(|(_, outcome)| outcome.ok())
        .fold(f64::INFINITY, f64::min);
    html! {
        text x="-8" y="15" text-anchor="end" fill=(if row.is_input { "#555" } else { "#111" }) { (short(&row.label)) }
        @for (column, backend) in backends.iter().enumerate() {
            @if let Some((_, outcome)) = row.outcomes.iter().find(|outcome| outcome.0 == *backend) {
                @let (text, fill, ink) = square(outcome.map(|time| if time > fastest { time / fastest } else { 1.0 }));
                rect x=(COLUMN * column) width=(COLUMN - 2) height=(ROW - 2) fill=(fill) {}
                text x=(COLUMN * column + COLUMN / 2 - 1) y="14" text-anchor="middle" font-size="11" fill=(ink) { (text) }
            }
        }
    }
}

/// The text and the colours for a ratio.
fn square(ratio: Outcome) -> (String, &'static str, &'static str) {
    match ratio {
        Ok(ratio) => {
            let (_, fill, ink) = SHADES
                .into_iter()
                .find(|shade| ratio <= shade.0)
                .unwrap_or(SHADES[0]);
            let number = match ratio {
                ..9.95 => format!("{ratio:.1}"),
                ..99_999.5 => count(ratio),
                _ => format!("{ratio:.0e}"),
            };
            (number + "×", fill, ink)
        }
        Err(status) if status.is_fault() => (status.name().into(), "#b3261e", "#fff"),
        Err(status @ (Status::Absent | Status::NotRun)) => {
            (status.name().into(), "#f4f4f4", "#777")
        }
        Err(_) => ("limit".into(), "#fdf3d7", "#555"),
    }
}

fn short(label: &str) -> String {
    match label.char_indices().nth(LONGEST_LABEL) {
        Some((end, _)) => format!("{}…", &label[..end]),
        None => label.into(),
    }
}

/// A backend with several scopes or numbers of threads is shown by the first.
fn rows(sweep: &Sweep, workloads: usize) -> Vec<Row<'_>> {
    let entrants = sweep.entrants();
    let first_scope = entrants.first().map(|entrant| entrant.scope);
    let of_scope = entrants
        .into_iter()
        .filter(|entrant| Some(entrant.scope) == first_scope);
    let entrants = of_scope.unique_by(|entrant| &entrant.backend).collect_vec();
    let largest = sweep.instances.iter().rfind(|instance| {
        instance
            .cells
            .iter()
            .any(|cell| cell.status == Status::Right)
    });
    let corpus = Corpus::all(sweep)
        .into_iter()
        .find(|corpus| largest.is_some_and(|largest| std::ptr::eq(corpus.instance, largest)));
    let corpus = corpus.filter(|corpus| sweep.goes_by_input() && corpus.is_named());
    let column_of = |entrant| {
        corpus
            .as_ref()?
            .columns
            .iter()
            .find(|column| column.entrant == Some(entrant))
    };

    let overall = |entrant| {
        let gravest = sweep
            .cells(entrant)
            .map(|(_, cell)| cell.status)
            .max()
            .unwrap_or(Status::NotRun);
        let cell = largest
            .and_then(|instance| instance.cell(entrant))
            .filter(|cell| cell.status == Status::Right);
        let time = match column_of(entrant) {
            Some(column) => cell.and(column.par2(sweep.time_limit())),
            None => cell.and_then(|cell| cell.median()),
        };
        time.filter(|_| !gravest.is_fault()).ok_or(gravest)
    };
    let outcomes = entrants
        .iter()
        .map(|&entrant| (&*entrant.backend, overall(entrant)))
        .collect();
    let mut rows = vec![Row {
        label: sweep.name.clone(),
        is_input: false,
        outcomes,
    }];

    let names = corpus
        .as_ref()
        .map_or(&[][..], |corpus| &corpus.instance.names);
    if workloads <= FEW_WORKLOADS && (2..=FEW_INPUTS).contains(&names.len()) {
        rows.extend(names.iter().enumerate().map(|(input, name)| {
            let runs = entrants
                .iter()
                .filter_map(|&entrant| Some((&*entrant.backend, column_of(entrant)?.runs[input])));
            let outcomes = runs
                .map(|(backend, run)| (backend, run.seconds.ok_or(run.outcome)))
                .collect();
            Row {
                label: name.rsplit('/').next().unwrap_or(name).into(),
                is_input: true,
                outcomes,
            }
        }));
    }
    rows
}
