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
use nerode_formats::{Buffers, Source};

use self::backlog::Backlog;
use self::classes::Classes;
pub use self::groups::Group;
use self::job::Keying;
use self::numbering::Need;
pub use self::options::{Dedup, Deduplication, Keep};
use self::results::{Results, unusable};
pub use self::steps::Steps;
use crate::pipeline::{Outcome, Pipeline};
use crate::{Engine, Summary};

impl Engine {
    /// Finds the different languages. Two automata count as one only if their canonical forms or
    /// the fingerprints of those are equal, or if a test has shown them to be equivalent. What does not
    /// fit in memory goes to the temporary folder, and the results are the same.
    pub fn dedup(&self, mut source: Source, backend: &Backend, options: Dedup) -> io::Result<Deduplication> {
        let Dedup { keep, output, classes, mut known, groups } = options;
        let (pipeline, folder) = (Pipeline::new(self)?, self.temp_dir());
        let keep = keep.needed(output.is_some() || classes.is_some() || groups > 0);
        let mut results = Results::new(keep, output, classes)?;
        known.iter_mut().chain([&mut source]).try_for_each(|source| results.beside(source))?;
        let job = Keying::new(backend, keep, results.encoder(), results.has_classes());
        let need = job.need().max(Need::of(false, known.is_some()));
        let mut classes = Classes::new(&pipeline, &folder, need, results, groups);
        let (mut backlog, mut buffers) = (Backlog::new(&pipeline, &folder), Buffers::default());

        let mut run = |source: Source, is_known: bool| {
            pipeline.run(source, &if is_known { job.for_known() } else { job }, |outcome| {
                let keyed = match outcome {
                    Outcome::Done(keyed) => keyed,
                    Outcome::Lost(problem) if is_known && !job.can_do_without(&problem) => {
                        return Err(unusable(&problem));
                    }
                    Outcome::Lost(problem) => job.unread(&problem).unwrap_or_default(),
                };
                job.watch(&keyed, &mut buffers, &pipeline);
                backlog.pass(keyed, is_known, &mut classes)
            })
        };
        let of_known = known.map_or(Ok(Summary::default()), |known| run(known, true))?;
        let mut summary = Summary { automata: 0, passed_over: 0, ..of_known };
        summary.absorb(run(source, false)?);
        backlog.clear(backend, &mut classes, &mut summary)?;
        classes.finish(summary)
    }
}
