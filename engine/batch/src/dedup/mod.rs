//! The job that tells which automata accept the same language.

mod groups;
mod job;
mod keys;
mod results;
mod table;

use std::io;

use nerode_automata::Backend;
use nerode_formats::{Destination, Source, Writer};

pub use self::groups::Group;
use self::groups::Groups;
use self::job::Keying;
use self::results::Results;
use self::table::Table;
use crate::pipeline::{Outcome, Pipeline};
use crate::{Engine, Summary};

/// What deduplication should produce beside its counts. By default, nothing.
#[derive(Default)]
pub struct Dedup {
    output: Option<Writer>,
    classes: Option<Destination>,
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
    /// The number of different languages.
    pub languages: u64,
    /// The largest groups, if they were asked for.
    pub largest_groups: Vec<Group>,
    /// Whether there were too many languages to follow, so that the groups are of the first 14,000.
    pub groups_are_partial: bool,
}

impl Engine {
    /// Finds the different languages. Two automata count as one only if their canonical forms, or
    /// the fingerprints of those, are equal.
    pub fn dedup(&self, source: Source, backend: &Backend, options: Dedup) -> io::Result<Deduplication> {
        let pipeline = Pipeline::new(self)?;
        let mut results = Results::new(options.output, options.classes)?;
        let job = Keying { backend, encoder: results.encoder(), wants_states: results.has_classes() };
        let (mut table, mut groups, mut answers) = (Table::default(), Groups::default(), Vec::new());
        let summary = pipeline.run(source, &job, |outcome| {
            let Outcome::Done(minimized) = outcome else { return Ok(()) };
            if !table.reserve(&minimized.keys.0, pipeline.budget.sink()) {
                return Err(io::Error::other("there are too many languages for the memory"));
            }
            pipeline.budget.set_held_by_sink(table.footprint());
            answers.clear();
            table.number(&minimized.keys.0, |answer| answers.push(answer));
            debug_assert_eq!(answers.len(), minimized.count);
            if options.groups > 0 {
                groups.add(&minimized);
            }
            results.write(minimized, &answers)
        })?;
        if !summary.is_total_failure() {
            results.finish()?;
        }
        let groups_are_partial = groups.is_partial;
        Ok(Deduplication {
            summary,
            languages: table.len() as u64,
            largest_groups: groups.largest(options.groups),
            groups_are_partial,
        })
    }
}
