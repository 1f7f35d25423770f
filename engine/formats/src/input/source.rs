//! A stream of automata, as the pipeline takes it.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use nerode_automata::Limits;

use super::overlap::{Existing, Overlap};
use crate::{Item, Piece, Problem, Record, tiny_records};

/// Pieces in input order.
pub type Pieces<'a> = Box<dyn Iterator<Item = Box<dyn Piece>> + Send + 'a>;

/// A stream of automata, of any length. Nothing is read until it is used.
pub struct Source {
    pub(super) total: Arc<AtomicU64>,
    pub(super) start: Start,
    pub(super) arguments: Vec<PathBuf>,
    pub(super) outputs: Vec<Arc<Existing>>,
}

/// Takes the limits for one piece, and the files that are not to be read in a folder.
type Start = Box<dyn FnOnce(Limits, &[Arc<Existing>]) -> Pieces<'static> + Send>;

impl Source {
    pub(super) fn deferred(
        total: Arc<AtomicU64>,
        start: impl FnOnce(Limits, &[Arc<Existing>]) -> Pieces<'static> + Send + 'static,
    ) -> Self {
        Self { total, start: Box::new(start), arguments: Vec::new(), outputs: Vec::new() }
    }

    /// From pieces whose progress adds up to `total`.
    #[doc(hidden)]
    pub fn from_pieces(total: u64, pieces: Pieces<'static>) -> Self {
        Self::deferred(Arc::new(total.into()), |_, _| pieces)
    }

    /// Automata that a program has made.
    pub fn from_records<I: IntoIterator<Item = Record, IntoIter: Send + 'static>>(records: I) -> Self {
        Self::from_pieces(
            0,
            Box::new(records.into_iter().map(|record| Box::new(Item::Record(record)) as Box<dyn Piece>)),
        )
    }

    /// One source after another. Its total is not known.
    #[doc(hidden)]
    pub fn chain(mut sources: Vec<Self>) -> Self {
        if sources.len() == 1 {
            return sources.remove(0);
        }
        let arguments = sources.iter().flat_map(|source| source.arguments.iter().cloned()).collect();
        let start = |limits, outputs: &[Arc<Existing>]| -> Pieces<'static> {
            let outputs = outputs.to_vec();
            Box::new(sources.into_iter().flat_map(move |source| (source.start)(limits, &outputs)))
        };
        Self { arguments, ..Self::deferred(Arc::default(), start) }
    }

    /// Keeps a run from reading one of its outputs in a folder, and tells how that stands to the inputs.
    #[doc(hidden)]
    pub fn avoid(&mut self, output: Option<Arc<Existing>>) -> Overlap {
        let overlap = output.as_ref().map_or(Overlap::Apart, |output| output.overlap(&self.arguments));
        self.outputs.extend(output);
        overlap
    }

    /// The paths that it was opened with.
    pub(crate) fn arguments(&self) -> &[PathBuf] {
        &self.arguments
    }

    /// What the progress of all pieces adds up to, or 0 while that is not known.
    #[doc(hidden)]
    pub fn total(&self) -> Arc<AtomicU64> {
        self.total.clone()
    }

    /// Starts reading. An automaton whose text passes the limit on memory is named and skipped.
    #[doc(hidden)]
    pub fn pieces(self, limits: Limits) -> Pieces<'static> {
        (self.start)(limits, &self.outputs)
    }

    /// Everything that reading yields, on this thread.
    #[doc(hidden)]
    pub fn items(self, limits: Limits) -> impl Iterator<Item = Item> {
        self.pieces(limits).flat_map(move |piece| piece.load(&limits.restarted()))
    }

    /// The automata and the problems in input order, read on this thread. Warnings are dropped.
    pub fn records(self) -> impl Iterator<Item = Result<Record, Problem>> {
        self.items(Limits::default()).flat_map(|item| match item {
            Item::Record(record) => vec![Ok(record)],
            Item::Tiny(origin, batch) => tiny_records(&origin, &batch).map(Ok).collect(),
            Item::Failed(problem) => vec![Err(problem)],
            Item::Warning(_) | Item::Remark(_) | Item::PassedOver(_) => Vec::new(),
        })
    }
}
