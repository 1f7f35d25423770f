//! A plugin's functions as a [`Solver`]. Only their run steps are measured.

use std::ffi::{c_int, c_void};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use nerode_automata::{Canonical, Context, Dfa, Pair, Refusal, Solver, Verdict, minimize_by_testing};

use super::abi;
use super::exchange::{self, Export};

#[derive(Clone)]
pub struct Plugged {
    pub prepare: abi::Prepare,
    pub release: abi::Release,
    pub minimize: Option<(abi::Minimize, abi::Describe)>,
    pub equivalent: Option<abi::Equivalent>,
    /// Shared by the backends of a library that is not thread-safe.
    pub lock: Option<Arc<Mutex<()>>>,
}

/// An automaton in the plugin's own form.
struct Prepared<'a> {
    automaton: *mut c_void,
    release: abi::Release,
    _view: &'a abi::Dfa,
}

impl Drop for Prepared<'_> {
    fn drop(&mut self) {
        // SAFETY: it came from the same backend's `prepare`, and is not used again.
        unsafe { (self.release)(self.automaton) }
    }
}

fn declined() -> Refusal {
    Refusal::Unsupported("the plugin declined it".into())
}

/// What a function returned, which must be from 0 to `most`.
fn status(function: &str, status: c_int, most: c_int) -> Result<c_int, Refusal> {
    match status {
        abi::DECLINED => Err(declined()),
        _ if (0..=most).contains(&status) => Ok(status),
        _ => Err(Refusal::Faulty(format!("{function} returned {status}, which is out of range"))),
    }
}

impl Plugged {
    fn alone(&self) -> Option<MutexGuard<'_, ()>> {
        self.lock.as_ref().map(|lock| lock.lock().unwrap_or_else(PoisonError::into_inner))
    }

    fn prepare<'a>(&self, view: &'a abi::Dfa) -> Result<Prepared<'a>, Refusal> {
        // SAFETY: the view is of an `Export` that outlives it, and it outlives the result.
        let automaton = unsafe { (self.prepare)(view) };
        if automaton.is_null() {
            Err(declined())
        } else {
            Ok(Prepared { automaton, release: self.release, _view: view })
        }
    }

    fn test(
        &self,
        equivalent: abi::Equivalent,
        sides: [&Dfa; 2],
        context: &mut Context,
    ) -> Result<bool, Refusal> {
        let exports = [Export::new(sides[0], context.limits())?, Export::new(sides[1], context.limits())?];
        let views = exports.each_ref().map(Export::view);
        let _alone = self.alone();
        let (left, right) = (self.prepare(&views[0])?, self.prepare(&views[1])?);
        // SAFETY: both have just been prepared.
        let answer = context.measure(|| unsafe { equivalent(left.automaton, right.automaton) });
        Ok(status("equivalent", answer, 1)? == 1)
    }
}

impl Solver for Plugged {
    fn minimize(&mut self, dfa: &Dfa, context: &mut Context) -> Result<Canonical, Refusal> {
        let Some((minimize, describe)) = self.minimize else {
            let equivalent = self.equivalent.expect("the loader asks for one or the other");
            return minimize_by_testing(dfa, context, |dfa, states, context| {
                context.spend(64 * (dfa.states() + dfa.transitions()))?;
                self.test(equivalent, states.map(|state| dfa.clone().started_at(state)).each_ref(), context)
            });
        };
        let export = Export::new(dfa, context.limits())?;
        let result = {
            let (view, _alone, mut result) = (export.view(), self.alone(), abi::Dfa::default());
            let prepared = self.prepare(&view)?;
            // SAFETY: it has just been prepared.
            status("minimize", context.measure(|| unsafe { minimize(prepared.automaton) }), 0)?;
            // SAFETY: it has just been minimized.
            status("result", unsafe { describe(prepared.automaton, &raw mut result) }, 0)?;
            // SAFETY: the plugin keeps the arrays that it described until `prepared` is dropped.
            unsafe { exchange::import(&result, &export.dfa) }
        };
        let result = result.map_err(|cause| Refusal::Faulty(format!("the result is no DFA: {cause}")))?;
        exchange::canonical(&result, dfa, context.limits())
    }

    fn equivalent(&mut self, pair: &Pair, context: &mut Context) -> Result<Verdict, Refusal> {
        let (left, right) = (pair.left().to_dfa(context.limits())?, pair.right().to_dfa(context.limits())?);
        Ok(Verdict::bare(match self.equivalent {
            Some(equivalent) => self.test(equivalent, [&left, &right], context)?,
            None => self.minimize(&left, context)? == self.minimize(&right, context)?,
        }))
    }
}
