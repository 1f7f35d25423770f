//! A stream of automata, as the pipeline takes it.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use nerode_automata::Limits;

use super::roles::{Arguments, InputFile};
use crate::files::FileId;
use crate::piece::Pieces;
use crate::{Item, Named, Piece, Problem, Record, tiny_records};

/// A stream of automata, of any length. Nothing is read until it is used.
pub struct Source {
    pub(super) total: Arc<AtomicU64>,
    pub(super) start: Start,
    pub(super) arguments: Vec<Arguments>,
    /// Files that the run reads beside the automata.
    pub(super) needed: Vec<PathBuf>,
    /// The outputs of the run, which are not read where they lie in a folder.
    pub(super) left_out: Vec<FileId>,
}

/// Takes the limits for one piece, and the files that are not to be read in a folder.
type Start = Box<dyn FnOnce(Limits, &[FileId]) -> Pieces<'static> + Send>;

impl Source {
    pub(super) fn deferred(
        total: Arc<AtomicU64>,
        start: impl FnOnce(Limits, &[FileId]) -> Pieces<'static> + Send + 'static,
    ) -> Self {
        Self {
            total,
            start: Box::new(start),
            arguments: Vec::new(),
            needed: Vec::new(),
            left_out: Vec::new(),
        }
    }

    /// From pieces whose progress adds up to `total`.
    #[doc(hidden)]
    pub fn from_pieces(total: u64, pieces: Pieces<'static>) -> Self {
        Self::deferred(Arc::new(total.into()), |_, _| pieces)
    }

    /// Automata that a program has made.
    pub fn from_records<I: IntoIterator<Item = Record, IntoIter: Send + 'static>>(
        records: I,
    ) -> Self {
        let piece = |record| Box::new(Item::Record(record)) as Box<dyn Piece>;
        Self::from_pieces(0, Box::new(records.into_iter().map(piece)))
    }

    /// Languages that a program has made.
    #[doc(hidden)]
    pub fn from_languages(languages: Vec<Named>) -> Self {
        let item = |named: Named| match named.language.as_automaton() {
            Some(_) => Item::expanded(&named, &Limits::default()),
            None => Item::Language(named),
        };
        let piece = move |named| Box::new(item(named)) as Box<dyn Piece>;
        Self::from_pieces(0, Box::new(languages.into_iter().map(piece)))
    }

    /// One source after another. Its total is not known.
    #[doc(hidden)]
    pub fn chain(mut sources: Vec<Self>) -> Self {
        if sources.len() == 1 {
            return sources.remove(0);
        }
        let arguments = sources
            .iter()
            .flat_map(|source| source.arguments.iter().cloned())
            .collect();
        let needed = sources
            .iter()
            .flat_map(|source| source.needed.iter().cloned())
            .collect();
        let start = |limits, left_out: &[FileId]| -> Pieces<'static> {
            let left_out = left_out.to_vec();
            let pieces = move |source: Self| (source.start)(limits, &left_out);
            Box::new(sources.into_iter().flat_map(pieces))
        };
        Self {
            arguments,
            needed,
            ..Self::deferred(Arc::default(), start)
        }
    }

    /// Names other files that the run reads, such as plugins, so that no output takes their place.
    #[doc(hidden)]
    #[must_use]
    pub fn needing(mut self, paths: impl IntoIterator<Item = PathBuf>) -> Self {
        self.needed.extend(paths);
        self
    }

    /// Marks it as one whose automata the output lacks, so that the output may not replace it.
    #[doc(hidden)]
    #[must_use]
    pub fn only_consulted(mut self) -> Self {
        for arguments in &mut self.arguments {
            arguments.is_only_consulted = true;
        }
        self
    }

    pub(crate) fn leave_out(&mut self, outputs: impl IntoIterator<Item = FileId>) {
        self.left_out.extend(outputs);
    }

    /// The files that it reads. This lists its folders.
    pub(crate) fn files(&self) -> impl Iterator<Item = InputFile> {
        let needed = self
            .needed
            .iter()
            .filter_map(|path| InputFile::needed(path));
        self.arguments
            .iter()
            .flat_map(Arguments::files)
            .chain(needed)
    }

    /// A test of whether a path leads to one of the files that this reads.
    #[doc(hidden)]
    pub fn reads(&self) -> impl Fn(&Path) -> bool + use<> {
        let files: HashSet<FileId> = self.files().map(|file| file.id).collect();
        move |path| FileId::at(path).is_some_and(|id| files.contains(&id))
    }

    /// The folder that it reads, if it reads just one and nothing else.
    #[doc(hidden)]
    pub fn only_folder(&self) -> Option<PathBuf> {
        if self.paths().count() == 1 {
            self.folders().next()
        } else {
            None
        }
    }

    fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.arguments.iter().flat_map(|arguments| &arguments.paths)
    }

    pub(crate) fn folders(&self) -> impl Iterator<Item = PathBuf> {
        self.paths().filter(|path| path.is_dir()).cloned()
    }

    /// What the progress of all pieces adds up to, or 0 while that is not known.
    #[doc(hidden)]
    pub fn total(&self) -> Arc<AtomicU64> {
        self.total.clone()
    }

    /// Starts reading. An automaton whose text passes the limit on memory is named and skipped.
    #[doc(hidden)]
    pub fn pieces(self, limits: Limits) -> Pieces<'static> {
        (self.start)(limits, &self.left_out)
    }

    /// Everything that reading yields, on this thread.
    #[doc(hidden)]
    pub fn items(self, limits: Limits) -> impl Iterator<Item = Item> {
        self.pieces(limits)
            .flat_map(move |piece| piece.load(&limits.restarted()))
    }

    /// Like [`records`](Self::records), with languages as reading has left them.
    #[doc(hidden)]
    pub fn languages(self, limits: Limits) -> impl Iterator<Item = Result<Named, Problem>> {
        self.items(limits).flat_map(|item| match item {
            Item::Record(record) => vec![Ok(record.into())],
            Item::Language(named) => vec![Ok(named)],
            Item::Tiny(origin, batch) => tiny_records(&origin, &batch)
                .map(|record| Ok(record.into()))
                .collect(),
            Item::Failed(problem) => vec![Err(problem)],
            Item::Warning(_) | Item::Remark(_) | Item::PassedOver(_) => Vec::new(),
        })
    }

    /// The automata and the problems in input order, read on this thread. Warnings are dropped.
    pub fn records(self) -> impl Iterator<Item = Result<Record, Problem>> {
        self.items(Limits::default()).flat_map(|item| match item {
            Item::Record(record) => vec![Ok(record)],
            Item::Language(named) => {
                let record = named.record(&Limits::default());
                vec![record.map_err(|refusal| named.identity.refused(&refusal))]
            }
            Item::Tiny(origin, batch) => tiny_records(&origin, &batch).map(Ok).collect(),
            Item::Failed(problem) => vec![Err(problem)],
            Item::Warning(_) | Item::Remark(_) | Item::PassedOver(_) => Vec::new(),
        })
    }
}
