//! From a syntax tree to an NFA.

mod boolean;
mod condition;
mod graph;
mod monitor;
mod product;
mod surrogates;
pub mod unexpanded;

use nerode_automata::{Automaton, Limits, Refusal};

use crate::tree::Tree;
use crate::unicode::Unit;

/// The NFA of the words that a tree matches whole. Its alphabet is every symbol that the tree mentions.
pub fn compile(
    Tree {
        mut expression,
        mut sets,
        unit,
    }: Tree,
    limits: &Limits,
) -> Result<Automaton, Refusal> {
    boolean::expand(&mut expression, &mut sets, limits)?;
    let automaton = product::automaton(&expression, &sets, limits)?;
    if unit == Unit::Utf16 {
        surrogates::join_pairs(&automaton, limits)
    } else {
        Ok(automaton)
    }
}
