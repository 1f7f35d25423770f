//! How much a simulation may cost before it is no longer worth waiting for.

use std::borrow::Cow;

use crate::{Limits, Nfa, Refusal};

/// The most steps of the refinement.
pub const MAX_STEPS: usize = 1 << 30;
/// The most memory for removing ε-moves, or for the simulation between two automata.
const MAX_BYTES: usize = 128 << 20;

/// Runs a part of the work for a simulation, and gives nothing if it needs more than [`MAX_BYTES`].
/// A lower limit of the caller's is a refusal as usual, so that which route is taken never depends
/// on the memory at hand.
pub fn unless_costly<T>(
    limits: &Limits,
    work: impl FnOnce(&Limits) -> Result<Option<T>, Refusal>,
) -> Result<Option<T>, Refusal> {
    match work(&limits.with_max_bytes(limits.max_bytes.min(MAX_BYTES))) {
        Err(Refusal::Memory(MAX_BYTES)) => Ok(None),
        other => other,
    }
}

impl Nfa {
    /// The same language without ε-moves, unless that takes far too many transitions.
    #[doc(hidden)]
    pub fn cheaply_without_epsilon(
        &self,
        limits: &Limits,
    ) -> Result<Option<Cow<'_, Self>>, Refusal> {
        unless_costly(limits, |limits| self.without_epsilon(limits).map(Some))
    }
}
