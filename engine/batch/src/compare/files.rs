//! Racing on whole files: whether all the automata of one share a word.

use std::io;

use nerode_automata::Backend;
use nerode_formats::Source;
use rayon::prelude::*;

use super::race::race_emptiness;
use super::solvers;
use super::tally::Tally;
use crate::Summary;
use crate::intersections::{Intersection, Intersections};
use crate::pipeline::{Job, Loading, Outcome, Pipeline};

pub fn run(
    pipeline: &Pipeline,
    source: Source,
    backends: &[Backend],
    tally: &mut Tally,
) -> io::Result<Summary> {
    let (mut files, mut waiting, mut bytes) = (Intersections::default(), Vec::new(), 0);
    let mut unraced = Summary::default();
    let mut race = |inputs: Vec<Intersection>| {
        let one = |solvers: &mut Vec<_>, (index, input): (usize, &Intersection)| {
            let _busy = pipeline.activity.working_at(input.name());
            race_emptiness(&input.language(), solvers, index, &pipeline.budget.shared())
        };
        let results: Vec<_> = pipeline.pool.install(|| {
            inputs
                .par_iter()
                .enumerate()
                .map_init(|| solvers(backends), one)
                .collect()
        });
        for (input, result) in inputs.iter().zip(results) {
            match result {
                Ok(laps) => tally.add(
                    laps,
                    || input.name().into(),
                    || input.automata(&pipeline.budget.shared()),
                ),
                Err(refusal) => input.parts.iter().for_each(|part| {
                    pipeline.report(part.identity.refused(&refusal), &mut unraced)
                }),
            }
        }
    };
    let mut summary = pipeline.run(source, &Loading, |outcome| {
        let complete = match outcome {
            Outcome::Done(named) => {
                bytes += Loading::footprint(&named);
                files.push(named)
            }
            Outcome::Lost(problem) => {
                files.lose(&problem);
                None
            }
        };
        waiting.extend(complete);
        if bytes > pipeline.budget.queues().min(MOST_WAITING) && !waiting.is_empty() {
            race(std::mem::take(&mut waiting));
            bytes = 0;
        }
        Ok(())
    })?;
    waiting.extend(files.finish());
    race(waiting);
    summary.automata -= unraced.failed;
    summary.absorb(unraced);
    Ok(summary)
}

/// Inputs of so many bytes keep all threads busy for long enough.
const MOST_WAITING: usize = 16 << 20;
