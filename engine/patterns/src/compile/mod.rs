//! From a syntax tree to an NFA.
//!
//! 1. [`boolean`] replaces each intersection and complement by its automaton.
//! 2. [`graph`] is Thompson's construction, with the assertions left in as nodes.
//! 3. [`product`] runs that graph beside the [`monitor`], which decides the assertions.
//! 4. [`surrogates`] turns an NFA over code units into one over characters.

mod boolean;
mod condition;
mod graph;
mod interner;
mod monitor;
mod product;
mod surrogates;
pub mod unexpanded;

use nerode_automata::{Automaton, Limits, Refusal};

use crate::tree::Tree;
use crate::unicode::Unit;

/// The NFA of the words that a tree matches whole. Its alphabet is every symbol that the tree
/// mentions.
pub fn compile(mut tree: Tree, limits: &Limits) -> Result<Automaton, Refusal> {
    boolean::expand(&mut tree.expression, &mut tree.sets, limits)?;
    let automaton = product::automaton(&tree.expression, &tree.sets, limits)?;
    if tree.unit == Unit::Utf16 {
        surrogates::join_pairs(&automaton, limits)
    } else {
        Ok(automaton)
    }
}
