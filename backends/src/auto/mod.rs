//! The tuned path: a kernel for each shape of input, and O(m log n) on all of them.
//!
//! | input | kernel |
//! |---|---|
//! | a batch of tiny DFAs | [`lanes`]: one automaton in each vector lane |
//! | one class of symbols | [`unary`]: the period of a lasso |
//! | under 64 states, and up to 4 classes | [`small`]: Moore's passes in bytes |
//! | no cycle but loops | [`acyclic`]: one pass from the leaves up |
//! | many classes, few targets in a row | [`bundled`]: Hopcroft's method on all classes at once |
//! | the rest | [`hashed`]: hashed signatures, and then exact ones |
//!
//! Where acceptance is rare, the hashes start from the [`distance`] to it. States that [`hashed`]
//! leaves in doubt go to [`bundled`], or to Hopcroft's algorithm if they are most of the states.
//!
//! An NFA whose subsets are many goes to a race among the ways of determinizing: see [`racing`].
//!
//! Yes-or-no questions never determinize up front. They go to a search of the product while that
//! stays small, then briefly to congruence, and then to antichains, with a simulation if they take
//! long: see [`simulating`]. A language that is not expanded goes to a race of its own: see
//! [`searching`].

mod acyclic;
mod bundled;
mod bundles;
mod distance;
mod filter;
mod first_by_hash;
mod hashed;
mod hashing;
mod lanes;
mod minimizer;
mod progress;
pub mod racing;
mod searching;
mod simulating;
mod small;
#[cfg(test)]
mod tests;
mod unary;

use std::sync::Arc;

use nerode_automata::{
    Aligned, Approach, Automaton, Canonical, Class, Context, Dfa, Nfa, Pair, Refusal, Solver, Task,
    TinyBatch, Verdict,
};

use self::minimizer::Minimizer;
use crate::antichain::both_ways;
use crate::congruence;
use crate::hopcroft_karp::HopcroftKarp;
use crate::product_bfs::ProductBfs;
use crate::support::canonizer::admit_minimizing;
use crate::tuning::TUNING;

#[derive(Debug, Default)]
pub struct Auto {
    minimizer: Minimizer,
    product: ProductBfs,
    union_find: HopcroftKarp,
}

impl Auto {
    fn canonize_nfa(&mut self, nfa: &Nfa, context: &mut Context) -> Result<Canonical, Refusal> {
        let dfa = nfa.determinize_by(racing::UNMINIMIZED, context.limits())?;
        admit_minimizing(&dfa, context.limits())?;
        self.minimize(&dfa, context)
    }

    fn nfas_equivalent(&mut self, pair: &Pair, context: &mut Context) -> Result<Verdict, Refusal> {
        let limits = *context.limits();

        // Most NFAs have about as many subsets as states, and then one almost linear search does
        // it.
        let states = pair.left().states() + pair.right().states();
        let few = TUNING.pairs_for_a_state * states + TUNING.pairs_of_any;
        let trial = limits.with_max_states(limits.max_states.min(few));
        match self.union_find.equivalent(pair, &mut Context::new(trial)) {
            Err(Refusal::States(_)) => {}
            answer => return answer,
        }

        // Where the subsets are unions of a few, congruence ends in about linear time, and
        // antichains may never.
        let transitions = pair.left().transitions() + pair.right().transitions();
        let trial = limits.with_max_steps(TUNING.congruence_effort * transitions as u64);
        match congruence::search(Task::Equivalence, pair, &mut Context::new(trial)) {
            Err(Refusal::Steps(_) | Refusal::States(_)) => {}
            answer => return answer,
        }

        both_ways(pair, |left, right, longest| {
            simulating::counterexample(left, right, longest, context)
        })
    }
}

impl Solver for Auto {
    fn minimize(&mut self, dfa: &Dfa, context: &mut Context) -> Result<Canonical, Refusal> {
        let canonical = self.minimizer.minimize(dfa, context.limits())?;
        if dfa.states() >= TUNING.huge_dfa {
            *self = Self::default();
        }
        Ok(canonical)
    }

    /// What the race gives is minimized once, where `to_dfa` and then [`minimize`](Self::minimize)
    /// would do so twice.
    fn canonize(&mut self, nfa: &Nfa, context: &mut Context) -> Option<Result<Canonical, Refusal>> {
        Some(self.canonize_nfa(nfa, context))
    }

    fn minimize_tiny(&mut self, batch: &TinyBatch) -> Option<TinyBatch> {
        batch.canonical_with(lanes::minimize)
    }

    fn approach(&self) -> Approach {
        Approach::Either
    }

    fn emptiness(
        &mut self,
        aligned: &Arc<Aligned>,
        context: &mut Context,
    ) -> Result<Verdict, Refusal> {
        searching::some_word(aligned, context.limits()).map(Verdict::unless)
    }

    fn shorter_word(
        &mut self,
        aligned: &Arc<Aligned>,
        length: usize,
        context: &mut Context,
    ) -> Result<Option<Vec<Class>>, Refusal> {
        crate::emptiness::shorter_word(aligned, length, context.limits())
    }

    fn witness(
        &mut self,
        task: Task,
        pair: &Pair,
        context: &mut Context,
    ) -> Result<Option<Vec<Class>>, Refusal> {
        Ok(match self.decide(task, pair, context)? {
            Verdict::Yes => None,
            Verdict::No(word) => Some(word.expect("each of its searches yields a word")),
        })
    }

    fn equivalent(&mut self, pair: &Pair, context: &mut Context) -> Result<Verdict, Refusal> {
        match (pair.left(), pair.right()) {
            (Automaton::Dfa(_), Automaton::Dfa(_)) => self.union_find.equivalent(pair, context),
            _ => self.nfas_equivalent(pair, context),
        }
    }

    fn included(&mut self, pair: &Pair, context: &mut Context) -> Result<Verdict, Refusal> {
        let (Automaton::Dfa(left), Automaton::Dfa(right)) = (pair.left(), pair.right()) else {
            let word = simulating::counterexample(pair.left(), pair.right(), usize::MAX, context)?;
            return Ok(Verdict::unless(word));
        };
        let limits = *context.limits();

        let few = left.states() + TUNING.pairs_of_any;
        let trial = limits.with_max_states(limits.max_states.min(few));
        match self.product.included(pair, &mut Context::new(trial)) {
            Err(Refusal::States(_)) => {}
            answer => return answer,
        }

        // A product that outgrows its factors may only be pairing their duplicate states.
        let left = self.minimizer.merged(left, &limits)?.into();
        let right = self.minimizer.merged(right, &limits)?.into();
        self.product
            .included(&Pair::new(&left, &right, &limits)?, context)
    }
}
