//! Two backends against each other, input by input.

use anyhow::Result;
use itertools::Itertools;
use plotters::style::RGBColor;

use super::chart::{Axis, Chart, Layer, Plot, Point, SHORTEST_TIME};
use super::style::{Shape, Style};
use crate::report::corpus::{Column, Corpus, Run};
use crate::report::figures::{ascii_words, round_duration};
use crate::results::Results;

/// The most plots against built-in backends. Every other backend gets one.
const MAX_BUILT_IN: usize = 6;
/// The diagonal reaches past the times by this factor.
const MARGIN: f64 = 1.2;
const CAPTION: &str = "Scatter plots, with a point for each input. Above the diagonal, the \
    backend on the horizontal axis is the faster. An orange square on a dashed border is an input \
    that this side did not solve, mostly by a time-out. A red cross is a wrong answer or a crash.";

/// The first backend of the workload against the others.
pub fn draw(results: &Results, corpus: &Corpus) -> Result<Vec<Plot>> {
    let has_time = |column: &Column| column.times().next().is_some();
    let first = match corpus.columns.first() {
        Some(first) if corpus.is_named() && first.runs.len() > 1 && has_time(first) => first,
        _ => return Ok(Vec::new()),
    };

    // Only a backend that is not built in has a version of its own.
    let is_external = |column: &&Column| {
        column
            .entrant
            .is_some_and(|entrant| results.versions.contains_key(&entrant.backend))
    };
    let (external, mut built_in): (Vec<_>, Vec<_>) = corpus
        .ranked()
        .into_iter()
        .filter(|other| other.entrant != first.entrant)
        .partition(is_external);
    built_in.truncate(MAX_BUILT_IN);

    let extent = Extent::of(corpus);
    external
        .into_iter()
        .chain(built_in)
        .filter(|other| has_time(other))
        .map(|other| plot(&extent, first, other))
        .collect()
}

/// The times that both axes cover. All plots of a corpus have the same.
struct Extent {
    least: f64,
    most: f64,
    /// Whether some input was not solved. Such an input is drawn at `most`, on a dashed border.
    has_border: bool,
}

impl Extent {
    fn of(corpus: &Corpus) -> Self {
        let times = corpus
            .runs()
            .filter_map(|run| run.seconds)
            .map(|time| time.max(SHORTEST_TIME));
        let (fastest, slowest) = times.minmax().into_option().unwrap_or((1.0, 1.0));

        let has_border = corpus.runs().any(|run| run.seconds.is_none());
        let most = match corpus.limit {
            _ if !has_border => MARGIN * slowest,
            Some(limit) if limit >= slowest => limit,
            _ => 2.0 * slowest,
        };
        Self {
            least: fastest / MARGIN,
            most,
            has_border,
        }
    }

    fn position(&self, run: &Run) -> f64 {
        run.seconds
            .map_or(self.most, |time| time.max(SHORTEST_TIME))
    }

    /// The diagonal, and the border if there is one.
    fn guides(&self) -> Vec<Layer> {
        let Self { least, most, .. } = *self;
        let diagonal = vec![(least, least), (most, most)];
        let mut layers = vec![Layer::line(Style::GUIDE.solid(), diagonal)];
        if self.has_border {
            let border = vec![(least, most), (most, most), (most, least)];
            layers.push(Layer::line(Style::GUIDE, border));
        }
        layers
    }
}

/// A point for each input, by how the two backends did on it.
#[derive(Default)]
struct Points {
    solved: Vec<Point>,
    unsolved: Vec<Point>,
    faults: Vec<Point>,
}

impl Points {
    fn new(extent: &Extent, x_side: &Column, y_side: &Column) -> Self {
        let mut points = Self::default();
        for (x, y) in x_side.runs.iter().zip(&y_side.runs) {
            let point = (extent.position(x), extent.position(y));
            if x.outcome.is_fault() || y.outcome.is_fault() {
                points.faults.push(point);
            } else if x.seconds.is_some() && y.seconds.is_some() {
                points.solved.push(point);
            } else {
                points.unsolved.push(point);
            }
        }
        points
    }

    fn all(&self) -> impl Iterator<Item = &Point> {
        self.solved.iter().chain(&self.unsolved).chain(&self.faults)
    }

    fn into_layers(self) -> [Layer; 3] {
        let blue_circle = Style::numbered(2).with_shape(Shape::Circle);
        let orange_square = Style::numbered(3).with_shape(Shape::SQUARE);
        let red_cross = Style {
            colour: RGBColor(200, 0, 0),
            ..Style::numbered(0).with_shape(Shape::Cross)
        };
        [
            Layer::marks(blue_circle, self.solved),
            Layer::marks(orange_square, self.unsolved),
            Layer::marks(red_cross, self.faults),
        ]
    }
}

fn plot(extent: &Extent, x_side: &Column, y_side: &Column) -> Result<Plot> {
    let points = Points::new(extent, x_side, y_side);
    let ahead = points.all().filter(|(x, y)| x < y).count();
    let behind = points.all().filter(|(x, y)| x > y).count();
    let mut layers = extent.guides();
    layers.extend(points.into_layers());

    let axis =
        |side: &Column| Axis::logarithmic(&side.label, [extent.least, extent.most], round_duration);
    let chart = Chart {
        title: format!("{} ahead on {ahead}, behind on {behind}", x_side.label),
        pixels: (370, 360),
        x: axis(x_side),
        y: axis(y_side),
        layers,
        radius: 3.5,
    };

    let name = |side: &Column| ascii_words(&side.label).join("-");
    let kind = format!("scatter-{:.60}-{:.60}", name(x_side), name(y_side));
    chart.plot(kind, CAPTION)
}
