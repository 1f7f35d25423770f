//! The calls into a plugin that both interfaces share. Preparing an input and reading a result are
//! not measured.

use std::ffi::{c_int, c_void};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use nerode_automata::{Alphabet, Context, Dfa, Refusal};

use super::{abi, exchange};

/// Shared by the backends of a library that is not thread-safe.
pub type Lock = Option<Arc<Mutex<()>>>;

/// The functions of a backend that is shown its input as a `View`.
pub struct Calls<View> {
    prepare: abi::Prepare<View>,
    release: abi::Release,
    pub minimize: Option<(abi::Minimize, abi::Describe)>,
    pub equivalent: Option<abi::Decide>,
    lock: Lock,
}

impl<View> Clone for Calls<View> {
    fn clone(&self) -> Self {
        Self {
            lock: self.lock.clone(),
            ..*self
        }
    }
}

/// An automaton in the plugin's own form.
struct Prepared<'a, View> {
    automaton: *mut c_void,
    release: abi::Release,
    _view: &'a View,
}

impl<View> Drop for Prepared<'_, View> {
    fn drop(&mut self) {
        // SAFETY: it came from the same backend's `prepare`, and is not used again.
        unsafe { (self.release)(self.automaton) }
    }
}

/// The steps that are charged for testing two states of a DFA by a plugin, which gets two copies of
/// it.
pub fn steps_of_test(dfa: &Dfa) -> usize {
    64 * (dfa.states() + dfa.transitions())
}

fn declined() -> Refusal {
    Refusal::Unsupported("the plugin declined it".into())
}

/// What a function returned, which must be from 0 to `most`.
pub fn status(function: &str, status: c_int, most: c_int) -> Result<c_int, Refusal> {
    match status {
        abi::DECLINED => Err(declined()),
        _ if (0..=most).contains(&status) => Ok(status),
        _ => Err(Refusal::Faulty(format!(
            "{function} returned {status}, which is out of range"
        ))),
    }
}

impl<View> Calls<View> {
    /// There are none if `prepare` or `release` is missing, or if `minimize` comes without
    /// `result`.
    pub fn of(backend: &abi::Backend<View>, lock: &Lock) -> Option<Self> {
        let minimize = backend.minimize.zip(backend.result);
        if backend.minimize.is_some() && minimize.is_none() {
            return None;
        }
        Some(Self {
            prepare: backend.prepare?,
            release: backend.release?,
            minimize,
            equivalent: backend.equivalent,
            lock: lock.clone(),
        })
    }

    pub fn can_solve(&self) -> bool {
        self.minimize.is_some() || self.equivalent.is_some()
    }

    /// Keeps other threads out of a library that is not thread-safe, until the guard is dropped.
    fn lock(&self) -> Option<MutexGuard<'_, ()>> {
        self.lock
            .as_ref()
            .map(|lock| lock.lock().unwrap_or_else(PoisonError::into_inner))
    }

    fn prepare<'a>(&self, view: &'a View) -> Result<Prepared<'a, View>, Refusal> {
        // SAFETY: the view is of an `Export` that outlives it, and it outlives the result.
        let automaton = unsafe { (self.prepare)(view) };
        if automaton.is_null() {
            Err(declined())
        } else {
            Ok(Prepared {
                automaton,
                release: self.release,
                _view: view,
            })
        }
    }

    /// What the plugin says is the minimal DFA. More states than `most` are out of range.
    pub fn minimal(
        &self,
        name: &str,
        view: &View,
        alphabet: &Arc<Alphabet>,
        most: usize,
        context: &mut Context,
    ) -> Result<Dfa, Refusal> {
        let (minimize, describe) = self.minimize.expect("the caller has looked");
        let _guard = self.lock();
        let prepared = self.prepare(view)?;
        // SAFETY: it has just been prepared.
        let code = context.measure(|| unsafe { minimize(prepared.automaton) });
        status(name, code, 0)?;

        let mut result = abi::Dfa::default();
        // SAFETY: it has just been minimized.
        let code = unsafe { describe(prepared.automaton, &raw mut result) };
        status("result", code, 0)?;
        // SAFETY: the plugin keeps the arrays that it described until `prepared` is dropped.
        let result = unsafe { exchange::import(&result, alphabet, most) };
        result.map_err(|cause| Refusal::Faulty(format!("the result is no DFA: {cause}")))
    }

    /// Asks a question about two automata. After a no, `then` gets them while they are still
    /// prepared.
    pub fn unless_yes<T>(
        &self,
        (name, decide): (&str, abi::Decide),
        views: &[View; 2],
        context: &mut Context,
        then: impl FnOnce([*mut c_void; 2]) -> T,
    ) -> Result<Option<T>, Refusal> {
        let _guard = self.lock();
        let left = self.prepare(&views[0])?;
        let right = self.prepare(&views[1])?;
        // SAFETY: both have just been prepared.
        let answer = context.measure(|| unsafe { decide(left.automaton, right.automaton) });
        let is_yes = status(name, answer, 1)? == 1;
        if is_yes {
            return Ok(None);
        }
        Ok(Some(then([left.automaton, right.automaton])))
    }
}
