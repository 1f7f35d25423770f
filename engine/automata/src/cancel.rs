//! Ending work from another thread.
//!
//! [`Limits`](crate::Limits) are `Copy`, so they cannot own a share of a flag. They hold a counter
//! that lives for ever, and the value that it had when they were made. Counters are reused, so
//! there are never more of them than there have been cancellers at once.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};

static SPARE_COUNTERS: Mutex<Vec<&'static AtomicU64>> = Mutex::new(Vec::new());

/// Cancels all work under the limits that were [given it](crate::Limits::with_canceller), when it
/// is told to or is dropped.
///
/// ```
/// # use nerode_automata::{Canceller, Limits, Refusal};
/// let canceller = Canceller::new();
/// let limits = Limits::default().with_canceller(&canceller);
/// assert_eq!(limits.admit(0, 0), Ok(()));
/// canceller.cancel();
/// assert_eq!(limits.admit(0, 0), Err(Refusal::Cancelled));
/// ```
#[derive(Debug)]
pub struct Canceller(Token);

/// The view that limits have of a [`Canceller`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    counter: &'static AtomicU64,
    /// The value of the counter for as long as the work may go on.
    generation: u64,
}

impl Canceller {
    /// One that has not cancelled.
    pub fn new() -> Self {
        let spare = SPARE_COUNTERS
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .pop();
        let counter = spare.unwrap_or_else(|| Box::leak(Box::default()));
        let generation = counter.load(Ordering::Relaxed);
        Self(Token {
            counter,
            generation,
        })
    }

    /// Has the work end with [`Refusal::Cancelled`](crate::Refusal::Cancelled) when it next looks
    /// at its limits.
    pub fn cancel(&self) {
        let Token {
            counter,
            generation,
        } = self.0;
        counter.store(generation + 1, Ordering::Relaxed);
    }

    pub(crate) fn token(&self) -> Token {
        self.0
    }
}

impl Default for Canceller {
    fn default() -> Self {
        Self::new()
    }
}

impl Drop for Canceller {
    fn drop(&mut self) {
        self.cancel();
        SPARE_COUNTERS
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .push(self.0.counter);
    }
}

impl Token {
    #[inline]
    pub fn is_cancelled(self) -> bool {
        self.counter.load(Ordering::Relaxed) != self.generation
    }
}

impl PartialEq for Token {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.counter, other.counter) && self.generation == other.generation
    }
}

impl Eq for Token {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reused_counter_neither_revives_old_work_nor_cancels_new() {
        let old = Canceller::new().token();
        let canceller = Canceller::new();
        assert!(old.is_cancelled());
        assert!(!canceller.token().is_cancelled());
    }
}
