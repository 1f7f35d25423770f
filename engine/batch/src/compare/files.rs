//! Racing on whole files: whether all the automata of one share a word.

use std::io;

use nerode_automata::Backend;
use nerode_formats::Source;
use rayon::prelude::*;

use super::race::{MAX_WAITING_BYTES, race_emptiness, solvers};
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
    let max_bytes = pipeline.budget.queues().min(MAX_WAITING_BYTES);
    let mut files = Intersections::default();
    let mut waiting = Vec::new();
    let mut bytes = 0;
    let mut unraced = Summary::default();

    let mut summary = pipeline.run(source, &Loading, |outcome| {
        match outcome {
            Outcome::Done(named) => {
                bytes += Loading::footprint(&named);
                waiting.extend(files.push(named));
            }
            Outcome::Lost(problem) => files.lose(&problem),
        }
        if bytes > max_bytes && !waiting.is_empty() {
            let inputs = std::mem::take(&mut waiting);
            race_all(pipeline, backends, &inputs, tally, &mut unraced);
            bytes = 0;
        }
        Ok(())
    })?;

    waiting.extend(files.finish());
    race_all(pipeline, backends, &waiting, tally, &mut unraced);
    summary.absorb_late_failures(unraced);
    Ok(summary)
}

/// Races on each input on the pool. The parts of an input that is refused count in `unraced`.
fn race_all(
    pipeline: &Pipeline,
    backends: &[Backend],
    inputs: &[Intersection],
    tally: &mut Tally,
    unraced: &mut Summary,
) {
    let race_one = |solvers: &mut Vec<_>, (index, input): (usize, &Intersection)| {
        let _busy = pipeline.activity.working_at(input.name());
        race_emptiness(&input.language(), solvers, index, &pipeline.budget.shared())
    };
    let results: Vec<_> = pipeline.pool.install(|| {
        inputs
            .par_iter()
            .enumerate()
            .map_init(|| solvers(backends), race_one)
            .collect()
    });

    for (input, result) in inputs.iter().zip(results) {
        match result {
            Ok(grades) => {
                let automata = || input.automata(&pipeline.budget.shared());
                tally.add(grades, || input.name().into(), automata);
            }
            Err(refusal) => {
                for part in &input.parts {
                    pipeline.report(part.identity.refused(&refusal), unraced);
                }
            }
        }
    }
}
