//! The limits that an algorithm runs under, and its account of what it used.

use std::time::{Duration, Instant};

use crate::{MAX_SIZE, Refusal};

/// Bounds on the work for one automaton or one question. They do not bound the input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The most states that a construction may create. The default is 1,000,000.
    pub max_states: usize,
    /// The most memory that a construction may hold. The default is 8 GiB.
    pub max_bytes: usize,
    /// The most steps for an algorithm whose worst case is quadratic or worse. A step is about one
    /// table look-up. There is no limit by default.
    pub max_steps: u64,
}

impl Default for Limits {
    fn default() -> Self {
        let max_bytes = usize::try_from(8u64 << 30).unwrap_or(usize::MAX);
        Self { max_states: 1_000_000, max_bytes, max_steps: u64::MAX }
    }
}

impl Limits {
    /// These limits with another [`max_states`](Self::max_states).
    #[must_use]
    pub fn with_max_states(self, max_states: usize) -> Self {
        Self { max_states, ..self }
    }

    /// These limits with another [`max_bytes`](Self::max_bytes).
    #[must_use]
    pub fn with_max_bytes(self, max_bytes: usize) -> Self {
        Self { max_bytes, ..self }
    }

    /// These limits with another [`max_steps`](Self::max_steps).
    #[must_use]
    pub fn with_max_steps(self, max_steps: u64) -> Self {
        Self { max_steps, ..self }
    }

    /// Refuses a construction that has grown to so many states and bytes, if that is too much.
    #[inline]
    pub fn admit(&self, states: usize, bytes: usize) -> Result<(), Refusal> {
        // A transition takes at least 8 bytes, so the cap on bytes keeps transitions countable.
        let max_bytes = self.max_bytes.min(MAX_SIZE.saturating_mul(8));
        let max_states = self.max_states.min(MAX_SIZE);
        if states > max_states {
            Err(Refusal::States(max_states))
        } else if bytes > max_bytes {
            Err(Refusal::Memory(max_bytes))
        } else {
            Ok(())
        }
    }
}

/// What a backend is handed beside its input.
#[derive(Clone, Debug, Default)]
pub struct Context {
    limits: Limits,
    steps: u64,
    measured: Option<Duration>,
}

impl Context {
    /// A context in which nothing has been spent.
    #[inline]
    pub fn new(limits: Limits) -> Self {
        Self { limits, steps: 0, measured: None }
    }

    /// The limits in force.
    #[inline]
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// Counts steps against [`Limits::max_steps`].
    #[inline]
    pub fn spend(&mut self, steps: usize) -> Result<(), Refusal> {
        self.steps = self.steps.saturating_add(steps as u64);
        if self.steps > self.limits.max_steps { Err(Refusal::Steps(self.limits.max_steps)) } else { Ok(()) }
    }

    /// Runs the algorithm proper. A backend that converts its input or its result calls this, and
    /// is then charged for the time inside these calls alone.
    pub fn measure<T>(&mut self, algorithm: impl FnOnce() -> T) -> T {
        let started = Instant::now();
        let result = algorithm();
        let elapsed = started.elapsed();
        *self.measured.get_or_insert_default() += elapsed;
        result
    }

    /// The time inside [`measure`](Self::measure), if the backend called it.
    #[doc(hidden)]
    pub fn measured(&self) -> Option<Duration> {
        self.measured
    }
}
