//! Algorithms that go from an NFA to its canonical form, made to answer every task.

use nerode_automata::{
    Canonical, Context, Dfa, Limits, Nfa, Partitioning, Refusal, SimulationNfa, Solver,
};

use super::subset_graph::Shape;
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
        // Walking through the input is no construction.
        let limits = context.limits();
        self.run(
            &Nfa::from(dfa),
            &limits.with_max_states(limits.max_states.max(dfa.states())),
        )
    }

    fn canonize(&mut self, nfa: &Nfa, context: &mut Context) -> Option<Result<Canonical, Refusal>> {
        Some(self.run(nfa, context.limits()))
    }
}

/// The last stage of those that make a DFA which need not be minimal.
pub fn by_hopcroft(dfa: &Dfa, limits: &Limits) -> Result<Canonical, Refusal> {
    admit_minimizing(dfa, limits)?;
    Partitioning::<Hopcroft>::default().minimize(dfa, &mut Context::new(*limits))
}

/// Refuses a DFA whose minimization could pass the limit on memory.
pub fn admit_minimizing(dfa: &Dfa, limits: &Limits) -> Result<(), Refusal> {
    limits.admit(0, 48 * dfa.states() + 20 * dfa.transitions())
}

/// A trim NFA without its ε-moves.
pub fn plain(nfa: &Nfa, limits: &Limits) -> Result<Nfa, Refusal> {
    let plain = nfa.cheaply_without_epsilon(limits)?;
    Ok(plain
        .ok_or(Refusal::Unsupported(
            "has too many transitions once its ε-moves are removed".into(),
        ))?
        .into_owned())
}

/// A trim NFA reduced by bisimulation and simulation, and its mirror image likewise.
pub fn both_ways(nfa: &Nfa, limits: &Limits) -> Result<[Shape; 2], Refusal> {
    let nfa = plain(nfa, limits)?.bisimulation_quotient(limits)?;
    Ok([
        SimulationNfa::new(&nfa, limits)?,
        SimulationNfa::if_quick(&nfa.reversed(), limits)?,
    ]
    .map(Shape::of))
}
