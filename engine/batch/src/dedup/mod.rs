//! The job that tells which automata accept the same language.
//!
//! ```text
//! job: a key for each automaton -> backlog: hard ones get theirs -> classes: numbers -> results: files
//! ```

mod backlog;
mod classes;
mod groups;
mod hard;
mod job;
mod keyed;
mod keys;
mod numbering;
mod options;
mod product;
mod results;
mod steps;

use std::io;

use nerode_automata::Backend;
use nerode_formats::Source;

use self::backlog::Backlog;
use self::classes::Classes;
pub use self::groups::Group;
use self::job::Keying;
use self::numbering::Need;
pub use self::options::{Dedup, Deduplication, Keep};
use self::results::{Results, unusable};
pub use self::steps::Steps;
use crate::Engine;
use crate::pipeline::{Outcome, Pipeline};

impl Engine {
    /// Finds the different languages. Two automata count as one only if their canonical forms or
    /// the fingerprints of those are equal, or if a test has shown them to be equivalent. What does not
    /// fit in memory goes to the temporary folder, and the results are the same.
    pub fn dedup(&self, source: Source, backend: &Backend, options: Dedup) -> io::Result<Deduplication> {
        let Dedup { keep, output, classes, known, groups } = options;
        let (pipeline, folder) = (Pipeline::new(self)?, self.temp_dir());
        let keep = keep.needed(output.is_some() || classes.is_some() || groups > 0);
        let results = Results::new(keep, output, classes)?;
        let job = Keying {
            backend,
            keep,
            encoder: results.encoder(),
            has_classes: results.has_classes(),
            sketches_all: false,
        };
        let need = job.need().max(Need::of(false, known.is_some()));
        let mut classes = Classes::new(&pipeline, &folder, need, results, groups);
        let mut backlog = Backlog::new(&pipeline, &folder);

        if let Some(known) = known {
            pipeline.run(known, &job.for_known(), |outcome| match outcome {
                Outcome::Done(keyed) => backlog.pass(keyed, true, &mut classes),
                Outcome::Lost(problem) => Err(unusable(&problem)),
            })?;
        }
        let mut summary = pipeline.run(source, &job, |outcome| {
            let keyed = match outcome {
                Outcome::Done(keyed) => Some(keyed),
                Outcome::Lost(problem) => job.unread(&problem),
            };
            keyed.map_or(Ok(()), |keyed| backlog.pass(keyed, false, &mut classes))
        })?;
        backlog.clear(backend, &mut classes, &mut summary)?;
        classes.finish(summary)
    }
}
