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
/// Single inputs are plotted only if more than one run in this many is unsolved or above the
/// resolution.
const ONE_RUN_IN: usize = 20;

/// Whether the times of single inputs mean anything.
fn has_measurable_times(corpus: &Corpus) -> bool {
    let measurable = corpus
        .runs()
        .filter(|run| run.seconds.is_none_or(|time| time > RESOLUTION))
        .count();
    ONE_RUN_IN * measurable > corpus.runs().count()
}

pub fn draw(results: &Results, sweep: &Sweep) -> Result<Vec<Plot>> {
    let styles = Styles::new(results, sweep);
    let mut plots = Vec::new();
    plots.extend(scaling::time(sweep, &styles)?);
    plots.extend(scaling::memory(sweep, &styles)?);

    // Single inputs are plotted for the largest size only, which says the most.
    if let Some(corpus) = Corpus::all(sweep).last()
        && has_measurable_times(corpus)
    {
        plots.extend(cactus::draw(sweep, corpus, &styles)?);
        plots.extend(scatter::draw(results, corpus)?);
    }
    Ok(plots)
}
