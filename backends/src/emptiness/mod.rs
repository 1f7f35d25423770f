//! The searches for a word of a language that is not expanded.
//!
//! All of them walk the derivatives of its [term](crate::terms), and end at one that has the empty
//! word. Where there is no word they must see every derivative, so the direction and the kind of
//! state decide the cost. Where there is one, the order does.

use std::sync::Arc;

use nerode_automata::{
    Aligned, Approach, Automaton, Canonical, Class, Context, Dfa, Language, Limits, Pair, Refusal,
    Solver, Verdict,
};

use crate::product_bfs::ProductBfs;
use crate::support::word_search::{Order, Plan, Witness, race_of};
use crate::terms::Direction::{Backwards, Forwards};

/// Tuples of subsets, by the length of their words. Its witness is a shortest one.
pub const BREADTH_FIRST: Plan = Plan {
    direction: Forwards,
    order: Order::BreadthFirst,
    splits_unions: false,
};

/// Tuples of subsets, by the sum of their distances to acceptance.
pub const BEST_FIRST: Plan = Plan {
    direction: Forwards,
    order: Order::BestFirst,
    splits_unions: false,
};

/// The same from the end of the word, where `.*a.{1000}` has a thousand subsets and not 2¹⁰⁰⁰.
pub const BEST_FIRST_BACKWARDS: Plan = Plan {
    direction: Backwards,
    ..BEST_FIRST
};

/// Partial derivatives, which are tuples of states. Only what stands under a complement is
/// determinized.
pub const DERIVATIVES: Plan = Plan {
    direction: Forwards,
    order: Order::DepthFirst,
    splits_unions: true,
};

/// A shortest word of a language, if that has fewer than `length` symbols.
pub fn shorter_word(
    aligned: &Arc<Aligned>,
    length: usize,
    limits: &Limits,
) -> Result<Witness, Refusal> {
    let order = Order::ShorterThan(length.try_into().unwrap_or(u32::MAX));
    let plans = [BEST_FIRST, BEST_FIRST_BACKWARDS, DERIVATIVES].map(|plan| Plan { order, ..plan });
    race_of(&plans, aligned).finish(limits)
}

/// The solver that follows one plan.
pub struct Emptiness(pub Plan);

impl Emptiness {
    /// Decides whether the combination of the two sides is empty. The verdict has no witness, since
    /// the word that the search finds need not be the least. The library finds that one.
    fn decide_by(
        &mut self,
        combine: fn(&Language, &Language) -> Language,
        pair: &Pair,
        context: &mut Context,
    ) -> Result<Verdict, Refusal> {
        let [left, right] = [pair.left(), pair.right()]
            .map(Automaton::clone)
            .map(Language::from);
        let aligned = Aligned::new(&combine(&left, &right))?;
        let is_empty = self.emptiness(&aligned, context)? == Verdict::Yes;
        Ok(Verdict::bare(is_empty))
    }
}

impl Solver for Emptiness {
    /// The states of a DFA are its derivatives already, so this is the search of their product.
    fn minimize(&mut self, dfa: &Dfa, context: &mut Context) -> Result<Canonical, Refusal> {
        ProductBfs::default().minimize(dfa, context)
    }

    fn equivalent(&mut self, pair: &Pair, context: &mut Context) -> Result<Verdict, Refusal> {
        self.decide_by(Language::symmetric_difference, pair, context)
    }

    fn included(&mut self, pair: &Pair, context: &mut Context) -> Result<Verdict, Refusal> {
        self.decide_by(Language::difference, pair, context)
    }

    fn approach(&self) -> Approach {
        Approach::Languages
    }

    fn emptiness(
        &mut self,
        aligned: &Arc<Aligned>,
        context: &mut Context,
    ) -> Result<Verdict, Refusal> {
        let word = race_of(&[self.0], aligned).finish(context.limits())?;
        Ok(Verdict::unless(word))
    }

    fn shorter_word(
        &mut self,
        aligned: &Arc<Aligned>,
        length: usize,
        context: &mut Context,
    ) -> Result<Option<Vec<Class>>, Refusal> {
        shorter_word(aligned, length, context.limits())
    }
}

#[cfg(test)]
mod tests;
