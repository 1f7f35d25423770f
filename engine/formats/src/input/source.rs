//! A stream of automata, as the pipeline takes it.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use nerode_automata::Limits;

use crate::{Item, Piece, Problem, Record, tiny_records};

/// Pieces in input order.
pub type Pieces<'a> = Box<dyn Iterator<Item = Box<dyn Piece>> + Send + 'a>;

/// A stream of automata, of any length. Nothing is read until it is used.
pub struct Source {
    total: Arc<AtomicU64>,
    /// Takes the most bytes that one piece may hold.
    start: Box<dyn FnOnce(usize) -> Pieces<'static> + Send>,
}

impl Source {
    pub(super) fn deferred(
        total: Arc<AtomicU64>,
        start: impl FnOnce(usize) -> Pieces<'static> + Send + 'static,
    ) -> Self {
        Self { total, start: Box::new(start) }
    }

    /// From pieces whose progress adds up to `total`.
    #[doc(hidden)]
    pub fn from_pieces(total: u64, pieces: Pieces<'static>) -> Self {
        Self::deferred(Arc::new(total.into()), |_| pieces)
    }

    /// Automata that a program has made.
    pub fn from_records<I: IntoIterator<Item = Record, IntoIter: Send + 'static>>(records: I) -> Self {
        Self::from_pieces(
            0,
            Box::new(records.into_iter().map(|record| Box::new(Item::Record(record)) as Box<dyn Piece>)),
        )
    }

    /// What the progress of all pieces adds up to, or 0 while that is not known.
    #[doc(hidden)]
    pub fn total(&self) -> Arc<AtomicU64> {
        self.total.clone()
    }

    /// Starts reading. An automaton of more than `max_piece` bytes is named and skipped.
    #[doc(hidden)]
    pub fn pieces(self, max_piece: usize) -> Pieces<'static> {
        (self.start)(max_piece)
    }

    /// Everything that reading yields, on this thread.
    #[doc(hidden)]
    pub fn items(self, limits: Limits) -> impl Iterator<Item = Item> {
        self.pieces(limits.max_bytes).flat_map(move |piece| piece.load(&limits.restarted()))
    }

    /// The automata and the problems in input order, read on this thread. Warnings are dropped.
    pub fn records(self) -> impl Iterator<Item = Result<Record, Problem>> {
        self.items(Limits::default()).flat_map(|item| match item {
            Item::Record(record) => vec![Ok(record)],
            Item::Tiny(origin, batch) => tiny_records(&origin, &batch).map(Ok).collect(),
            Item::Failed(problem) => vec![Err(problem)],
            Item::Warning(_) | Item::Remark(_) | Item::PassedOver => Vec::new(),
        })
    }
}
