//! The job that tells which automata accept the same language.
//!
//! ```text
//! job: a key for each automaton -> backlog: hard ones get theirs
//!     -> classes: numbers -> results: files
//! ```
//!
//! A *key* stands for a language, as [`keys`] explains. An NFA is *hard* if it is not cheap to
//! determinize, and [`hard`] finds its key by comparing it with others. The *known* languages are
//! those of an earlier result, which are left out. The *buffers* of a rule are the texts that it
//! searches, as the number of its [`Scope`](nerode_formats::Scope).

mod backlog;
mod classes;
mod groups;
mod hard;
mod job;
mod keyed;
mod keys;
mod numbering;
mod options;
mod plan;
mod request;
mod results;
mod step_file;
mod steps;

use std::io;
use std::path::Path;

use nerode_automata::Backend;
use nerode_formats::{Buffers, Source};

use self::backlog::Backlog;
use self::classes::Classes;
pub use self::groups::Group;
use self::hard::SmallLanguages;
use self::job::Keying;
use self::numbering::Detail;
pub use self::options::{Dedup, Deduplication, Keep, Member};
pub use self::plan::DedupPlan;
pub use self::request::DedupRequest;
use self::results::{Results, unreadable_known};
use crate::pipeline::{Outcome, Pipeline};
use crate::{Engine, Summary};

impl Engine {
    /// Finds the different languages. Two automata count as one only if their canonical forms or
    /// the fingerprints of those are equal, or if a test has shown them to be equivalent. What does
    /// not fit in memory goes to the temporary folder, and the results are the same.
    pub fn dedup(
        &self,
        mut source: Source,
        backend: &Backend,
        options: Dedup,
    ) -> io::Result<Deduplication> {
        let pipeline = Pipeline::new(self)?;
        let folder = self.temp_dir();
        let small = SmallLanguages::new(&pipeline);
        let (mut stages, known) =
            Stages::new(&pipeline, &folder, backend, &small, options, &mut source)?;

        let mut summary = match known {
            Some(known) => stages.key_known(known)?,
            None => Summary::default(),
        };
        summary.absorb(stages.key(source, false)?);
        let classes = stages.resolve_hard(&small, &mut summary)?;
        classes.finish(summary)
    }
}

/// A run between its stages.
struct Stages<'a> {
    pipeline: &'a Pipeline,
    job: Keying<'a>,
    backlog: Backlog<'a>,
    classes: Classes<'a>,
    buffers: Buffers,
}

impl<'a> Stages<'a> {
    /// Opens the result files, which must not replace any source. Also returns the source of the
    /// known languages, if there is one.
    fn new(
        pipeline: &'a Pipeline,
        folder: &'a Path,
        backend: &'a Backend,
        small: &'a SmallLanguages,
        options: Dedup,
        source: &mut Source,
    ) -> io::Result<(Self, Option<Source>)> {
        let groups = options.groups;
        let keep = options.keep.needed(options.has_results());
        let (results, known) = Results::open(keep, options, source)?;

        let job = Keying {
            small: (keep == Keep::Original).then_some(small),
            ..Keying::new(backend, keep, results.encoder(), results.has_classes())
        };
        // To count the new languages, the known ones must be told from them.
        let detail = job.detail().max(Detail::of(false, known.is_some()));
        let stages = Self {
            pipeline,
            job,
            backlog: Backlog::new(pipeline, folder),
            classes: Classes::new(pipeline, folder, detail, results, groups),
            buffers: Buffers::default(),
        };
        Ok((stages, known))
    }

    /// Of an earlier result, only the failures count.
    fn key_known(&mut self, known: Source) -> io::Result<Summary> {
        Ok(Summary {
            automata: 0,
            passed_over: 0,
            ..self.key(known, true)?
        })
    }

    /// Finds a key for each automaton. It goes on to its class at once, unless it must wait behind
    /// a hard one.
    fn key(&mut self, source: Source, is_known: bool) -> io::Result<Summary> {
        let Self {
            pipeline,
            job,
            backlog,
            classes,
            buffers,
        } = self;
        let source_job = if is_known { job.for_known() } else { *job };
        pipeline.run(source, &source_job, |outcome| {
            let keyed = match outcome {
                Outcome::Done(keyed) => keyed,
                Outcome::Lost(problem) if is_known && !job.can_do_without(&problem) => {
                    return Err(unreadable_known(&problem));
                }
                Outcome::Lost(problem) => job.unread(&problem).unwrap_or_default(),
            };
            job.warn_of_mixed_buffers(&keyed, buffers, pipeline);
            backlog.pass(keyed, is_known, classes)
        })
    }

    /// Compares the hard automata, and lets all that has waited go on to its class.
    fn resolve_hard(
        self,
        small: &SmallLanguages,
        summary: &mut Summary,
    ) -> io::Result<Classes<'a>> {
        let Self {
            pipeline,
            job,
            backlog,
            mut classes,
            ..
        } = self;
        backlog.flush(job.backend, small, &mut classes, summary)?;
        pipeline.check_stop()?;
        Ok(classes)
    }
}
