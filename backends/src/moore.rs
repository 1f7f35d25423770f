//! Moore's algorithm.
//!
//! Start from accepting and rejecting states. In each round, two states stay together when they
//! were together and each symbol takes them to one block. Stop when a round splits nothing.
//!
//! A round costs O(m). A random DFA needs about log log n rounds, but a chain needs n, for Θ(n m).

use nerode_automata::{Context, Dfa, Partitioner, Refusal, State};

use crate::support::observer::Observer;
use crate::support::signature::{Signatures, split_by_acceptance};

#[derive(Debug, Default)]
pub struct Moore {
    signatures: Signatures,
    next: Vec<u32>,
}

impl Moore {
    pub fn run(
        &mut self,
        dfa: &Dfa,
        blocks: &mut [u32],
        context: &mut Context,
        observer: &mut impl Observer,
    ) -> Result<(), Refusal> {
        // A block is named after its first state, so an unchanged partition has unchanged names.
        split_by_acceptance(dfa, blocks);
        observer.round_ended(blocks);
        loop {
            context.spend(4 * dfa.states() + 2 * dfa.transitions())?;
            self.signatures.reset(dfa.states());
            self.next.clear();
            let new_block = |state| self.signatures.representative(dfa, blocks, state).0;
            self.next.extend(State::range(dfa.states()).map(new_block));
            observer.round_ended(&self.next);

            if self.next == blocks {
                return Ok(());
            }
            blocks.copy_from_slice(&self.next);
        }
    }
}

impl Partitioner for Moore {
    fn partition(
        &mut self,
        dfa: &Dfa,
        blocks: &mut [u32],
        context: &mut Context,
    ) -> Result<(), Refusal> {
        self.run(dfa, blocks, context, &mut ())
    }
}
