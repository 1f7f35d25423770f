//! Running the library's code for a caller in Python: under the limits, without the interpreter
//! lock, and until Ctrl-C.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use nerode::{Canceller, Limits};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::errors::{Error, Failure};
use crate::pools;

/// How long a call on small inputs is tried on the caller's thread, before it is begun again on
/// another. Most such calls take less time than handing them over would.
const QUICK_TRY: Duration = Duration::from_millis(2);
/// The largest input that counts as small, in states and transitions or in characters of a pattern.
const SMALL_INPUT: usize = 4096;
/// How often signals are looked for.
const TICK: Duration = Duration::from_millis(50);
/// How long to wait for work to stop after Ctrl-C. If it takes longer, it is left to end by itself.
const LAST_WAIT: Duration = Duration::from_secs(1);
/// The smallest limit on memory, as on the command line.
const MIN_MEMORY: usize = 32 << 20;

static LIMITS: LazyLock<Mutex<Limits>> = LazyLock::new(|| default_limits().into());

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn default_limits() -> Limits {
    Limits::default().with_max_bytes(nerode_batch::default_memory())
}

/// Sets the limits for all later calls. One that is left out goes back to its default.
///
/// `max_states` bounds the states that a construction may create, and is 1,000,000 by default.
/// `memory` is in bytes, and half of the machine's by default. `timeout` is in seconds, for each
/// automaton or pair.
#[pyfunction]
#[pyo3(signature = (*, max_states=None, memory=None, timeout=None))]
pub fn set_limits(
    max_states: Option<usize>,
    memory: Option<usize>,
    timeout: Option<f64>,
) -> PyResult<()> {
    let default = default_limits();
    let mut limits = default
        .with_max_states(max_states.unwrap_or(default.max_states))
        .with_max_bytes(memory.unwrap_or(default.max_bytes));
    if limits.max_bytes < MIN_MEMORY {
        return Err(PyValueError::new_err(
            "memory is in bytes, and the least is 32 MiB",
        ));
    }
    if let Some(seconds) = timeout {
        limits = limits.with_timeout(positive_duration(seconds)?);
    }

    *lock(&LIMITS) = limits;
    Ok(())
}

fn positive_duration(seconds: f64) -> PyResult<Duration> {
    match Duration::try_from_secs_f64(seconds) {
        Ok(time) if !time.is_zero() => Ok(time),
        _ => Err(PyValueError::new_err(
            "timeout is a positive number of seconds",
        )),
    }
}

/// Does work on inputs of this size. Small work is first tried on this thread, and begun again as a
/// [`long_call`] if it runs out of time. So `work` may be called twice.
pub fn call<T: Send + 'static, E: Into<Failure>>(
    py: Python,
    size: usize,
    work: impl Fn(&Limits) -> Result<T, E> + Send + 'static,
) -> PyResult<T> {
    if size <= SMALL_INPUT {
        pools::work_alone();
        let limits = *lock(&LIMITS);
        let time = limits
            .timeout()
            .map_or(QUICK_TRY, |timeout| timeout.min(QUICK_TRY));
        let limits = limits.with_timeout(time);

        let outcome = work(&limits);
        let is_out_of_time = outcome.is_err() && limits.check_time().is_err();
        if !is_out_of_time {
            return Ok(outcome.map_err(Into::into)?);
        }
    }
    long_call(py, move |limits| work(limits))
}

/// Does work on threads of its own, while this one handles signals.
pub fn long_call<T: Send + 'static, E: Into<Failure>>(
    py: Python,
    work: impl FnOnce(&Limits) -> Result<T, E> + Send + 'static,
) -> PyResult<T> {
    long_call_with_ticks(py, work, || Ok(()))
}

/// A [`long_call`] that also calls `tick` now and then. An error from that cancels the work.
pub fn long_call_with_ticks<T: Send + 'static, E: Into<Failure>>(
    py: Python,
    work: impl FnOnce(&Limits) -> Result<T, E> + Send + 'static,
    mut tick: impl FnMut() -> PyResult<()>,
) -> PyResult<T> {
    let canceller = Canceller::new();
    let limits = lock(&LIMITS).restarted().with_canceller(&canceller);
    let (sender, receiver) = mpsc::channel();
    let pool = pools::take()?;
    pool.spawn(move || {
        let outcome: Result<T, Failure> = work(&limits).map_err(Into::into);
        // After Ctrl-C, nobody may be waiting any more.
        _ = sender.send(outcome);
    });

    // `detach` takes only what can be shared between threads, which a bare receiver cannot.
    let receiver = Mutex::new(receiver);
    let wait = |time| py.detach(|| lock(&receiver).recv_timeout(time));
    loop {
        match wait(TICK) {
            Ok(outcome) => {
                pools::give_back(pool);
                return Ok(outcome?);
            }
            Err(RecvTimeoutError::Disconnected) => {
                return Err(Error::new_err("Nerode has panicked, which is a bug"));
            }
            Err(RecvTimeoutError::Timeout) => {}
        }
        if let Err(error) = py.check_signals().and_then(|()| tick()) {
            canceller.cancel();
            _ = wait(LAST_WAIT);
            return Err(error);
        }
    }
}
