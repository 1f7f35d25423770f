//! The plots, as SVG.

use anyhow::Result;
use itertools::Itertools;
use plotters::coord::ranged1d::ValueFormatter;
use plotters::prelude::*;

use super::tables::{count, duration};
use crate::results::{Cell, Entrant, Instance, Results, Sweep};

const CHART: (u32, u32) = (640, 400);
const LEGEND_WIDTH: u32 = 330;
const FONT: &str = "sans-serif";
/// Paul Tol's muted scheme and three darker hues, which colour-blind readers can tell apart.
const COLOURS: [u32; 12] = [
    0x000000, 0xcc6677, 0x332288, 0xddaa33, 0x117733, 0x33aadd, 0x882255, 0x44aa99, 0x999933, 0xaa4499,
    0xee6622, 0x777777,
];

pub struct Plot {
    /// What it shows, for its file name.
    pub kind: &'static str,
    pub caption: &'static str,
    pub svg: String,
}

struct Series {
    label: String,
    /// A backend has one colour throughout a report.
    style: usize,
    points: Points,
}

type Points = Vec<(f64, f64)>;

/// What an axis measures, and how a value on it is written.
type Axis = (&'static str, fn(f64) -> String);

/// The plots for which a workload has data.
pub fn draw(results: &Results, sweep: &Sweep) -> Result<Vec<Plot>> {
    let everyone = results
        .workloads
        .iter()
        .flat_map(Sweep::entrants)
        .map(|entrant| &entrant.backend)
        .unique()
        .collect_vec();
    let series = |describe: &dyn Fn(&Entrant) -> (String, Points)| {
        let entrants = sweep.entrants();
        let one = |(index, entrant): (usize, &&Entrant)| {
            let (note, mut points) = describe(entrant);
            points.retain(|&(x, y)| x.is_normal() && y.is_normal() && x.min(y) > 0.0);
            let variants = entrants[..index].iter().filter(|other| other.backend == entrant.backend).count();
            let style =
                everyone.iter().position(|&name| *name == entrant.backend).unwrap_or(0) + 10 * variants;
            Series { label: sweep.label(entrant) + &note, style, points }
        };
        entrants.iter().enumerate().map(one).filter(|series| series.points.len() > 1).collect_vec()
    };

    let scaling = series(&|entrant| {
        let theory = sweep
            .theory
            .get(&entrant.backend)
            .map(|theory| format!(" (theory {theory})"))
            .unwrap_or_default();
        (
            sweep.growth(entrant).map(|growth| format!(": {growth}{theory}")).unwrap_or_default(),
            sweep.times(entrant),
        )
    });
    let memory = series(&|entrant| {
        let point = |(instance, cell): (&Instance, &Cell)| {
            Some((instance.size(), cell.typical.peak_bytes? as f64 / f64::from(1 << 20)))
        };
        (String::new(), sweep.cells(entrant).filter_map(point).collect())
    });
    let cactus = series(&|entrant| {
        let each = sweep.instances.iter().exactly_one().ok().and_then(|instance| instance.cell(entrant));
        let each = each.map_or(&[][..], |cell| &cell.typical.each);
        let totals =
            each.iter().scan(0.0, |total, &time| Some(*total + f64::from(time)).inspect(|&sum| *total = sum));
        // A few hundred points draw the same curve.
        let is_drawn =
            |solved: usize| solved == 1 || (each.len() - solved).is_multiple_of(each.len() / 300 + 1);
        let points = (1..)
            .zip(totals)
            .filter(|&(solved, _)| is_drawn(solved))
            .map(|(solved, total)| (solved as f64, total));
        (format!(": {} solved", count(each.len() as f64)), points.collect())
    });

    let states: Axis = ("states", count);
    let plots = [
        (
            "scaling",
            "Median time against size, both on log scales, with the growth fitted to the four largest sizes.",
            scaling,
            states,
            ("time for each automaton", round_duration as fn(f64) -> String),
        ),
        (
            "memory",
            "Peak resident memory of the process, the input included.",
            memory,
            states,
            ("peak memory, MiB", count),
        ),
        (
            "cactus",
            "The time to solve the easiest so many inputs. Lower and further right is better.",
            cactus,
            ("inputs solved", count),
            ("total time", round_duration),
        ),
    ];
    let drawn = plots.into_iter().filter(|plot| !plot.2.is_empty()).map(|(kind, caption, series, x, y)| {
        let (least, most) = extent(&series, |point| point.0);
        let title = format!("{} ({})", sweep.name, sweep.task.name());
        let svg = if kind == "cactus" {
            chart(&title, &series, 0.0..1.02 * most, x, y, false)
        } else {
            chart(&title, &series, (least / 1.3..most * 1.3).log_scale(), x, y, true)
        };
        Ok(Plot { kind, caption, svg: svg? })
    });
    drawn.collect()
}

fn round_duration(seconds: f64) -> String {
    duration(seconds).replace(".00 ", " ").replace(".0 ", " ")
}

fn extent(series: &[Series], coordinate: fn(&(f64, f64)) -> f64) -> (f64, f64) {
    series
        .iter()
        .flat_map(|series| &series.points)
        .map(coordinate)
        .minmax()
        .into_option()
        .unwrap_or((1.0, 1.0))
}

fn chart<X>(title: &str, series: &[Series], across: X, x: Axis, y: Axis, marks: bool) -> Result<String>
where
    X: plotters::coord::ranged1d::AsRangedCoord<Value = f64, CoordDescType: ValueFormatter<f64>>,
{
    // XML has no way to write most control characters.
    let plain = |text: &str| text.replace(char::is_control, " ");
    let (mut svg, (least, most)) = (String::new(), extent(series, |point| point.1));
    let height = CHART.1.max(70 + 20 * series.len() as u32);
    let canvas = SVGBackend::with_string(&mut svg, (CHART.0 + LEGEND_WIDTH, height)).into_drawing_area();
    canvas.fill(&WHITE)?;
    let (left, legend) = canvas.split_horizontally(CHART.0);
    let decades = 10f64.powf(least.log10().floor())..10f64.powf(most.log10().floor() + 1.0);
    let mut chart = ChartBuilder::on(&left)
        .caption(plain(title), (FONT, 20))
        .margin(12)
        .x_label_area_size(44)
        .y_label_area_size(76)
        .build_cartesian_2d(across, decades.log_scale())?;
    chart
        .configure_mesh()
        .label_style((FONT, 15))
        .light_line_style(TRANSPARENT)
        .bold_line_style(BLACK.mix(0.12))
        .x_labels(8)
        .x_desc(x.0)
        .y_desc(y.0)
        .x_label_formatter(&|&value| x.1(value))
        .y_label_formatter(&|&value| y.1(value))
        .draw()?;
    for (series, top) in series.iter().zip((52..).step_by(20)) {
        let [_, red, green, blue] = COLOURS[series.style % COLOURS.len()].to_be_bytes();
        let (colour, is_filled) = (RGBColor(red, green, blue), series.style % 2 == 0);
        let mark = if is_filled { colour.filled() } else { colour.stroke_width(2) };
        chart.draw_series(LineSeries::new(series.points.iter().copied(), colour.stroke_width(2)))?;
        legend.draw(&PathElement::new([(0, top), (24, top)], colour.stroke_width(2)))?;
        legend.draw(&Text::new(plain(&series.label), (32, top - 6), (FONT, 16)))?;
        if marks {
            chart.draw_series(series.points.iter().map(|&point| Circle::new(point, 3, mark)))?;
            legend.draw(&Circle::new((12, top), 3, mark))?;
        }
    }
    canvas.present()?;
    drop(chart);
    drop((left, legend, canvas));
    Ok(svg)
}
