//! The Boolean operations that take a product. Only its reachable states are made.

use std::sync::Arc;

use hashbrown::HashMap;

use super::basic::require_some;
use super::product::{Product, with_small_factors};
use crate::nfa::BYTES_PER_PUSHED_EDGE;
use crate::{Alphabet, Automaton, Class, Edge, LazyDfa, Limits, Nfa, Pair, Refusal, State, align};

/// An estimate for a pair of states, which stands in a list and in a hash table.
const BYTES_PER_NODE: usize = 64;

/// The words that all of them accept. DFAs give a DFA, and an NFA is determinized only where that
/// is cheap.
pub fn intersection(automata: &[&Automaton], limits: &Limits) -> Result<Automaton, Refusal> {
    require_some(automata)?;
    let aligned = align(automata, limits)?;
    let factors: Vec<&Automaton> = aligned.iter().map(|factor| &**factor).collect();
    with_small_factors(&factors, limits, product)
}

fn product(factors: &[&Automaton], limits: &Limits) -> Result<Automaton, Refusal> {
    let mut product = Product::new(factors, *limits);
    let initial = product.initial()?;
    let mut accepting = Vec::new();
    let mut edges = Vec::new();
    let mut row = Vec::new();
    let mut epsilon_targets = Vec::new();
    while accepting.len() < product.states() {
        let source = State::new(accepting.len());
        accepting.push(product.accepts(source));
        product.row(source, &mut row)?;
        product.epsilon(source, &mut epsilon_targets)?;

        let epsilon_moves = epsilon_targets
            .drain(..)
            .map(|target| (Class::EPSILON, target));
        let moves = row.drain(..).chain(epsilon_moves);
        edges.extend(moves.map(|(class, target)| (source, class, target)));
        limits.admit(0, BYTES_PER_PUSHED_EDGE * edges.len())?;
    }
    Ok(Nfa::assemble(factors[0].alphabet().clone(), initial, accepting, &edges).into())
}

/// The words over the automaton's alphabet that it rejects, as a complete DFA. [`Automaton::over`]
/// sets another alphabet.
pub fn complement(automaton: &Automaton, limits: &Limits) -> Result<Automaton, Refusal> {
    let mut dfa = automaton.to_dfa(limits)?.completed(limits)?;
    for accepts in &mut dfa.accepting {
        *accepts = !*accepts;
    }
    Ok(dfa.into())
}

/// The words of `left` that `right` rejects. Only `right` is determinized, and only as far as the
/// words of `left` go.
pub fn difference(
    left: &Automaton,
    right: &Automaton,
    limits: &Limits,
) -> Result<Automaton, Refusal> {
    let pair = Pair::new(left, right, limits)?;
    let left = pair.left();
    let mut right = LazyDfa::new(pair.right(), limits)?;

    let initial = left
        .initial()
        .iter()
        .map(|&state| (state, right.start()))
        .collect();
    explore(pair.alphabet(), initial, limits, |(p, q), moves| {
        let right_row = right.row(q)?;
        moves.extend(left.row(p).iter().map(|(class, left_target)| {
            let right_target = right_row.on(class).first().copied();
            (class, (left_target, right_target))
        }));
        moves.extend(left.epsilon(p).iter().map(|&p| (Class::EPSILON, (p, q))));
        Ok(left.accepting()[p] && !right.accepts(q))
    })
}

/// The words that exactly one of the two accepts, as a DFA.
pub fn symmetric_difference(
    left: &Automaton,
    right: &Automaton,
    limits: &Limits,
) -> Result<Automaton, Refusal> {
    let pair = Pair::new(left, right, limits)?;
    let mut left = LazyDfa::new(pair.left(), limits)?;
    let mut right = LazyDfa::new(pair.right(), limits)?;

    let initial = vec![(left.start(), right.start())];
    explore(pair.alphabet(), initial, limits, |(p, q), moves| {
        let both_rows = left.row(p)?.beside(right.row(q)?);
        moves.extend(both_rows.map(|(class, p, q)| (class, (p, q))));
        Ok(left.accepts(p) != right.accepts(q))
    })
}

/// The automaton of the nodes that can be reached. `expand` appends a node's moves, and tells
/// whether it accepts.
fn explore<N: Copy + Eq + std::hash::Hash>(
    alphabet: &Arc<Alphabet>,
    mut nodes: Vec<N>,
    limits: &Limits,
    mut expand: impl FnMut(N, &mut Vec<(Class, N)>) -> Result<bool, Refusal>,
) -> Result<Automaton, Refusal> {
    let initial: Vec<State> = State::range(nodes.len()).collect();
    let mut numbers: HashMap<N, State> =
        nodes.iter().copied().zip(initial.iter().copied()).collect();

    let mut accepting = Vec::new();
    let mut edges: Vec<Edge> = Vec::new();
    let mut moves = Vec::new();
    while let Some(&node) = nodes.get(accepting.len()) {
        let source = State::new(accepting.len());
        accepting.push(expand(node, &mut moves)?);
        for (class, node) in moves.drain(..) {
            let fresh = State::new(nodes.len());
            let target = *numbers.entry(node).or_insert(fresh);
            if target == fresh {
                nodes.push(node);
            }
            edges.push((source, class, target));
        }
        let bytes = BYTES_PER_NODE * nodes.len() + BYTES_PER_PUSHED_EDGE * edges.len();
        limits.admit(nodes.len(), bytes)?;
    }
    Ok(Nfa::assemble(alphabet.clone(), initial, accepting, &edges).into())
}
