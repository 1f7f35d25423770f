//! The plots, as SVG. One that would say nothing is not drawn.

mod cactus;
mod chart;
mod overview;
mod scaling;
mod scatter;
mod style;

use anyhow::Result;

pub use self::chart::Plot;
pub use self::overview::overview;
use self::style::Styles;
use super::corpus::Corpus;
use crate::results::{Results, Sweep};

/// Times below this many seconds are mostly those of reading the clock.
const RESOLUTION: f64 = 2e-6;

/// Whether the times of single inputs mean anything.
fn is_resolved(corpus: &Corpus) -> bool {
    let runs = || corpus.columns.iter().flat_map(|column| &column.runs);
    20 * runs()
        .filter(|run| run.seconds.is_none_or(|time| time > RESOLUTION))
        .count()
        > runs().count()
}

pub fn draw(results: &Results, sweep: &Sweep) -> Result<Vec<Plot>> {
    let styles = Styles::new(results, sweep);
    let mut plots = Vec::from_iter(
        scaling::time(sweep, &styles)?
            .into_iter()
            .chain(scaling::memory(sweep, &styles)?),
    );
    // Of a sweep, the largest size says the most.
    if let Some(corpus) = Corpus::all(sweep)
        .last()
        .filter(|corpus| is_resolved(corpus))
    {
        plots.extend(cactus::draw(sweep, corpus, &styles)?);
        plots.extend(scatter::draw(results, corpus)?);
    }
    Ok(plots)
}
