//! The Boolean operations that take a product. Only its reachable states are made.

use std::sync::Arc;

use hashbrown::HashMap;

use super::{Product, with_small_factors};
use crate::{Alphabet, Automaton, Class, Edge, LazyDfa, Limits, Nfa, Pair, Refusal, State, align};

/// The words that all of them accept. DFAs give a DFA, and an NFA is determinized only where that is cheap.
pub fn intersection(automata: &[&Automaton], limits: &Limits) -> Result<Automaton, Refusal> {
    super::some(automata)?;
    let aligned = align(automata, limits)?;
    let factors: Vec<&Automaton> = aligned.iter().map(|factor| &**factor).collect();
    with_small_factors(&factors, limits, product)
}

fn product(factors: &[&Automaton], limits: &Limits) -> Result<Automaton, Refusal> {
    let mut product = Product::new(factors, *limits);
    let initial = product.initial()?;
    let (mut accepting, mut edges, mut row, mut silent) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    while accepting.len() < product.states() {
        let source = State::new(accepting.len());
        accepting.push(product.accepts(source));
        product.row(source, &mut row)?;
        product.epsilon(source, &mut silent)?;
        let moves = row
            .drain(..)
            .chain(silent.drain(..).map(|target| (Class::EPSILON, target)));
        edges.extend(moves.map(|(class, target)| (source, class, target)));
        limits.admit(0, 40 * edges.len())?;
    }
    Ok(Nfa::assemble(factors[0].alphabet().clone(), initial, accepting, &edges).into())
}

/// The words over the automaton's alphabet that it rejects, as a complete DFA. [`Automaton::over`]
/// sets another alphabet.
pub fn complement(automaton: &Automaton, limits: &Limits) -> Result<Automaton, Refusal> {
    let mut dfa = automaton.to_dfa(limits)?.completed(limits)?;
    dfa.accepting
        .iter_mut()
        .for_each(|accepts| *accepts = !*accepts);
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
    let (left, mut right) = (pair.left(), LazyDfa::new(pair.right(), limits)?);
    let initial = left
        .initial()
        .iter()
        .map(|&state| (state, right.start()))
        .collect();
    explore(pair.alphabet(), initial, limits, |(p, q), moves| {
        let row = right.row(q)?;
        moves.extend(
            left.row(p)
                .iter()
                .map(|(class, p)| (class, (p, row.on(class).first().copied()))),
        );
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
    let (mut left, mut right) = (
        LazyDfa::new(pair.left(), limits)?,
        LazyDfa::new(pair.right(), limits)?,
    );
    explore(
        pair.alphabet(),
        vec![(left.start(), right.start())],
        limits,
        |(p, q), moves| {
            moves.extend(
                left.row(p)?
                    .beside(right.row(q)?)
                    .map(|(class, p, q)| (class, (p, q))),
            );
            Ok(left.accepts(p) != right.accepts(q))
        },
    )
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
    let (mut accepting, mut edges, mut moves) = (Vec::new(), Vec::<Edge>::new(), Vec::new());
    while let Some(&node) = nodes.get(accepting.len()) {
        let source = State::new(accepting.len());
        accepting.push(expand(node, &mut moves)?);
        for (class, node) in moves.drain(..) {
            let target = *numbers.entry(node).or_insert(State::new(nodes.len()));
            nodes.extend((target.index() == nodes.len()).then_some(node));
            edges.push((source, class, target));
        }
        limits.admit(nodes.len(), 64 * nodes.len() + 40 * edges.len())?;
    }
    Ok(Nfa::assemble(alphabet.clone(), initial, accepting, &edges).into())
}
