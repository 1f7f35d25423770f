//! The pair table (table filling).
//!
//! Mark each pair of an accepting and a rejecting state. Then pass over the unmarked pairs, and
//! mark one when some symbol takes it to a marked pair, until a pass marks nothing. What stays
//! unmarked is equivalent. In a partial DFA, a pair that differs in the symbols it has is marked at
//! the start.
//!
//! A pass costs O(k n²) and there can be n of them. Pairs are visited in increasing order, which on
//! a chain is the bad one: each pass moves the marks one step, for Θ(n³) in all.

use nerode_automata::{Context, Dfa, Partitioner, Refusal, State};

use crate::support::observer::Observer;
use crate::support::signature::{Signatures, split_by_kind};
use crate::support::triangle::Triangle;

#[derive(Debug, Default)]
pub struct PairTable {
    table: Triangle,
    signatures: Signatures,
}

impl PairTable {
    pub fn run(
        &mut self,
        dfa: &Dfa,
        blocks: &mut [u32],
        context: &mut Context,
        observer: &mut impl Observer,
    ) -> Result<(), Refusal> {
        Triangle::admit(dfa, context)?;
        let table = &mut self.table;
        split_by_kind(dfa, &mut self.signatures, blocks);
        table.reset(blocks, context.limits(), observer)?;

        let mut changed = true;
        while changed {
            changed = false;
            for p in State::range(dfa.states()) {
                let row = dfa.row(p);
                let mut from = State(0);
                let mut visits = 0;
                while let Some(q) = table.next_unmarked(p, from) {
                    // Unmarked states have the same classes, so their rows line up.
                    let mut successors = row.targets().iter().zip(dfa.row(q).targets());
                    if let Some(position) = successors.position(|(&a, &b)| table.is_marked(a, b)) {
                        table.mark(p, q);
                        observer.marked([q, p], Some(row.classes()[position]));
                        changed = true;
                    }
                    from = State(q.0 + 1);
                    visits += 1;
                }
                context.spend(visits * (2 + row.len()) + p.index() / 64)?;
            }
            observer.pass_ended();
        }
        table.read_blocks(blocks);
        Ok(())
    }
}

impl Partitioner for PairTable {
    fn partition(
        &mut self,
        dfa: &Dfa,
        blocks: &mut [u32],
        context: &mut Context,
    ) -> Result<(), Refusal> {
        self.run(dfa, blocks, context, &mut ())
    }
}
