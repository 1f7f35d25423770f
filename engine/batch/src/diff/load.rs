//! Reading both sides. What cannot be read keeps its place.

use std::io;
use std::path::{Path, PathBuf};

use nerode_formats::{Identity, Named, Problem, Source};

use crate::Summary;
use crate::budget::OVERHEAD_OF_HELD;
use crate::collection::Mention;
use crate::pipeline::{Job, Loading, Outcome, Pipeline};

pub struct Entry {
    pub read: Result<Named, Problem>,
    /// The path of its file within its folder, if both sides are folders.
    pub file: PathBuf,
}

/// The old and the new one. At least one is there.
pub type Pair<'a> = [Option<&'a Entry>; 2];

/// The old and the new entries that may be paired with each other.
pub type Sides<'a> = [Vec<&'a Entry>; 2];

impl Entry {
    /// There is none if a whole file or an automaton of a text could not be read.
    pub fn identity(&self) -> Option<&Identity> {
        self.read
            .as_ref()
            .map_or_else(Problem::subject, |named| Some(&named.identity))
    }

    pub fn mention(&self) -> Mention {
        self.read
            .as_ref()
            .map_or_else(Mention::of_problem, |named| Mention::of(&named.identity))
    }
}

pub fn load(pipeline: &Pipeline, sources: [Source; 2]) -> io::Result<([Vec<Entry>; 2], Summary)> {
    let roots = sources.each_ref().map(Source::only_folder);
    let are_folders = roots.iter().all(Option::is_some);
    let (mut sides, mut summary, mut bytes) = ([Vec::new(), Vec::new()], Summary::default(), 0);
    for ((source, root), entries) in sources.into_iter().zip(roots).zip(&mut sides) {
        let root = root.filter(|_| are_folders);
        let own = pipeline.run(source, &Loading, |outcome| {
            let read = match outcome {
                Outcome::Done(named) => Ok(named),
                Outcome::Lost(problem) => Err(*problem),
            };
            let path = Path::new(
                read.as_ref()
                    .map_or_else(Problem::file, |named| &named.identity.origin.source),
            );
            let file = root.as_ref().map_or_else(PathBuf::new, |root| {
                path.strip_prefix(root).unwrap_or(path).into()
            });
            bytes += read.as_ref().map_or(0, Loading::footprint)
                + 2 * size_of::<Entry>()
                + OVERHEAD_OF_HELD;
            entries.push(Entry { read, file });
            pipeline.budget.hold_all(bytes)
        })?;
        if own.failed == 0 && own.is_total_failure() {
            return Err(io::Error::other(
                "one side has only files that are passed over; name their format, or the key of their patterns",
            ));
        }
        summary.absorb(own);
    }
    Ok((sides, summary))
}
