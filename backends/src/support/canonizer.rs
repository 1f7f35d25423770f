//! Algorithms that go from an NFA to its canonical form, made to answer every task.

use nerode_automata::{
    Canonical, Context, Dfa, Limits, Nfa, Partitioning, Refusal, SimulationNfa, Solver,
};

use super::subset_graph::PreparedNfa;
use crate::hopcroft::Hopcroft;

/// The solver for an algorithm on trim NFAs that accept some word. A DFA is an NFA like any other.
#[derive(Clone, Copy, Debug)]
pub struct Canonizer(pub fn(&Nfa, &Limits) -> Result<Canonical, Refusal>);

impl Canonizer {
    fn run(self, nfa: &Nfa, limits: &Limits) -> Result<Canonical, Refusal> {
        let nfa = nfa.trim();
        if nfa.states() == 0 {
            Ok(Canonical::default())
        } else {
            self.0(&nfa, limits)
        }
    }
}

impl Solver for Canonizer {
    fn minimize(&mut self, dfa: &Dfa, context: &mut Context) -> Result<Canonical, Refusal> {
        // The input's own states are not constructed, so they must not exceed the limit on states.
        let limits = context.limits();
        let limits = limits.with_max_states(limits.max_states.max(dfa.states()));
        self.run(&Nfa::from(dfa), &limits)
    }

    fn canonize(&mut self, nfa: &Nfa, context: &mut Context) -> Option<Result<Canonical, Refusal>> {
        Some(self.run(nfa, context.limits()))
    }
}

/// The last stage for an algorithm whose DFA need not be minimal.
pub fn by_hopcroft(dfa: &Dfa, limits: &Limits) -> Result<Canonical, Refusal> {
    admit_minimizing(dfa, limits)?;
    Partitioning::<Hopcroft>::default().minimize(dfa, &mut Context::new(*limits))
}

/// Refuses a DFA whose minimization could pass the limit on memory.
pub fn admit_minimizing(dfa: &Dfa, limits: &Limits) -> Result<(), Refusal> {
    limits.admit(0, 48 * dfa.states() + 20 * dfa.transitions())
}

/// A trim NFA without its ε-moves.
pub fn without_epsilon(nfa: &Nfa, limits: &Limits) -> Result<Nfa, Refusal> {
    match nfa.cheaply_without_epsilon(limits)? {
        Some(nfa) => Ok(nfa.into_owned()),
        None => Err(Refusal::Unsupported(
            "has too many transitions once its ε-moves are removed".into(),
        )),
    }
}

/// A trim NFA reduced by bisimulation and simulation, and its mirror image likewise.
pub fn forwards_and_mirror(nfa: &Nfa, limits: &Limits) -> Result<[PreparedNfa; 2], Refusal> {
    let nfa = without_epsilon(nfa, limits)?.bisimulation_quotient(limits)?;
    let forwards = SimulationNfa::new(&nfa, limits)?;
    let mirror = SimulationNfa::if_quick(&nfa.reversed(), limits)?;
    Ok([forwards, mirror].map(PreparedNfa::of))
}
