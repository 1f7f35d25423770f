//! How many inputs each backend solves within a given time.

use anyhow::Result;
use itertools::Itertools;

use super::chart::{Axis, Chart, FULL_SIZE, Layer, Plot, Point, SHORTEST_TIME, y_values};
use super::style::{Style, Styles};
use crate::outcome::Status;
use crate::report::corpus::{Column, Corpus};
use crate::report::figures::{count, round_duration};
use crate::report::tables::title;
use crate::results::Sweep;

/// The number of marks on a line that reaches over all inputs.
const MARKS: usize = 10;
const CAPTION: &str = "Cactus plot. The inputs that a backend solved are sorted by its time for \
    each. So a point tells how many it solved in that time or less. Lower and further right is \
    better. The legend has the numbers solved.";

pub fn draw(sweep: &Sweep, corpus: &Corpus, styles: &Styles) -> Result<Option<Plot>> {
    let lengths = corpus.columns.iter().map(|column| column.runs.len());
    let inputs = lengths.max().unwrap_or(0);
    let mut layers = lines(corpus, inputs, styles);
    if layers.iter().all(|layer| layer.line.len() < 2) {
        return Ok(None);
    }
    if let Some(limit) = corpus.limit
        && corpus.has_outcome(Status::Timeout)
    {
        layers.push(Layer::time_limit(limit, [1.0, inputs as f64]));
    }

    let mut title = title(sweep);
    if sweep.has_several_sizes() {
        title += &format!(", {} states", count(corpus.instance.size()));
    }
    let x = Axis {
        title: format!("inputs solved, of {}", count(inputs as f64)),
        range: 0.0..1.02 * inputs as f64,
        is_logarithmic: false,
        label: whole_number,
    };
    let y = Axis::logarithmic("time for one input", y_values(&layers), round_duration);
    let chart = Chart {
        title,
        pixels: FULL_SIZE,
        x,
        y,
        layers,
        radius: 4.0,
    };
    chart.plot("cactus", CAPTION).map(Some)
}

/// A layer for each column. The wide line of the virtual best comes first, so that it lies below
/// the others.
fn lines(corpus: &Corpus, inputs: usize, styles: &Styles) -> Vec<Layer> {
    let columns = corpus.virtual_best().into_iter().chain(corpus.ranked());
    let step = inputs.div_ceil(MARKS);

    let mut layers = Vec::new();
    for (index, column) in columns.enumerate() {
        let line = sorted_times(column);
        // The marks of different lines are staggered, so that lines which coincide both show.
        let first_mark = index * step / corpus.columns.len();
        let marks = line
            .iter()
            .skip(first_mark)
            .step_by(step)
            .chain(line.last())
            .copied()
            .collect();
        let style = match column.entrant {
            Some(entrant) => styles.of(entrant),
            None => Style::VIRTUAL_BEST,
        };
        let label = Some(format!("{}: {}", column.label, count(line.len() as f64)));
        layers.push(Layer {
            style,
            line,
            marks,
            label,
        });
    }
    layers
}

/// A point for each solved input: its rank from the fastest, and its time.
fn sorted_times(column: &Column) -> Vec<Point> {
    let times = column.times().sorted_by(f64::total_cmp);
    times
        .zip(1..)
        .map(|(time, rank)| (f64::from(rank), time.max(SHORTEST_TIME)))
        .collect()
}

/// The label of a count. A tick between two whole numbers has none.
fn whole_number(value: f64) -> String {
    if value.fract() == 0.0 {
        count(value)
    } else {
        String::new()
    }
}
