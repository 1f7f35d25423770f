//! Two backends against each other, input by input.

use anyhow::Result;
use itertools::Itertools;

use super::chart::{Axis, Chart, Layer, Plot};
use super::style::Style;
use crate::report::corpus::{Column, Corpus, Run};
use crate::report::figures::round_duration;
use crate::results::Results;

/// The most plots against built-in backends. Every other backend gets one.
const BUILT_IN: usize = 6;
const CAPTION: &str = "Scatter plots, with a point for each input. Above the diagonal, the backend on the horizontal axis is the faster. \
     An orange square on a dashed border is an input that this side did not solve, mostly by a time-out. \
     A red cross is a wrong answer or a crash.";

/// The first backend of the workload against the others.
pub fn draw(results: &Results, corpus: &Corpus) -> Result<Vec<Plot>> {
    let Some(first) = corpus
        .columns
        .first()
        .filter(|first| corpus.is_named() && first.runs.len() > 1)
    else {
        return Ok(Vec::new());
    };
    let is_guest = |column: &&Column| {
        column
            .entrant
            .is_some_and(|entrant| results.versions.contains_key(&entrant.backend))
    };
    let others = corpus
        .ranked()
        .into_iter()
        .filter(|other| other.entrant != first.entrant);
    let (guests, built_in): (Vec<_>, Vec<_>) = others.partition(is_guest);
    let others = guests
        .into_iter()
        .chain(built_in.into_iter().take(BUILT_IN));
    let has_time = |column: &Column| column.runs.iter().any(|run| run.seconds.is_some());
    others
        .filter(|other| has_time(first) && has_time(other))
        .map(|other| plot(corpus, [first, other]))
        .collect()
}

fn plot(corpus: &Corpus, sides: [&Column; 2]) -> Result<Plot> {
    // All plots of a corpus have the same axes.
    let runs = || corpus.columns.iter().flat_map(|column| &column.runs);
    let times = runs()
        .filter_map(|run| run.seconds)
        .map(|time| time.max(1e-9));
    let (least, most) = times.minmax().into_option().unwrap_or((1.0, 1.0));
    let has_border = runs().any(|run| run.seconds.is_none());
    let border = corpus
        .limit
        .filter(|&limit| limit >= most)
        .unwrap_or(2.0 * most);
    let (least, most) = (least / 1.2, if has_border { border } else { 1.2 * most });

    let (mut solved, mut unsolved, mut faults, mut ahead) =
        (Vec::new(), Vec::new(), Vec::new(), [0; 2]);
    for (x, y) in sides[0].runs.iter().zip(&sides[1].runs) {
        let at = |run: &Run| run.seconds.map_or(border, |time| time.max(1e-9));
        let point = (at(x), at(y));
        match (x.seconds, y.seconds) {
            _ if x.outcome.is_fault() || y.outcome.is_fault() => faults.push(point),
            (Some(_), Some(_)) => solved.push(point),
            _ => unsolved.push(point),
        }
        ahead[0] += usize::from(point.0 < point.1);
        ahead[1] += usize::from(point.1 < point.0);
    }
    let mut layers = vec![Layer::line(
        Style {
            is_dashed: false,
            ..Style::GUIDE
        },
        vec![(least, least), (most, most)],
    )];
    layers.extend(has_border.then(|| {
        Layer::line(
            Style::GUIDE,
            vec![(least, border), (border, border), (border, least)],
        )
    }));
    let [circle, square] = [0, 1].map(|number| Style::numbered(number).shape);
    layers.extend([
        Layer::marks(
            Style {
                shape: circle,
                ..Style::numbered(2)
            },
            solved,
        ),
        Layer::marks(
            Style {
                shape: square,
                ..Style::numbered(3)
            },
            unsolved,
        ),
        Layer::marks(
            Style {
                colour: plotters::style::RGBColor(200, 0, 0),
                ..Style::numbered(0).crossed()
            },
            faults,
        ),
    ]);
    let [x, y] = sides.map(|side| Axis::logarithmic(&side.label, [least, most], round_duration));
    let title = format!(
        "{} ahead on {}, behind on {}",
        sides[0].label, ahead[0], ahead[1]
    );
    let name = |side: &Column| {
        side.label
            .split(|c: char| !c.is_ascii_alphanumeric())
            .filter(|word| !word.is_empty())
            .join("-")
    };
    let kind = format!("scatter-{:.60}-{:.60}", name(sides[0]), name(sides[1]));
    Chart {
        title,
        pixels: (370, 360),
        x,
        y,
        layers,
        radius: 3.5,
    }
    .plot(kind, CAPTION)
}
