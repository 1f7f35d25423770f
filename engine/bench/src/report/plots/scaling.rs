//! Time and memory against size.

use anyhow::Result;
use itertools::Itertools;

use super::chart::{Axis, Chart, Layer, Plot, Point, values};
use super::style::{Style, Styles};
use crate::outcome::Status;
use crate::report::figures::{count, round_duration};
use crate::report::tables::title;
use crate::results::{Cell, Instance, Sweep};

/// A memory plot is drawn if some backend's peak grows by so many times, and by so many MiB.
const NOTABLE_GROWTH: (f64, f64) = (3.0, 32.0);

fn chart(sweep: &Sweep, layers: Vec<Layer>, y: (&str, fn(f64) -> String)) -> Chart {
    let x = Axis::logarithmic(
        "states of an automaton",
        values(&layers, |point| point.0),
        count,
    );
    let y = Axis::logarithmic(y.0, values(&layers, |point| point.1), y.1);
    Chart {
        title: title(sweep),
        pixels: (660, 430),
        x,
        y,
        layers,
        radius: 4.0,
    }
}

pub fn time(sweep: &Sweep, styles: &Styles) -> Result<Option<Plot>> {
    let (mut layers, mut late) = (Vec::new(), Vec::new());
    for entrant in sweep.entrants() {
        let (style, mut points) = (styles.of(entrant), Vec::new());
        for (instance, cell) in sweep.cells(entrant) {
            if let (Some(median), Some((&least, &most))) =
                (cell.median(), cell.seconds.iter().minmax().into_option())
            {
                points.push((instance.size(), median));
                let bar = vec![(instance.size(), least), (instance.size(), most)];
                layers.push(Layer::line(
                    Style {
                        is_dashed: false,
                        width: 1,
                        ..style
                    },
                    bar,
                ));
            } else if let (Status::Timeout, Some(limit)) = (cell.status, sweep.time_limit()) {
                // Crosses at one size stand side by side.
                let before = instance
                    .cells
                    .iter()
                    .take_while(|other| other.entrant != *entrant);
                let shift = before
                    .filter(|other| other.status == Status::Timeout)
                    .count();
                let end = (instance.size() * 1.16f64.powi(shift as i32), limit);
                let line = points.last().copied().into_iter().chain([end]).collect();
                late.push(Layer {
                    marks: vec![end],
                    ..Layer::line(
                        Style {
                            is_dashed: true,
                            width: 1,
                            ..style
                        },
                        line,
                    )
                });
            }
        }
        let theory = sweep
            .theory
            .get(&entrant.backend)
            .map(|theory| format!(" (theory {theory})"))
            .unwrap_or_default();
        let growth = sweep
            .growth(entrant)
            .map(|growth| format!(": {growth}{theory}"))
            .unwrap_or_default();
        if !points.is_empty() {
            layers.push(
                Layer {
                    marks: points.clone(),
                    ..Layer::line(style, points)
                }
                .labelled(sweep.label(entrant) + &growth),
            );
        }
    }
    if layers.iter().all(|layer| layer.marks.len() < 2) {
        return Ok(None);
    }
    if let Some(limit) = sweep.time_limit().filter(|_| !late.is_empty()) {
        let sizes = sweep
            .instances
            .iter()
            .map(Instance::size)
            .filter(|&size| size > 0.0);
        let line = sizes.map(|size| (size, limit)).collect();
        layers.push(
            Layer::line(Style::GUIDE, line)
                .labelled(format!("the limit of {}", round_duration(limit))),
        );
        layers.push(
            Layer::marks(
                Style {
                    width: 2,
                    ..Style::GUIDE.crossed()
                },
                Vec::new(),
            )
            .labelled("timed out".into()),
        );
        for Layer {
            style, line, marks, ..
        } in late
        {
            layers.extend([
                Layer::line(style, line),
                Layer::marks(
                    Style {
                        width: 2,
                        ..style.crossed()
                    },
                    marks,
                ),
            ]);
        }
    }
    let caption = "Time against size, both on log scales. A point is the median of the runs, as in the tables, and its bar reaches \
                   from the fastest run to the slowest. A line that ends without a cross has met another limit, or the largest size.";
    chart(
        sweep,
        layers,
        ("time for all inputs of a size", round_duration),
    )
    .plot("scaling", caption)
    .map(Some)
}

pub fn memory(sweep: &Sweep, styles: &Styles) -> Result<Option<Plot>> {
    let point = |(instance, cell): (&Instance, &Cell)| {
        Some((
            instance.size(),
            cell.typical.peak_bytes? as f64 / f64::from(1 << 20),
        ))
    };
    let layer = |entrant| {
        let points: Vec<Point> = sweep.cells(entrant).filter_map(point).collect();
        Layer {
            marks: points.clone(),
            ..Layer::line(styles.of(entrant), points)
        }
        .labelled(sweep.label(entrant))
    };
    let layers = sweep
        .entrants()
        .into_iter()
        .map(layer)
        .filter(|layer| layer.line.len() > 1)
        .collect_vec();
    let grows = |layer: &Layer| {
        let (first, last) = (layer.line[0].1, layer.line[layer.line.len() - 1].1);
        last > NOTABLE_GROWTH.0 * first && last > first + NOTABLE_GROWTH.1
    };
    if !layers.iter().any(grows) {
        return Ok(None);
    }
    let caption = "Peak resident memory of the backend's process, with its input. The flat part is the process itself.";
    chart(sweep, layers, ("peak memory in MiB", count))
        .plot("memory", caption)
        .map(Some)
}
