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
    fn new(outcome: Outcome<Named>, root: Option<&Path>) -> Self {
        let read = match outcome {
            Outcome::Done(named) => Ok(named),
            Outcome::Lost(problem) => Err(*problem),
        };
        let path = match &read {
            Ok(named) => Path::new(&*named.identity.origin.source),
            Err(problem) => Path::new(problem.file()),
        };
        let file = match root {
            Some(root) => path.strip_prefix(root).unwrap_or(path).into(),
            None => PathBuf::new(),
        };
        Self { read, file }
    }

    fn footprint(&self) -> usize {
        let language = self.read.as_ref().map_or(0, Loading::footprint);
        language + 2 * size_of::<Self>() + OVERHEAD_OF_HELD
    }

    /// Its identity. A file that could not be read has none, nor has an automaton of a text that
    /// could not.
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

/// Reads the old and the new side into memory.
pub fn load(pipeline: &Pipeline, sources: [Source; 2]) -> io::Result<([Vec<Entry>; 2], Summary)> {
    let mut roots = sources.each_ref().map(Source::only_folder);
    // Files pair by their paths only if both sides are folders.
    if roots.iter().any(Option::is_none) {
        roots = [None, None];
    }

    let mut sides = [Vec::new(), Vec::new()];
    let mut summary = Summary::default();
    let mut bytes = 0;
    for ((source, root), entries) in sources.into_iter().zip(roots).zip(&mut sides) {
        let side_summary = pipeline.run(source, &Loading, |outcome| {
            let entry = Entry::new(outcome, root.as_deref());
            bytes += entry.footprint();
            entries.push(entry);
            pipeline.budget.hold_all(bytes)
        })?;
        if side_summary.failed == 0 && side_summary.is_total_failure() {
            return Err(io::Error::other(
                "one side has only files that are passed over; name their format, \
                 or the key of their patterns",
            ));
        }
        summary.absorb(side_summary);
    }
    Ok((sides, summary))
}
