//! The tuned path: a kernel for each shape of input, and O(m log n) on all of them.
//!
//! | input | kernel |
//! |---|---|
//! | a batch of tiny DFAs | [`lanes`]: one automaton in each vector lane |
//! | one class of symbols | [`unary`]: the period of a lasso |
//! | under 64 states, and up to 4 classes | [`small`]: Moore's passes in bytes |
//! | no cycle but loops | [`acyclic`]: one pass from the leaves up |
//! | many classes, and few targets in a row | [`bundled`]: Hopcroft's algorithm on all classes at once |
//! | the rest | [`hashed`]: hashed signatures, from the [`distance`] to acceptance where that is rare, and then exact ones |
//! | what those leave | [`bundled`] on the states still in doubt, or Hopcroft's algorithm if those are most |
//!
//! An NFA whose subsets are many goes to a race among the ways of determinizing: see [`racing`].
//!
//! Yes-or-no questions never determinize up front. They go to a search of the product while that
//! stays small, then briefly to congruence, and then to antichains, with a simulation if they take
//! long: see [`simulating`]. A language that is not expanded goes to a race of its own: see [`searching`].

mod acyclic;
mod blind;
mod bundled;
mod distance;
mod firsts;
mod hashed;
mod lanes;
pub mod racing;
mod searching;
mod simulating;
mod small;
#[cfg(test)]
mod tests;
mod unary;

use std::borrow::Cow;
use std::sync::Arc;

use nerode_automata::{
    Aligned, Approach, Automaton, Canonical, Class, Context, Dfa, Limits, Nfa, Pair, Quotient,
    Refusal, Solver, Task, TinyBatch, Verdict,
};

use self::acyclic::Acyclic;
use self::bundled::Bundled;
use self::hashed::Hashed;
use self::small::Small;
use crate::antichain::both_ways;
use crate::congruence;
use crate::hopcroft::Hopcroft;
use crate::hopcroft_karp::HopcroftKarp;
use crate::product_bfs::ProductBfs;
use crate::support::canonizer::admit_minimizing;
use crate::tuning::TUNING;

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
    small: Small,
    acyclic: Acyclic,
    hashed: Hashed,
    bundled: Bundled,
    hopcroft: Hopcroft,
    quotient: Quotient,
    product: ProductBfs,
    union_find: HopcroftKarp,
}

impl Auto {
    /// A DFA with its equivalent states merged, over the same classes.
    fn merged(&mut self, dfa: &Dfa, limits: &Limits) -> Result<Dfa, Refusal> {
        admit_minimizing(dfa, limits)?;
        let dfa = dfa.without_dead();
        if dfa.states() > 0
            && self.partition(&dfa, bundled::suits(&dfa), limits)? == Progress::AllDistinct
        {
            self.blocks = (0..dfa.states() as u32).collect();
        }
        Ok(self.quotient.merge_states(&dfa, &self.blocks))
    }

    fn canonical_form(&mut self, dfa: &Dfa, progress: Progress) -> Canonical {
        match progress {
            Progress::AllDistinct => self.quotient.renumber(dfa),
            _ => self.quotient.merge(dfa, &self.blocks),
        }
    }

    fn minimize_large(&mut self, dfa: &Dfa, limits: &Limits) -> Result<Canonical, Refusal> {
        if dfa.transitions() < TUNING.fetched_transitions {
            dfa.fetch();
        }
        let has_runs = bundled::suits(dfa);
        if !has_runs || dfa.states() >= TUNING.cached_dfa {
            match self.acyclic.partition(dfa, &mut self.blocks) {
                Progress::Stalled => {}
                progress => return Ok(self.canonical_form(dfa, progress)),
            }
        }
        // In a table, dead states end in one block. Unreachable ones are never visited.
        let cells = dfa.states() * dfa.alphabet().class_count();
        if !has_runs
            && dfa.table().is_none()
            && cells <= 2 * dfa.transitions()
            && dfa.states() < TUNING.huge_dfa
            && let Ok(table) = dfa.completed(limits)
        {
            let progress = self.partition(&table, false, limits)?;
            let (sink, others) = self
                .blocks
                .split_last()
                .map_or((0, &[][..]), |(&sink, others)| (sink, others));
            let has_dead = progress != Progress::AllDistinct && others.contains(&sink);
            return Ok(self.canonical_form(if has_dead { &table } else { dfa }, progress));
        }
        let dfa = if dfa.table().is_some() {
            Cow::Borrowed(dfa)
        } else {
            dfa.without_dead()
        };
        if dfa.states() == 0 {
            return Ok(Canonical::default());
        }
        let progress = self.partition(&dfa, has_runs, limits)?;
        Ok(self.canonical_form(&dfa, progress))
    }

