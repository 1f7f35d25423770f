//! Time and memory against size.

use anyhow::Result;
use itertools::Itertools;

use super::chart::{Axis, Chart, FULL_SIZE, Layer, Plot, Point, x_values, y_values};
use super::style::{Shape, Style, Styles};
use crate::outcome::Status;
use crate::report::figures::{count, round_duration};
use crate::report::tables::title;
use crate::results::{Cell, Entrant, Instance, Sweep};

// A memory plot is drawn only if some backend's peak grows by this factor, and by this many MiB.
const NOTABLE_GROWTH_FACTOR: f64 = 3.0;
const NOTABLE_GROWTH_MIB: f64 = 32.0;

/// The crosses of time-outs at one size stand side by side, each at this many times the size of the
/// one before.
const CROSS_SPACING: f64 = 1.16;

const TIME_CAPTION: &str = "Time against size, both on log scales. A point is the median of the \
    runs, as in the tables, and its bar reaches from the fastest run to the slowest. A line that \
    ends without a cross has met another limit, or the largest size.";
const MEMORY_CAPTION: &str = "Peak resident memory of the backend's process, with its input. The \
    flat part is the process itself.";

/// Where a backend has timed out.
struct TimeOut {
    style: Style,
    /// Its point at the size before, if it has one.
    last_solved: Option<Point>,
    cross: Point,
}

pub fn time(sweep: &Sweep, styles: &Styles) -> Result<Option<Plot>> {
    let mut layers = Vec::new();
    let mut time_outs = Vec::new();
    for entrant in sweep.entrants() {
        let style = styles.of(entrant);
        let mut points = Vec::new();
        for (instance, cell) in sweep.cells(entrant) {
            let size = instance.size();
            if let Some(median) = cell.median()
                && let Some((&least, &most)) = cell.seconds.iter().minmax().into_option()
            {
                points.push((size, median));
                let bar = vec![(size, least), (size, most)];
                layers.push(Layer::line(style.solid().with_width(1), bar));
            } else if cell.status == Status::Timeout
                && let Some(limit) = sweep.time_limit()
            {
                time_outs.push(TimeOut {
                    style,
                    last_solved: points.last().copied(),
                    cross: (cross_position(instance, entrant), limit),
                });
            }
        }
        if !points.is_empty() {
            layers.push(Layer::marked_line(style, points).labelled(label(sweep, entrant)));
        }
    }
    if layers.iter().all(|layer| layer.marks.len() < 2) {
        return Ok(None);
    }

    if let Some(limit) = sweep.time_limit()
        && !time_outs.is_empty()
    {
        layers.extend(time_out_layers(sweep, limit, time_outs));
    }
    let chart = chart(
        sweep,
        layers,
        "time for all inputs of a size",
        round_duration,
    );
    chart.plot("scaling", TIME_CAPTION).map(Some)
}

/// Where on the axis of sizes an entrant's time-out is drawn.
fn cross_position(instance: &Instance, entrant: &Entrant) -> f64 {
    let crosses_before = instance
        .cells
        .iter()
        .take_while(|cell| cell.entrant != *entrant)
        .filter(|cell| cell.status == Status::Timeout)
        .count();
    instance.size() * CROSS_SPACING.powi(crosses_before as i32)
}

/// An entrant's name in the legend, with its fitted growth and the growth that theory expects.
fn label(sweep: &Sweep, entrant: &Entrant) -> String {
    let mut label = sweep.label(entrant);
    if let Some(growth) = sweep.growth(entrant) {
        label += &format!(": {growth}");
        if let Some(theory) = sweep.theory.get(&entrant.backend) {
            label += &format!(" (theory {theory})");
        }
    }
    label
}

/// The line of the limit, the legend's entry for crosses, and a dashed line to a cross for each
/// time-out.
fn time_out_layers(sweep: &Sweep, limit: f64, time_outs: Vec<TimeOut>) -> Vec<Layer> {
    let crossed = |style: Style| style.with_shape(Shape::Cross).with_width(2);
    let sizes = sweep.instances.iter().map(Instance::size);
    let mut layers = vec![
        Layer::time_limit(limit, sizes.filter(|&size| size > 0.0)),
        Layer::marks(crossed(Style::GUIDE), Vec::new()).labelled("timed out".into()),
    ];

    for time_out in time_outs {
        let line = time_out.last_solved.into_iter().chain([time_out.cross]);
        layers.push(Layer::line(
            time_out.style.dashed().with_width(1),
            line.collect(),
        ));
        layers.push(Layer::marks(crossed(time_out.style), vec![time_out.cross]));
    }
    layers
}

pub fn memory(sweep: &Sweep, styles: &Styles) -> Result<Option<Plot>> {
    let point = |(instance, cell): (&Instance, &Cell)| {
        let mebibytes = cell.typical.peak_bytes? as f64 / f64::from(1 << 20);
        Some((instance.size(), mebibytes))
    };
    let mut layers = Vec::new();
    for entrant in sweep.entrants() {
        let points = sweep.cells(entrant).filter_map(point).collect_vec();
        if points.len() > 1 {
            let layer = Layer::marked_line(styles.of(entrant), points);
            layers.push(layer.labelled(sweep.label(entrant)));
        }
    }
    if !layers.iter().any(|layer| grows_notably(&layer.line)) {
        return Ok(None);
    }

    let chart = chart(sweep, layers, "peak memory in MiB", count);
    chart.plot("memory", MEMORY_CAPTION).map(Some)
}

fn grows_notably(memory: &[Point]) -> bool {
    let &[(_, first), .., (_, last)] = memory else {
        return false;
    };
    last > NOTABLE_GROWTH_FACTOR * first && last > first + NOTABLE_GROWTH_MIB
}

fn chart(sweep: &Sweep, layers: Vec<Layer>, y_title: &str, y_label: fn(f64) -> String) -> Chart {
    let x = Axis::logarithmic("states of an automaton", x_values(&layers), count);
    let y = Axis::logarithmic(y_title, y_values(&layers), y_label);
    Chart {
        title: title(sweep),
        pixels: FULL_SIZE,
        x,
        y,
        layers,
        radius: 4.0,
    }
}
