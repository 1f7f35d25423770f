//! How many inputs each backend solves within a given time.

use anyhow::Result;
use itertools::Itertools;

use super::chart::{Axis, Chart, Layer, Plot, values};
use super::style::{Style, Styles};
use crate::outcome::Status;
use crate::report::corpus::{Column, Corpus};
use crate::report::figures::{count, round_duration};
use crate::report::tables::title;
use crate::results::Sweep;

/// The marks on a line over all inputs.
const MARKS: usize = 10;

pub fn draw(sweep: &Sweep, corpus: &Corpus, styles: &Styles) -> Result<Option<Plot>> {
    let inputs = corpus
        .columns
        .iter()
        .map(|column| column.runs.len())
        .max()
        .unwrap_or(0);
    let layer = |(index, column): (usize, &Column)| {
        let times = column
            .runs
            .iter()
            .filter_map(|run| run.seconds)
            .sorted_by(f64::total_cmp);
        let line = (1..)
            .map(f64::from)
            .zip(times.map(|time| time.max(1e-9)))
            .collect_vec();
        // The marks of different lines are staggered, so that lines which coincide both show.
        let step = inputs.div_ceil(MARKS);
        let marks = line
            .iter()
            .skip(index * step / corpus.columns.len())
            .step_by(step)
            .chain(line.last())
            .copied()
            .collect();
        let style = column
            .entrant
            .map_or(Style::VIRTUAL_BEST, |entrant| styles.of(entrant));
        let label = format!("{}: {}", column.label, count(line.len() as f64));
        Layer {
            marks,
            ..Layer::line(style, line)
        }
        .labelled(label)
    };
    let best = corpus
        .columns
        .iter()
        .filter(|column| column.entrant.is_none());
    let mut layers = best
        .chain(corpus.ranked())
        .enumerate()
        .map(layer)
        .collect_vec();
    if layers.iter().all(|layer| layer.line.len() < 2) {
        return Ok(None);
    }
    if let Some(limit) = corpus.limit.filter(|_| {
        corpus
            .columns
            .iter()
            .any(|column| column.count(Status::Timeout) > 0)
    }) {
        let line = vec![(1.0, limit), (inputs as f64, limit)];
        layers.push(
            Layer::line(Style::GUIDE, line)
                .labelled(format!("the limit of {}", round_duration(limit))),
        );
    }
    let whole = |value: f64| {
        if value.fract() == 0.0 {
            count(value)
        } else {
            String::new()
        }
    };
    let title_of_x = format!("inputs solved, of {}", count(inputs as f64));
    let x = Axis {
        title: title_of_x,
        range: (0.0, 1.02 * inputs as f64),
        is_logarithmic: false,
        label: whole,
    };
    let y = Axis::logarithmic(
        "time for one input",
        values(&layers, |point| point.1),
        round_duration,
    );
    let size = if sweep.instances.len() > 1 {
        format!(", {} states", count(corpus.instance.size()))
    } else {
        String::new()
    };
    let caption = "Cactus plot. The inputs that a backend solved are sorted by its time for each. So a point tells how many \
                   it solved in that time or less. Lower and further right is better. The legend has the numbers solved.";
    Chart {
        title: title(sweep) + &size,
        pixels: (660, 430),
        x,
        y,
        layers,
        radius: 4.0,
    }
    .plot("cactus", caption)
    .map(Some)
}