    /// Finds the blocks of a DFA that has some state, and is complete or has no dead state. It never stalls.
    fn partition(
        &mut self,
        dfa: &Dfa,
        has_runs: bool,
        limits: &Limits,
    ) -> Result<Progress, Refusal> {
        let is_huge = dfa.states() >= TUNING.huge_dfa;
        let mut progress = if !has_runs {
            self.hashed
                .partition(dfa, &mut self.blocks, &mut self.bundled, limits)?
        } else if self.bundled.partition(dfa, &mut self.blocks, limits)? {
            Progress::Finished
        } else {
            Progress::AllDistinct
        };
        if is_huge || (progress == Progress::Stalled && dfa.states() >= TUNING.huge_dfa / 16) {
            (self.hashed, self.bundled) = Default::default();
        }
        if progress == Progress::Stalled {
            self.hopcroft
                .refine(dfa, &mut self.blocks, limits, &mut ())?;
            progress = Progress::Finished;
        }
        if is_huge {
            self.hopcroft = Hopcroft::default();
        }
        if is_huge && progress == Progress::AllDistinct {
            self.blocks = Vec::new();
        }
        Ok(progress)
    }
}

impl Solver for Auto {
    fn minimize(&mut self, dfa: &Dfa, context: &mut Context) -> Result<Canonical, Refusal> {
        let canonical = if dfa.alphabet().class_count() == 1 {
            self.quotient.renumber(&unary::minimize(dfa))
        } else if let Some(blocks) = small::fits(dfa)
            .then(|| self.small.partition(dfa))
            .flatten()
        {
            self.quotient.merge_small(dfa, &blocks)
        } else {
            self.minimize_large(dfa, context.limits())?
        };
        if dfa.states() >= TUNING.huge_dfa {
            *self = Self::default();
        }
        Ok(canonical)
    }

    /// What the race gives is minimized once, where `to_dfa` and then [`minimize`](Self::minimize) would do so twice.
    fn canonize(&mut self, nfa: &Nfa, context: &mut Context) -> Option<Result<Canonical, Refusal>> {
        let limits = *context.limits();
        Some(
            nfa.determinize_by(racing::UNMINIMIZED, &limits)
                .and_then(|dfa| {
                    admit_minimizing(&dfa, &limits)?;
                    self.minimize(&dfa, context)
                }),
        )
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
        if let (Automaton::Dfa(_), Automaton::Dfa(_)) = (pair.left(), pair.right()) {
            return self.union_find.equivalent(pair, context);
        }
        // Most NFAs have about as many subsets as states, and then one almost linear search does it.
        let limits = *context.limits();
        let few = limits
            .max_states
            .min(4 * (pair.left().states() + pair.right().states()) + 256);
        match self
            .union_find
            .equivalent(pair, &mut Context::new(limits.with_max_states(few)))
        {
            Err(Refusal::States(_)) => {}
            answer => return answer,
        }
        // Where the subsets are unions of a few, congruence ends in about linear time, and antichains may never.
        let trial = limits.with_max_steps(
            TUNING.congruence_effort
                * (pair.left().transitions() + pair.right().transitions()) as u64,
        );
        match congruence::search(Task::Equivalence, pair, &mut Context::new(trial)) {
            Err(Refusal::Steps(_) | Refusal::States(_)) => {
                both_ways(pair, |left, right, longest| {
                    simulating::counterexample(left, right, longest, context)
                })
            }
            answer => answer,
        }
    }

    fn included(&mut self, pair: &Pair, context: &mut Context) -> Result<Verdict, Refusal> {
        match (pair.left(), pair.right()) {
            (Automaton::Dfa(left), Automaton::Dfa(right)) => {
                // A product that outgrows its factors may only be pairing their duplicate states.
                let few = context
                    .limits()
                    .with_max_states(context.limits().max_states.min(left.states() + 256));
                match self.product.included(pair, &mut Context::new(few)) {
                    Err(Refusal::States(_)) => {}
                    answer => return answer,
                }
                let (left, right) = (
                    self.merged(left, context.limits())?.into(),
                    self.merged(right, context.limits())?.into(),
                );
                self.product
                    .included(&Pair::new(&left, &right, context.limits())?, context)
            }
            _ => simulating::counterexample(pair.left(), pair.right(), usize::MAX, context)
                .map(Verdict::unless),
        }
    }
}
