//! The tuned path: a kernel for each shape of input, and O(m log n) on all of them.
//!
//! | input | kernel |
//! |---|---|
//! | a batch of tiny DFAs | [`lanes`]: one automaton in each vector lane |
//! | one class of symbols | [`unary`]: the period of a lasso |
//! | no cycle but loops | [`acyclic`]: one pass from the leaves up |
//! | states that a few rounds tell apart | [`hashed`]: hashed signatures, then exact ones |
//! | the rest, and what the rounds leave | Hopcroft's algorithm |
//!
//! An NFA whose subsets are many goes to a race among the ways of determinizing: see [`racing`].
//!
//! Yes-or-no questions never determinize up front. They go to a search of the product while that
//! stays small, then briefly to congruence, and then to antichains, with a simulation if they take
//! long: see [`simulating`].

mod acyclic;
mod hashed;
mod lanes;
pub mod racing;
mod simulating;
#[cfg(test)]
mod tests;
mod unary;

use nerode_automata::{
    Automaton, Canonical, Class, Context, Dfa, Limits, Pair, Quotient, Refusal, Solver, Task, TinyBatch,
    Verdict,
};

use self::acyclic::Acyclic;
use self::hashed::Hashed;
use crate::antichain::both_ways;
use crate::congruence;
use crate::hopcroft::Hopcroft;
use crate::hopcroft_karp::HopcroftKarp;
use crate::product_bfs::ProductBfs;
use crate::support::signature::split_by_acceptance;

/// From this many states on, each stage gives its scratch memory back for the next one to use.
const HUGE: usize = 1 << 21;
/// Below this, the rounds over a partial DFA cost more than they save.
const SMALL: usize = 1024;
/// And below this, so does the search for a cycle.
const TINY: usize = 32;
/// The steps that congruence gets, for each transition.
const CONGRUENCE_EFFORT: u64 = 256;

/// How far the blocks have got.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Progress {
    /// No two states are equivalent. The blocks are not to be read.
    AllDistinct,
    /// The blocks are the classes of equivalent states.
    Finished,
    /// The kernel has got no further.
    Stalled,
}

#[derive(Debug, Default)]
pub struct Auto {
    blocks: Vec<u32>,
    acyclic: Acyclic,
    hashed: Hashed,
    hopcroft: Hopcroft,
    quotient: Quotient,
    product: ProductBfs,
    union_find: HopcroftKarp,
}

impl Auto {
    /// A DFA with its equivalent states merged, over the same classes.
    fn merged(&mut self, dfa: &Dfa, limits: &Limits) -> Result<Dfa, Refusal> {
        limits.admit(0, 48 * dfa.states() + 16 * dfa.transitions())?;
        let dfa = dfa.trim();
        if dfa.states() > 0 && self.partition(&dfa, limits)? == Progress::AllDistinct {
            self.blocks = (0..dfa.states() as u32).collect();
        }
        Ok(self.quotient.merge_states(&dfa, &self.blocks))
    }

    fn minimize_cyclic(&mut self, dfa: &Dfa, limits: &Limits) -> Result<Canonical, Refusal> {
        if dfa.states() == 0 {
            return Ok(Canonical::default());
        }
        Ok(match self.partition(dfa, limits)? {
            Progress::AllDistinct => self.quotient.renumber(dfa),
            _ => self.quotient.merge(dfa, &self.blocks),
        })
    }

    /// Finds the blocks of a DFA that has some state, and is complete or trim. It never stalls.
    fn partition(&mut self, dfa: &Dfa, limits: &Limits) -> Result<Progress, Refusal> {
        let is_huge = dfa.states() >= HUGE;
        let progress = if dfa.table().is_none() && dfa.states() < SMALL {
            self.blocks.resize(dfa.states(), 0);
            split_by_acceptance(dfa, &mut self.blocks);
            Progress::Stalled
        } else {
            self.hashed.partition(dfa, &mut self.blocks, limits)?
        };
        if is_huge {
            self.hashed = Hashed::default();
        }
        match progress {
            Progress::AllDistinct if is_huge => self.blocks = Vec::new(),
            Progress::AllDistinct | Progress::Finished => {}
            Progress::Stalled => self.hopcroft.refine(dfa, &mut self.blocks, limits, &mut ())?,
        }
        if is_huge {
            self.hopcroft = Hopcroft::default();
        }
        Ok(if progress == Progress::Stalled { Progress::Finished } else { progress })
    }
}

impl Solver for Auto {
    fn minimize(&mut self, dfa: &Dfa, context: &mut Context) -> Result<Canonical, Refusal> {
        let limits = context.limits();
        let canonical = if dfa.alphabet().class_count() == 1 {
            self.quotient.renumber(&unary::minimize(dfa))
        } else if dfa.table().is_none() && dfa.states() < TINY {
            self.minimize_cyclic(&dfa.trim(), limits)?
        } else {
            match self.acyclic.partition(dfa, &mut self.blocks) {
                Progress::AllDistinct => self.quotient.renumber(dfa),
                Progress::Finished => self.quotient.merge(dfa, &self.blocks),
                // Dead states end in one block and unreachable ones are never visited: no need to trim.
                Progress::Stalled if dfa.table().is_some() => self.minimize_cyclic(dfa, limits)?,
                Progress::Stalled => self.minimize_cyclic(&dfa.trim(), limits)?,
            }
        };
        if dfa.states() >= HUGE {
            *self = Self::default();
        }
        Ok(canonical)
    }

    fn minimize_tiny(&mut self, batch: &TinyBatch) -> Option<TinyBatch> {
        batch.canonical_with(lanes::minimize)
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
        if let (Automaton::Dfa(_), Automaton::Dfa(_)) = (pair.left(), pair.right()) {
            return self.union_find.equivalent(pair, context);
        }
        // Most NFAs have about as many subsets as states, and then one almost linear search does it.
        let limits = *context.limits();
        let few = limits.max_states.min(4 * (pair.left().states() + pair.right().states()) + 256);
        match self.union_find.equivalent(pair, &mut Context::new(limits.with_max_states(few))) {
            Err(Refusal::States(_)) => {}
            answer => return answer,
        }
        // Where the subsets are unions of a few, congruence ends in about linear time, and antichains may never.
        let trial = limits.with_max_steps(
            CONGRUENCE_EFFORT * (pair.left().transitions() + pair.right().transitions()) as u64,
        );
        match congruence::search(Task::Equivalence, pair, &mut Context::new(trial)) {
            Err(Refusal::Steps(_) | Refusal::States(_)) => both_ways(pair, |left, right, longest| {
                simulating::counterexample(left, right, longest, context)
            }),
            answer => answer,
        }
    }

    fn included(&mut self, pair: &Pair, context: &mut Context) -> Result<Verdict, Refusal> {
        match (pair.left(), pair.right()) {
            (Automaton::Dfa(left), Automaton::Dfa(right)) => {
                // A product that outgrows its factors may only be pairing their duplicate states.
                let few =
                    context.limits().with_max_states(context.limits().max_states.min(left.states() + 256));
                match self.product.included(pair, &mut Context::new(few)) {
                    Err(Refusal::States(_)) => {}
                    answer => return answer,
                }
                let (left, right) = (
                    self.merged(left, context.limits())?.into(),
                    self.merged(right, context.limits())?.into(),
                );
                self.product.included(&Pair::new(&left, &right, context.limits())?, context)
            }
            _ => simulating::counterexample(pair.left(), pair.right(), usize::MAX, context)
                .map(Verdict::unless),
        }
    }
}
