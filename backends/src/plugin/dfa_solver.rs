//! A backend of interface 1, which takes DFAs, as a [`Solver`].

use nerode_automata::{
    Canonical, Context, Dfa, Pair, Refusal, Solver, Verdict, minimize_by_testing, verify,
};

use super::abi;
use super::calls::Calls;
use super::exchange::DfaExport;

#[derive(Clone)]
pub struct DfaSolver(pub Calls<abi::Dfa>);

impl DfaSolver {
    fn test(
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
        Ok(self
            .0
            .unless_yes(("equivalent", equivalent), &views, context, drop)?
            .is_none())
    }
}

impl Solver for DfaSolver {
    fn minimize(&mut self, dfa: &Dfa, context: &mut Context) -> Result<Canonical, Refusal> {
        if let (None, Some(equivalent)) = (self.0.minimize, self.0.equivalent) {
            return minimize_by_testing(dfa, context, |dfa, states, context| {
                context.spend(64 * (dfa.states() + dfa.transitions()))?;
                self.test(
                    equivalent,
                    states.map(|state| dfa.clone().started_at(state)).each_ref(),
                    context,
                )
            });
        }
        let (export, limits) = (DfaExport::new(dfa, context.limits())?, *context.limits());
        let most = export.dfa.states() + 1;
        let result = self
            .0
            .minimal(("minimize", &export.view()), dfa.alphabet(), most, context)?;
        verify::claimed(&result, |canonical| {
            verify::canonical(dfa, canonical, &limits)
        })
    }

    fn equivalent(&mut self, pair: &Pair, context: &mut Context) -> Result<Verdict, Refusal> {
        // Determinizing is a part of the task, so the plugin does not get it for free.
        let limits = *context.limits();
        let [left, right] =
            context.measure(|| [pair.left(), pair.right()].map(|side| side.to_dfa(&limits)));
        let (left, right) = (left?, right?);
        Ok(Verdict::bare(match self.0.equivalent {
            Some(equivalent) => self.test(equivalent, [&left, &right], context)?,
            None => self.minimize(&left, context)? == self.minimize(&right, context)?,
        }))
    }
}
