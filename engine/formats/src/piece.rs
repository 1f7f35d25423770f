//! The unit of work: a part of the input that has been cut out but not yet parsed.

use std::borrow::Cow;

use nerode_automata::Limits;

use crate::{Item, Origin};

/// The size that is counted for an item that holds no record and no language.
const SMALL_ITEM_SIZE: usize = 64;

/// The [size](Piece::size) of a piece that is one pattern of `length` bytes. A pattern takes far
/// more work and memory than its length suggests, so it counts for more.
pub(crate) fn size_of_pattern(length: usize) -> usize {
    2048 + 16 * length
}

/// A part of the input that a worker can turn into automata by itself.
pub trait Piece: Send + Sync {
    /// About how many bytes of input it is. Small pieces are handed out together.
    fn size(&self) -> usize;

    /// How far it takes the progress bar, in the units of its source's total.
    fn progress(&self) -> u64 {
        self.size() as u64
    }

    /// What to call it if decoding it takes long.
    fn name(&self) -> Option<Cow<'_, str>> {
        None
    }

    /// Where it stands, if it is just one pattern.
    fn origin(&self) -> Option<Origin> {
        None
    }

    /// Decodes it.
    fn load(&self, limits: &Limits) -> Vec<Item>;
}

/// An item that needs no decoding.
impl Piece for Item {
    fn size(&self) -> usize {
        match self {
            Self::Record(record) => record.automaton.footprint(),
            Self::Language(named) => named.language.footprint(),
            _ => SMALL_ITEM_SIZE,
        }
    }

    fn progress(&self) -> u64 {
        0
    }

    fn load(&self, _: &Limits) -> Vec<Item> {
        vec![self.clone()]
    }
}

/// Pieces in input order.
pub type Pieces<'a> = Box<dyn Iterator<Item = Box<dyn Piece>> + Send + 'a>;
