//! The job that tells which automata accept the same language.

mod groups;
mod job;
mod keys;
mod numbering;
mod results;
mod steps;

use std::io;

use nerode_automata::Backend;
use nerode_formats::{Destination, Problem, Source, Writer};

pub use self::groups::Group;
use self::groups::Groups;
use self::job::Keying;
use self::numbering::{Need, Numbered, Numbering, Settings};
use self::results::Results;
pub use self::steps::Steps;
use crate::pipeline::{Outcome, Pipeline};
use crate::storage::{MAX_CHUNK, Player, Recorder, Spool};
use crate::{Engine, Summary};

/// What deduplication should produce beside its counts. By default, nothing.
#[derive(Default)]
pub struct Dedup {
    output: Option<Writer>,
    classes: Option<Destination>,
    known: Option<Source>,
    groups: usize,
}

impl Dedup {
    /// Only counts.
    pub fn new() -> Self {
        Self::default()
    }

    /// Writes the canonical form of each language, under the name of its first automaton.
    #[must_use]
    pub fn with_output(self, output: Writer) -> Self {
        Self { output: Some(output), ..self }
    }

    /// Writes a table with the `name`, `class` and `states` of each automaton, separated by tabs.
    /// Classes count from 0 in order of first appearance.
    #[must_use]
    pub fn with_classes(self, classes: Destination) -> Self {
        Self { classes: Some(classes), ..self }
    }

    /// Leaves out the languages of an earlier result. They have the first classes, in their order.
    #[must_use]
    pub fn against(self, known: Source) -> Self {
        Self { known: Some(known), ..self }
    }

    /// Reports up to so many of the largest groups of named duplicates.
    #[must_use]
    pub fn with_largest_groups(self, groups: usize) -> Self {
        Self { groups, ..self }
    }
}

/// The result of deduplication.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Deduplication {
    /// How the run went.
    pub summary: Summary,
    /// The number of different languages, without those that were known.
    pub languages: u64,
    /// The number of different languages in the earlier result, if there was one.
    pub known: u64,
    /// The largest groups, if they were asked for.
    pub largest_groups: Vec<Group>,
    /// Whether there were too many languages to follow, so that the groups are of the first 14,000.
    pub groups_are_partial: bool,
}

impl Engine {
    /// Finds the different languages. Two automata count as one only if their canonical forms, or
    /// the fingerprints of those, are equal. What does not fit in memory goes to the temporary
    /// folder, and the results are the same.
    pub fn dedup(&self, source: Source, backend: &Backend, options: Dedup) -> io::Result<Deduplication> {
        let (pipeline, folder) = (Pipeline::new(self)?, self.temp_dir());
        let mut results = Results::new(options.output, options.classes)?;
        let job = Keying { backend, encoder: results.encoder(), wants_states: results.has_classes() };
        let need = job.need().max(Need::of(false, options.known.is_some()));
        let mut numbering =
            Numbering::new(Settings { need, memory: pipeline.budget.sink(), folder: &folder, depth: 0 });
        let (mut groups, mut answers, mut log, mut deferred_known) = (Groups::default(), Vec::new(), None, 0);

        let mut number = |keys: &[u64], answers: &mut Vec<_>| {
            answers.clear();
            let is_answered =
                numbering.push(keys, |answer| answers.extend((need > Need::Count).then_some(answer)));
            pipeline.budget.set_held_by_sink(numbering.footprint());
            is_answered
        };
        if let Some(known) = options.known {
            pipeline.run(known, &Keying { backend, encoder: None, wants_states: false }, |outcome| {
                match outcome {
                    Outcome::Done(known) if number(&known.keys.0, &mut answers)? => results.skip(&answers),
                    Outcome::Done(known) => deferred_known += known.count as u64,
                    Outcome::Lost(problem) => return Err(unusable(&problem)),
                }
                Ok(())
            })?;
        }
        let summary = pipeline.run(source, &job, |outcome| {
            let Outcome::Done(minimized) = outcome else { return Ok(()) };
            if options.groups > 0 {
                groups.add(&minimized);
            }
            match &mut log {
                _ if number(&minimized.keys.0, &mut answers)? => results.write(minimized, &answers),
                _ if job.need() == Need::Count => Ok(()),
                Some(log) => minimized.record(log),
                None => minimized.record(log.insert(Recorder::new(&Spool::temporary(&folder)?, MAX_CHUNK))),
            }
        })?;

        self.monitor.as_ref().filter(|_| numbering.has_spilled()).inspect(|monitor| monitor.merging());
        let Numbered { count, deferred } = pipeline.pool.install(|| numbering.finish())?;
        if let Some(merge) = deferred {
            results.replay(
                Player::new(Vec::from_iter(log.map(Recorder::finish).transpose()?)),
                merge,
                deferred_known,
            )?;
        }
        let known = results.known();
        if !summary.is_total_failure() {
            results.finish()?;
        }
        let groups_are_partial = groups.is_partial;
        Ok(Deduplication {
            summary,
            languages: count - known,
            known,
            largest_groups: groups.largest(options.groups),
            groups_are_partial,
        })
    }
}

/// With some known languages lost, they would be kept again as if they were new.
fn unusable(problem: &Problem) -> io::Error {
    io::Error::other(format!(
        "{}: the known languages must be read whole, so nothing is written",
        problem.name
    ))
}
