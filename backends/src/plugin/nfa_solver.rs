//! A backend of interface 2, which takes NFAs, as a [`Solver`].

use std::ffi::c_void;

use nerode_automata::{
    Automaton, Canonical, Class, Context, Dfa, MAX_SIZE, Nfa, Pair, Refusal, Solver, Verdict,
    minimize_by_testing, verify,
};

use super::abi;
use super::calls::{Calls, status, steps_of_test};
use super::exchange::{self, NfaExport};

#[derive(Clone)]
pub struct NfaSolver {
    pub calls: Calls<abi::Nfa>,
    pub included: Option<abi::Decide>,
    pub witness: Option<abi::Witness>,
}

impl NfaSolver {
    fn minimal(&self, input: &Automaton, context: &mut Context) -> Result<Canonical, Refusal> {
        let limits = *context.limits();
        let export = NfaExport::new(input, &limits)?;
        let subsets = 1usize
            .checked_shl(input.states().min(64) as u32)
            .unwrap_or(usize::MAX);
        let most = subsets.min(MAX_SIZE);
        let result =
            self.calls
                .minimal("canonize", &export.view(), input.alphabet(), most, context)?;
        verify::from_claimed_minimal(&result, |canonical| {
            verify::canonized(input, canonical, &limits)
        })
    }

    fn ask(
        &self,
        question: (&str, abi::Decide),
        sides: [&Automaton; 2],
        context: &mut Context,
    ) -> Result<Verdict, Refusal> {
        let exports = [
            NfaExport::new(sides[0], context.limits())?,
            NfaExport::new(sides[1], context.limits())?,
        ];
        let views = exports.each_ref().map(NfaExport::view);
        let word = self
            .calls
            .unless_yes(question, &views, context, |prepared| self.word(prepared))?;
        Ok(word.transpose()?.map_or(Verdict::Yes, Verdict::No))
    }

    /// The plugin's witness for the no that it has just given.
    fn word(&self, [left, right]: [*mut c_void; 2]) -> Result<Option<Vec<Class>>, Refusal> {
        let Some(witness) = self.witness else {
            return Ok(None);
        };
        let mut word = abi::Word::default();
        // SAFETY: both are still prepared.
        let returned = unsafe { witness(left, right, &raw mut word) };
        if returned == abi::DECLINED {
            return Ok(None);
        }
        status("witness", returned, 0)?;

        // SAFETY: the plugin keeps the labels until the two are released.
        let labels = unsafe { exchange::array(word.labels, word.length as usize) };
        let labels =
            labels.map_err(|cause| Refusal::Faulty(format!("the witness is no word: {cause}")))?;
        Ok(Some(labels.iter().copied().map(Class).collect()))
    }

    /// Decides equivalence with whichever function the plugin has.
    fn compare(
        &self,
        [left, right]: [&Automaton; 2],
        context: &mut Context,
    ) -> Result<Verdict, Refusal> {
        match (self.calls.equivalent, self.included) {
            (Some(equivalent), _) => self.ask(("equivalent", equivalent), [left, right], context),
            (None, Some(included)) => {
                match self.ask(("included", included), [left, right], context)? {
                    Verdict::Yes => self.ask(("included", included), [right, left], context),
                    no => Ok(no),
                }
            }
            (None, None) => Ok(Verdict::bare(
                self.minimal(left, context)? == self.minimal(right, context)?,
            )),
        }
    }
}

impl Solver for NfaSolver {
    fn minimize(&mut self, dfa: &Dfa, context: &mut Context) -> Result<Canonical, Refusal> {
        if self.calls.minimize.is_some() {
            return self.minimal(&dfa.clone().into(), context);
        }
        minimize_by_testing(dfa, context, |dfa, states, context| {
            context.spend(steps_of_test(dfa))?;
            let sides = states.map(|state| dfa.clone().started_at(state).into());
            Ok(self.compare(sides.each_ref(), context)? == Verdict::Yes)
        })
    }

    fn canonize(&mut self, nfa: &Nfa, context: &mut Context) -> Option<Result<Canonical, Refusal>> {
        self.calls
            .minimize
            .map(|_| self.minimal(&Automaton::Nfa(nfa.clone()), context))
    }

    fn equivalent(&mut self, pair: &Pair, context: &mut Context) -> Result<Verdict, Refusal> {
        self.compare([pair.left(), pair.right()], context)
    }

    fn included(&mut self, pair: &Pair, context: &mut Context) -> Result<Verdict, Refusal> {
        match self.included {
            Some(included) => {
                self.ask(("included", included), [pair.left(), pair.right()], context)
            }
            None => self.compare([&pair.union(), pair.right()], context),
        }
    }
}
