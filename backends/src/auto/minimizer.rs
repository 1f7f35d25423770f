//! The choice of a kernel for one DFA. The table in [`auto`](super) lists the choices.

use std::borrow::Cow;

use nerode_automata::{Canonical, Dfa, Limits, Quotient, Refusal};

use super::acyclic::Acyclic;
use super::bundled::{self, Bundled};
use super::hashed::Hashed;
use super::progress::Progress;
use super::small::{self, Small};
use super::unary;
use crate::hopcroft::Hopcroft;
use crate::support::canonizer::admit_minimizing;
use crate::tuning::TUNING;

/// The kernels, with the scratch memory that they keep from one DFA to the next.
#[derive(Debug, Default)]
pub struct Minimizer {
    blocks: Vec<u32>,
    small: Small,
    acyclic: Acyclic,
    hashed: Hashed,
    bundled: Bundled,
    hopcroft: Hopcroft,
    quotient: Quotient,
}

impl Minimizer {
    #[inline]
    pub fn minimize(&mut self, dfa: &Dfa, limits: &Limits) -> Result<Canonical, Refusal> {
        if dfa.alphabet().class_count() == 1 {
            Ok(self.quotient.renumber(&unary::minimize(dfa)))
        } else if small::fits(dfa)
            && let Some(blocks) = self.small.partition(dfa)
        {
            Ok(self.quotient.merge_small(dfa, &blocks))
        } else {
            self.minimize_large(dfa, limits)
        }
    }

    /// A DFA with its equivalent states merged, over the same classes.
    pub fn merged(&mut self, dfa: &Dfa, limits: &Limits) -> Result<Dfa, Refusal> {
        admit_minimizing(dfa, limits)?;
        let dfa = dfa.without_dead();
        if dfa.states() > 0 {
            let progress = self.partition(&dfa, bundled::suits(&dfa), limits)?;
            if progress == Progress::AllDistinct {
                self.blocks = (0..dfa.states() as u32).collect();
            }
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
            dfa.prefetch();
        }
        let has_runs = bundled::suits(dfa);
        if !has_runs || dfa.states() >= TUNING.cached_dfa {
            let progress = self.acyclic.partition(dfa, &mut self.blocks);
            if progress != Progress::Stalled {
                return Ok(self.canonical_form(dfa, progress));
            }
        }

        // A complete table needs no trimming: its dead states end in one block, and the canonical
        // form never visits the unreachable ones.
        if !has_runs
            && is_worth_completing(dfa)
            && let Ok(completed) = dfa.completed(limits)
        {
            return self.minimize_completed(dfa, &completed, limits);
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

    /// `completed` is the partial DFA with a sink as its last state.
    fn minimize_completed(
        &mut self,
        partial: &Dfa,
        completed: &Dfa,
        limits: &Limits,
    ) -> Result<Canonical, Refusal> {
        let progress = self.partition(completed, false, limits)?;
        let has_dead = progress != Progress::AllDistinct
            && self
                .blocks
                .split_last()
                .is_some_and(|(sink, others)| others.contains(sink));
        let dfa = if has_dead { completed } else { partial };
        Ok(self.canonical_form(dfa, progress))
    }

    /// Finds the blocks of a DFA that has some state, and is complete or has no dead state. It
    /// never stalls.
    fn partition(
        &mut self,
        dfa: &Dfa,
        has_runs: bool,
        limits: &Limits,
    ) -> Result<Progress, Refusal> {
        let mut progress = if has_runs {
            self.bundled.partition(dfa, &mut self.blocks, limits)?
        } else {
            self.hashed
                .partition(dfa, &mut self.blocks, &mut self.bundled, limits)?
        };

        // On a large DFA, each stage gives its scratch memory back for the next one to use.
        let is_huge = dfa.states() >= TUNING.huge_dfa;
        let has_stalled = progress == Progress::Stalled;
        if is_huge || (has_stalled && dfa.states() >= TUNING.huge_stalled_dfa) {
            self.hashed = Hashed::default();
            self.bundled = Bundled::default();
        }
        if has_stalled {
            self.hopcroft
                .refine(dfa, &mut self.blocks, limits, &mut ())?;
            progress = Progress::Finished;
        }
        if is_huge {
            self.hopcroft = Hopcroft::default();
            if progress == Progress::AllDistinct {
                self.blocks = Vec::new();
            }
        }
        Ok(progress)
    }
}

/// Whether a DFA is partial, and its complete table would not take much more memory.
fn is_worth_completing(dfa: &Dfa) -> bool {
    let cells = dfa.states() * dfa.alphabet().class_count();
    dfa.table().is_none()
        && cells <= TUNING.cells_for_a_transition * dfa.transitions()
        && dfa.states() < TUNING.huge_dfa
}
