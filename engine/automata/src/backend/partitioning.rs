//! Algorithms that partition states, made to answer every task.

use crate::{Canonical, Context, Dfa, Pair, Quotient, Refusal, Solver, Verdict};

/// An algorithm that finds the classes of equivalent states.
pub trait Partitioner: Send {
    /// Fills `blocks`, which comes as one zero for each state, with numbers below the number of
    /// states: the same for equivalent states, and for no others.
    ///
    /// The DFA has at least one state, and it is complete or has no dead state. Either way, a state
    /// that lacks a transition is never equivalent to one that has it.
    fn partition(
        &mut self,
        dfa: &Dfa,
        blocks: &mut [u32],
        context: &mut Context,
    ) -> Result<(), Refusal>;
}

/// The [`Solver`] for a [`Partitioner`]. It minimizes by merging each block, and decides
/// equivalence by partitioning the disjoint union of two automata.
#[derive(Clone, Debug, Default)]
pub struct Partitioning<P> {
    partitioner: P,
    blocks: Vec<u32>,
    quotient: Quotient,
}

impl<P: Partitioner> Partitioning<P> {
    /// The solver for an algorithm.
    pub fn new(partitioner: P) -> Self {
        Self {
            partitioner,
            blocks: Vec::new(),
            quotient: Quotient::default(),
        }
    }

    fn partition(&mut self, dfa: &Dfa, context: &mut Context) -> Result<(), Refusal> {
        crate::refill(&mut self.blocks, dfa.states(), 0);
        self.partitioner.partition(dfa, &mut self.blocks, context)?;
        match self.blocks.iter().max() {
            Some(&block) if block as usize >= dfa.states() => Err(Refusal::Faulty(format!(
                "block {block} is out of range for {} states",
                dfa.states()
            ))),
            _ => Ok(()),
        }
    }
}

impl<P: Partitioner> Solver for Partitioning<P> {
    fn minimize(&mut self, dfa: &Dfa, context: &mut Context) -> Result<Canonical, Refusal> {
        let dfa = if dfa.table().is_some() {
            dfa.without_unreachable()
        } else {
            dfa.trim()
        };
        if dfa.states() == 0 {
            return Ok(Canonical::default());
        }
        self.partition(&dfa, context)?;
        Ok(self.quotient.merge(&dfa, &self.blocks))
    }

    fn equivalent(&mut self, pair: &Pair, context: &mut Context) -> Result<Verdict, Refusal> {
        let left = pair.left().to_dfa(context.limits())?;
        let right = pair.right().to_dfa(context.limits())?;
        let left = left.trim();
        let right = right.trim();
        let (Some(left_start), Some(right_start)) = (left.start(), right.start()) else {
            // One language is empty, and a trim DFA for that has no states.
            return Ok(Verdict::bare(left.states() == right.states()));
        };

        self.partition(&left.disjoint_union(&right), context)?;
        let left_block = self.blocks[left_start];
        let right_block = self.blocks[left.states() + right_start.index()];
        Ok(Verdict::bare(left_block == right_block))
    }
}
