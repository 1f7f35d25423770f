//! The limits that an algorithm runs under, and its account of what it used.

use std::time::{Duration, Instant};

use crate::cancel::Token;
use crate::{Canceller, MAX_SIZE, Refusal};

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
    timer: Option<Timer>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Timer {
    started: Instant,
    /// `Duration::MAX` if there is only a canceller.
    allowed: Duration,
    token: Option<Token>,
}

impl Default for Limits {
    fn default() -> Self {
        let max_bytes = usize::try_from(8u64 << 30).unwrap_or(usize::MAX);
        Self {
            max_states: 1_000_000,
            max_bytes,
            max_steps: u64::MAX,
            timer: None,
        }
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

    /// These limits with a time-out, which counts from now. An engine starts it again for each
    /// automaton or pair. There is none by default.
    #[must_use]
    pub fn with_timeout(self, timeout: Duration) -> Self {
        let token = self.timer.and_then(|timer| timer.token);
        Self {
            timer: Some(Timer {
                started: Instant::now(),
                allowed: timeout,
                token,
            }),
            ..self
        }
    }

    /// These limits, under which work is refused once a canceller says so. An engine then ends its
    /// job, and writes nothing.
    #[must_use]
    pub fn with_canceller(self, canceller: &Canceller) -> Self {
        let endless = Timer {
            started: Instant::now(),
            allowed: Duration::MAX,
            token: None,
        };
        let timer = Timer {
            token: Some(canceller.token()),
            ..self.timer.unwrap_or(endless)
        };
        Self {
            timer: Some(timer),
            ..self
        }
    }

    /// Whether its [canceller](Self::with_canceller) has cancelled.
    #[inline]
    pub fn is_cancelled(&self) -> bool {
        self.timer
            .and_then(|timer| timer.token)
            .is_some_and(Token::is_cancelled)
    }

    /// These limits with their time-out, if they have one, counting from now.
    #[must_use]
    #[inline]
    #[doc(hidden)]
    pub fn restarted(self) -> Self {
        self.timeout()
            .map_or(self, |allowed| self.with_timeout(allowed))
    }

    /// The time that is allowed, if there is a time-out.
    pub fn timeout(&self) -> Option<Duration> {
        self.timer
            .map(|timer| timer.allowed)
            .filter(|&allowed| allowed < Duration::MAX)
    }

    /// The time that has been used, or none if there is no time-out.
    #[doc(hidden)]
    pub fn time_used(&self) -> Duration {
        self.timer
            .map_or(Duration::ZERO, |timer| timer.started.elapsed())
    }

    /// These limits for work that is taken up again, and has already spent the time `used`.
    #[must_use]
    #[doc(hidden)]
    pub fn resumed(self, used: Duration) -> Self {
        let earlier = |timer: Timer| Timer {
            started: Instant::now().checked_sub(used).unwrap_or(timer.started),
            ..timer
        };
        Self {
            timer: self.timer.map(earlier),
            ..self
        }
    }

    /// Refuses to go on once the time is up or the work is cancelled. Without a time-out it does
    /// not read the clock.
    #[inline]
    pub fn check_time(&self) -> Result<(), Refusal> {
        match self.timer {
            Some(_) if self.is_cancelled() => Err(Refusal::Cancelled),
            Some(timer)
                if timer.allowed < Duration::MAX && timer.started.elapsed() > timer.allowed =>
            {
                Err(Refusal::Time(timer.allowed))
            }
            _ => Ok(()),
        }
    }

    /// Refuses a construction that has grown to these numbers of states and bytes, if that is too
    /// much or if the time is up.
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
            self.check_time()
        }
    }
}

/// The clock is read once in this many steps. That costs little beside the steps, and is still
/// thousands of times a second.
const STEPS_BETWEEN_CLOCKS: u64 = 1 << 14;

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
        Self {
            limits,
            steps: 0,
            measured: None,
        }
    }

    /// A context that counts steps only to know when to read the clock. It is for work that
    /// [`Limits::max_steps`] is not meant for.
    #[inline]
    #[doc(hidden)]
    pub fn unmetered(limits: &Limits) -> Self {
        Self::new(limits.with_max_steps(u64::MAX))
    }

    /// The limits in force.
    #[inline]
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// Counts steps against [`Limits::max_steps`], and now and then looks whether the time is up.
    #[inline]
    pub fn spend(&mut self, steps: usize) -> Result<(), Refusal> {
        let before = self.steps;
        self.steps = before.saturating_add(steps as u64);
        if self.steps > self.limits.max_steps {
            Err(Refusal::Steps(self.limits.max_steps))
        } else if before / STEPS_BETWEEN_CLOCKS != self.steps / STEPS_BETWEEN_CLOCKS {
            self.limits.check_time()
        } else {
            Ok(())
        }
    }

    /// The steps that have been counted.
    #[doc(hidden)]
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// Runs the algorithm proper. A backend that converts its input or its result calls this, and
    /// is then charged for the time inside these calls alone.
    pub fn measure<T>(&mut self, algorithm: impl FnOnce() -> T) -> T {
        let started = Instant::now();
        let result = algorithm();
        self.charge(started.elapsed());
        result
    }

    /// Counts time that was measured elsewhere as if it were inside [`measure`](Self::measure).
    #[doc(hidden)]
    pub fn charge(&mut self, time: Duration) {
        *self.measured.get_or_insert_default() += time;
    }

    /// The time inside [`measure`](Self::measure), if the backend called it.
    #[doc(hidden)]
    pub fn measured(&self) -> Option<Duration> {
        self.measured
    }
}
