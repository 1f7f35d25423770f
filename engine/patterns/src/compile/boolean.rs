//! Intersection and complement have no place in Thompson's construction, so they become automata
//! first.

use std::sync::Arc;

use itertools::Itertools;
use nerode_automata::{Automaton, Class, Limits, Refusal, State, SymbolSet, build};

use super::product;
use crate::tree::{Expression, Fragment, Sets};
use crate::unicode::CodePoints;

/// Replaces each intersection and each complement by its automaton.
pub fn expand(
    expression: &mut Expression,
    sets: &mut Sets,
    limits: &Limits,
) -> Result<(), Refusal> {
    for part in expression.parts_mut() {
        expand(part, sets, limits)?;
    }
    match expression {
        Expression::Intersection(parts) => {
            *expression = intersection(std::mem::take(parts), sets, limits)?
        }
        Expression::Complement(body) => *expression = complement(body, sets, limits)?,
        _ => {}
    }
    Ok(())
}

/// Two at a time, since each product shrinks before the next is made.
fn intersection(
    parts: Vec<Expression>,
    sets: &mut Sets,
    limits: &Limits,
) -> Result<Expression, Refusal> {
    let mut parts = parts.into_iter();
    let first = parts.next().expect("an intersection has operands");
    parts.try_fold(first, |earlier, part| {
        let operands = [
            &operand(&earlier, sets, limits)?,
            &operand(&part, sets, limits)?,
        ];
        fragment(&build::intersection(&operands, limits)?, sets, limits)
    })
}

fn complement(body: &Expression, sets: &mut Sets, limits: &Limits) -> Result<Expression, Refusal> {
    let body = operand(body, sets, limits)?.over(&CodePoints::all().symbols(), limits)?;
    fragment(&build::complement(&body, limits)?, sets, limits)
}

/// The NFA of an operand, without ε-moves, which would multiply in a product.
fn operand(expression: &Expression, sets: &Sets, limits: &Limits) -> Result<Automaton, Refusal> {
    build::remove_epsilon(&product::automaton(expression, sets, limits)?, limits)
}

/// An automaton, reduced, as a part of an expression. All classes between two states become one
/// set.
fn fragment(
    automaton: &Automaton,
    sets: &mut Sets,
    limits: &Limits,
) -> Result<Expression, Refusal> {
    let nfa = automaton.trim().to_nfa().bisimulation_quotient(limits)?;
    let classes = nfa.alphabet().sets();

    let mut edges = Vec::new();
    for source in State::range(nfa.states()) {
        let moves = nfa
            .row(source)
            .iter()
            .map(|(class, target)| (target, class));
        let moves: Vec<(State, Class)> = moves.sorted().collect();
        for parallel in moves.chunk_by(|(left, _), (right, _)| left == right) {
            let (target, _) = parallel[0];
            let set = SymbolSet::union(parallel.iter().map(|&(_, class)| &classes[class]));
            edges.push((source, Some(sets.number(set, true)), target));
        }
        for &target in nfa.epsilon(source) {
            edges.push((source, None, target));
        }
    }

    let fragment = Fragment {
        initial: nfa.initial().to_vec(),
        accepting: nfa.accepting().to_vec(),
        edges,
    };
    Ok(Expression::Fragment(Arc::new(fragment)))
}
