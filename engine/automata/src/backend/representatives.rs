//! Minimizing with nothing but a test of equivalence.

use crate::ids::states_where;
use crate::{Canonical, Class, Context, Dfa, Incoming, NONE, Quotient, Refusal, State};

/// The most pairs of states that may have to be tested.
const MAX_TESTS: usize = 1 << 28;
/// The steps that are counted for starting a test, beside those that the test counts itself.
const STEPS_PER_TEST: usize = 16;

/// Minimizes by testing each state against a representative of each class found so far.
///
/// `equivalent` is asked about two states of a trim copy of the DFA. Only states whose shortest
/// accepted words are equally long are tested against each other. That is still quadratic for most
/// automata, so one that could need more than 2²⁸ tests is refused.
pub fn minimize_by_testing(
    dfa: &Dfa,
    context: &mut Context,
    mut equivalent: impl FnMut(&Dfa, [State; 2], &mut Context) -> Result<bool, Refusal>,
) -> Result<Canonical, Refusal> {
    let dfa = dfa.trim();
    let (order, distance) = by_distance(&dfa);
    let groups = || order.chunk_by(|&a, &b| distance[a] == distance[b]);
    let tests: usize = groups()
        .map(|group| group.len().saturating_mul(group.len()) / 2)
        .sum();
    if tests > MAX_TESTS {
        return Err(Refusal::Unsupported(format!(
            "{} states are too many to test in pairs",
            dfa.states()
        )));
    }

    let mut blocks = vec![0; dfa.states()];
    let mut representatives = Vec::new();
    for group in groups() {
        representatives.clear();
        'states: for &state in group {
            for &representative in &representatives {
                context.spend(STEPS_PER_TEST)?;
                if equivalent(&dfa, [representative, state], context)? {
                    blocks[state] = representative.0;
                    continue 'states;
                }
            }
            blocks[state] = state.0;
            representatives.push(state);
        }
    }
    Ok(Quotient::default().merge(&dfa, &blocks))
}

/// The states of a trim DFA in order of their distance from acceptance, and each one's distance.
fn by_distance(dfa: &Dfa) -> (Vec<State>, Vec<u32>) {
    let mut incoming: Incoming<(Class, State)> = Incoming::default();
    incoming.rebuild_for(dfa);
    let mut distance: Vec<u32> = dfa
        .accepting
        .iter()
        .map(|&accepts| if accepts { 0 } else { NONE })
        .collect();
    let mut order: Vec<State> = states_where(&dfa.accepting).collect();

    let mut next = 0;
    while let Some(&state) = order.get(next) {
        for &(_, source) in incoming.of(state) {
            if distance[source] == NONE {
                distance[source] = distance[state] + 1;
                order.push(source);
            }
        }
        next += 1;
    }
    (order, distance)
}
