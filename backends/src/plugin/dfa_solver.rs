//! A backend of interface 1, which takes DFAs, as a [`Solver`].

use nerode_automata::{
    Canonical, Context, Dfa, Pair, Refusal, Solver, Verdict, minimize_by_testing, verify,
};

use super::abi;
use super::calls::{Calls, steps_of_test};
use super::exchange::DfaExport;

#[derive(Clone)]
pub struct DfaSolver {
    pub calls: Calls<abi::Dfa>,
}

impl DfaSolver {
    fn ask_equivalent(
        &self,
        equivalent: abi::Decide,
        sides: [&Dfa; 2],
        context: &mut Context,
    ) -> Result<bool, Refusal> {
        let exports = [
            DfaExport::new(sides[0], context.limits())?,
            DfaExport::new(sides[1], context.limits())?,
        ];
        let views = exports.each_ref().map(DfaExport::view);
        let question = ("equivalent", equivalent);
        let no = self.calls.unless_yes(question, &views, context, drop)?;
        Ok(no.is_none())
    }
}

impl Solver for DfaSolver {
    fn minimize(&mut self, dfa: &Dfa, context: &mut Context) -> Result<Canonical, Refusal> {
        if let (None, Some(equivalent)) = (self.calls.minimize, self.calls.equivalent) {
            return minimize_by_testing(dfa, context, |dfa, states, context| {
                context.spend(steps_of_test(dfa))?;
                let sides = states.map(|state| dfa.clone().started_at(state));
                self.ask_equivalent(equivalent, sides.each_ref(), context)
            });
        }

        let limits = *context.limits();
        let export = DfaExport::new(dfa, &limits)?;
        // The result may have a sink that the input lacks.
        let most = export.dfa.states() + 1;
        let result =
            self.calls
                .minimal("minimize", &export.view(), dfa.alphabet(), most, context)?;
        verify::from_claimed_minimal(&result, |canonical| {
            verify::canonical(dfa, canonical, &limits)
        })
    }

    fn equivalent(&mut self, pair: &Pair, context: &mut Context) -> Result<Verdict, Refusal> {
        // Determinizing is a part of the task, so the plugin does not get it for free.
        let limits = *context.limits();
        let [left, right] =
            context.measure(|| [pair.left(), pair.right()].map(|side| side.to_dfa(&limits)));
        let (left, right) = (left?, right?);
        Ok(Verdict::bare(match self.calls.equivalent {
            Some(equivalent) => self.ask_equivalent(equivalent, [&left, &right], context)?,
            None => self.minimize(&left, context)? == self.minimize(&right, context)?,
        }))
    }
}
