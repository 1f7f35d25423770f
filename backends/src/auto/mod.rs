//! The tuned path: a kernel for each shape of input, and O(m log n) on all of them.
//!
//! | input | kernel |
//! |---|---|
//! | a batch of tiny DFAs | [`lanes`]: one automaton in each vector lane |
//! | one class of symbols | [`unary`]: the period of a lasso |
//! | no cycle | [`acyclic`]: one pass from the leaves up |
//! | states that a few rounds tell apart | [`hashed`]: hashed signatures, then exact ones |
//! | the rest, and what the rounds leave | Hopcroft's algorithm |
//!
//! Yes-or-no questions never determinize up front. They go to a search of the product while that
//! stays small, and then to antichains.

mod acyclic;
mod hashed;
mod lanes;
#[cfg(test)]
mod tests;
mod unary;

use nerode_automata::{
    Automaton, Canonical, Context, Dfa, Pair, Quotient, Refusal, Solver, TinyBatch, Verdict,
};

use self::acyclic::Acyclic;
use self::hashed::{Hashed, Progress};
use crate::antichain::Antichain;
use crate::hopcroft::Hopcroft;
use crate::hopcroft_karp::HopcroftKarp;
use crate::product_bfs::ProductBfs;

/// From this many states on, each stage gives its scratch memory back for the next one to use.
const HUGE: usize = 1 << 21;

#[derive(Debug, Default)]
pub struct Auto {
    blocks: Vec<u32>,
    acyclic: Acyclic,
    hashed: Hashed,
    hopcroft: Hopcroft,
    quotient: Quotient,
    product: ProductBfs,
    union_find: HopcroftKarp,
    antichain: Antichain,
}

impl Auto {
    fn minimize_cyclic(&mut self, dfa: &Dfa) -> Canonical {
        if dfa.states() == 0 {
            return Canonical::default();
        }
        let progress = self.hashed.partition(dfa, &mut self.blocks);
        if dfa.states() >= HUGE {
            self.hashed = Hashed::default();
        }
        match progress {
            Progress::AllDistinct => return self.quotient.renumber(dfa),
            Progress::Finished => {}
            Progress::Stalled => self.hopcroft.refine(dfa, &mut self.blocks, &mut ()),
        }
        if dfa.states() >= HUGE {
            self.hopcroft = Hopcroft::default();
        }
        self.quotient.merge(dfa, &self.blocks)
    }
}

impl Solver for Auto {
    fn minimize(&mut self, dfa: &Dfa, _: &mut Context) -> Result<Canonical, Refusal> {
        // A small complete DFA is done before the search for a cycle would pay.
        let may_be_acyclic = dfa.table().is_none() || dfa.states() >= 1024;
        let canonical = if dfa.alphabet().class_count() == 1 {
            self.quotient.renumber(&unary::minimize(dfa))
        } else if may_be_acyclic && self.acyclic.partition(dfa, &mut self.blocks) {
            self.quotient.merge(dfa, &self.blocks)
        } else if dfa.table().is_some() {
            // Dead states end in one block and unreachable ones are never visited: no need to trim.
            self.minimize_cyclic(dfa)
        } else {
            self.minimize_cyclic(&dfa.trim())
        };
        if dfa.states() >= HUGE {
            *self = Self::default();
        }
        Ok(canonical)
    }

    fn minimize_tiny(&mut self, batch: &TinyBatch) -> Option<TinyBatch> {
        batch.canonical_with(lanes::minimize)
    }

    fn equivalent(&mut self, pair: &Pair, context: &mut Context) -> Result<Verdict, Refusal> {
        if let (Automaton::Dfa(_), Automaton::Dfa(_)) = (pair.left(), pair.right()) {
            return self.union_find.equivalent(pair, context);
        }
        // Most NFAs have about as many subsets as states, and then one almost linear search does it.
        let limits = *context.limits();
        let few = limits.max_states.min(4 * (pair.left().states() + pair.right().states()) + 256);
        match self.union_find.equivalent(pair, &mut Context::new(limits.with_max_states(few))) {
            Err(Refusal::States(_)) => self.antichain.equivalent(pair, context),
            answer => answer,
        }
    }

    fn included(&mut self, pair: &Pair, context: &mut Context) -> Result<Verdict, Refusal> {
        match (pair.left(), pair.right()) {
            (Automaton::Dfa(_), Automaton::Dfa(_)) => self.product.included(pair, context),
            _ => self.antichain.included(pair, context),
        }
    }
}
