//! The dependency graph of pairs.
//!
//! Each pair of states is a node, and depends on the pairs that its symbols lead to. Marks start at
//! the pairs of an accepting and a rejecting state, and flow backwards along the dependencies from
//! a worklist. Each dependency is followed once, so the time is O(k n²) on every input, and so it
//! loses to the pair table only where a few passes suffice. The edges are not stored: those into
//! {p, q} are the pairs of a predecessor of p and a predecessor of q on the same symbol.

use nerode_automata::{Class, Context, Dfa, Incoming, Partitioner, Refusal, State};

use crate::support::observer::Observer;
use crate::support::signature::{Signatures, split_by_kind};
use crate::support::triangle::Triangle;

#[derive(Debug, Default)]
pub struct DependencyGraph {
    marks: Triangle,
    signatures: Signatures,
    edges: Vec<(Class, State, State)>,
    /// For each state its predecessors, sorted by class.
    incoming: Incoming<(Class, State)>,
    worklist: Vec<[State; 2]>,
}

impl DependencyGraph {
    pub fn run(
        &mut self,
        dfa: &Dfa,
        blocks: &mut [u32],
        context: &mut Context,
        observer: &mut impl Observer,
    ) -> Result<(), Refusal> {
        Triangle::admit(dfa, context)?;
        self.find_predecessors(dfa);

        split_by_kind(dfa, &mut self.signatures, blocks);
        self.marks.reset(blocks, context.limits(), observer)?;
        self.worklist.clear();
        // The first marks are fed in one at a time, which keeps the worklist short.
        for p in State::range(dfa.states()) {
            for q in State::range(p.index()).filter(|&q| blocks[q] != blocks[p]) {
                self.worklist.push([q, p]);
                while let Some(pair) = self.worklist.pop() {
                    context.spend(self.mark_dependents(pair, observer))?;
                    context.limits().admit(0, 16 * self.worklist.len())?;
                }
            }
        }
        self.marks.read_blocks(blocks);
        Ok(())
    }

    fn find_predecessors(&mut self, dfa: &Dfa) {
        self.edges.clear();
        for source in State::range(dfa.states()) {
            let row = dfa.row(source);
            self.edges
                .extend(row.iter().map(|(class, target)| (class, source, target)));
        }
        self.edges.sort_unstable();
        self.incoming.rebuild(dfa.states(), || {
            self.edges
                .iter()
                .map(|&(class, source, target)| (target, (class, source)))
        });
    }

    /// Marks the pairs that depend on a marked one, and returns the number of steps taken.
    fn mark_dependents(&mut self, [p, q]: [State; 2], observer: &mut impl Observer) -> usize {
        let into_p = self.incoming.of(p);
        let mut into_q = self.incoming.of(q);
        let mut steps = 2 + into_p.len() + into_q.len();
        for &(class, before_p) in into_p {
            while into_q.first().is_some_and(|&(other, _)| other < class) {
                into_q = &into_q[1..];
            }
            for &(_, before_q) in into_q.iter().take_while(|&&(other, _)| other == class) {
                steps += 1;
                if !self.marks.is_marked(before_p, before_q) {
                    self.marks.mark(before_p, before_q);
                    let dependent = [before_p.min(before_q), before_p.max(before_q)];
                    observer.marked(dependent, Some(class));
                    self.worklist.push([before_p, before_q]);
                }
            }
        }
        steps
    }
}

impl Partitioner for DependencyGraph {
    fn partition(
        &mut self,
        dfa: &Dfa,
        blocks: &mut [u32],
        context: &mut Context,
    ) -> Result<(), Refusal> {
        self.run(dfa, blocks, context, &mut ())
    }
}
