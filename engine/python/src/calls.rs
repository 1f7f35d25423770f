//! Running the library's code for a caller in Python: under the limits, without the interpreter lock, and until Ctrl-C.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use nerode::{Canceller, Limits};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::errors::{Error, Failure};
use crate::pools;

/// A call on small inputs is first tried in place, for so long. A thread would cost more than most take.
const QUICK: Duration = Duration::from_millis(2);
/// In states and transitions, or in characters of a pattern.
const SMALL: usize = 4096;
/// How often signals are looked for.
const TICK: Duration = Duration::from_millis(50);
/// After Ctrl-C, work that has not noticed within so long is left to end by itself.
const LAST_WAIT: Duration = Duration::from_secs(1);

static LIMITS: LazyLock<Mutex<Limits>> = LazyLock::new(|| usual_limits().into());

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn usual_limits() -> Limits {
    Limits::default().with_max_bytes(nerode_batch::default_memory())
}

pub fn limits() -> Limits {
    lock(&LIMITS).restarted()
}

/// Sets the limits for all later calls. One that is left out goes back to its default.
///
/// `max_states` bounds the states that a construction may create, and is 1,000,000 by default. `memory` is in
/// bytes, and half of the machine's by default. `timeout` is in seconds, for each automaton or pair.
#[pyfunction]
#[pyo3(signature = (*, max_states=None, memory=None, timeout=None))]
pub fn set_limits(
    max_states: Option<usize>,
    memory: Option<usize>,
    timeout: Option<f64>,
) -> PyResult<()> {
    let usual = usual_limits();
    let mut limits = usual
        .with_max_states(max_states.unwrap_or(usual.max_states))
        .with_max_bytes(memory.unwrap_or(usual.max_bytes));
    if limits.max_bytes < 32 << 20 {
        return Err(PyValueError::new_err(
            "memory is in bytes, and the least is 32 MiB",
        ));
    } else if let Some(seconds) = timeout {
        let time = Duration::try_from_secs_f64(seconds)
            .ok()
            .filter(|time| !time.is_zero());
        limits = limits.with_timeout(
            time.ok_or_else(|| PyValueError::new_err("timeout is a positive number of seconds"))?,
        );
    }
    *lock(&LIMITS) = limits;
    Ok(())
}

/// Does work on inputs of this size, which may be begun twice.
pub fn call<T: Send + 'static, E: Into<Failure>>(
    py: Python,
    size: usize,
    work: impl Fn(&Limits) -> Result<T, E> + Send + 'static,
) -> PyResult<T> {
    if size <= SMALL {
        pools::work_alone();
        let limits = *lock(&LIMITS);
        let limits =
            limits.with_timeout(limits.timeout().map_or(QUICK, |timeout| timeout.min(QUICK)));
        match work(&limits) {
            Err(_) if limits.check_time().is_err() => {}
            outcome => return Ok(outcome.map_err(Into::into)?),
        }
    }
    long_call(py, move |limits| work(limits), || Ok(()))
}

/// Does work on threads of its own. Meanwhile this one handles signals, and calls `tick` now and then.
pub fn long_call<T: Send + 'static, E: Into<Failure>>(
    py: Python,
    work: impl FnOnce(&Limits) -> Result<T, E> + Send + 'static,
    mut tick: impl FnMut() -> PyResult<()>,
) -> PyResult<T> {
    let canceller = Canceller::new();
    let limits = limits().with_canceller(&canceller);
    let (sender, receiver) = mpsc::channel();
    let pool = pools::take()?;
    pool.spawn(move || _ = sender.send(work(&limits).map_err(Into::<Failure>::into)));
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
