//! Hopcroft's algorithm.
//!
//! Take a block from the worklist as the splitter. For each symbol, split every block into the
//! states that enter the splitter on it and the rest, and put the smaller half on the worklist. A
//! state is then in a splitter O(log n) times.
//!
//! Partial DFAs are handled as Valmari and Lehtinen showed: only transitions that exist are
//! touched, and every initial block starts on the worklist, which gives O(m log n) for any
//! alphabet. Its accesses are scattered, so it loses to rounds of signatures where a few of those
//! suffice.

use nerode_automata::{Class, Context, Dfa, Incoming, Limits, Partitioner, Refusal, State};

use crate::support::buckets::Buckets;
use crate::support::observer::Observer;
use crate::support::partition::Partition;
use crate::support::signature::split_by_acceptance;

/// A DFA with its equivalent states merged, over the same classes.
pub fn merged(dfa: &Dfa, limits: &Limits) -> Result<Dfa, Refusal> {
    limits.admit(0, 48 * dfa.states() + 16 * dfa.transitions())?;
    let dfa = dfa.trim();
    let mut blocks = vec![0; dfa.states()];
    if dfa.states() > 0 {
        Hopcroft::default().run(&dfa, &mut blocks, limits, &mut ())?;
    }
    Ok(nerode_automata::Quotient::default().merge_states(&dfa, &blocks))
}

#[derive(Debug, Default)]
pub struct Hopcroft {
    partition: Partition,
    incoming: Incoming<(Class, State)>,
    worklist: Vec<u32>,
    /// The states that enter the splitter, by class.
    entering: Buckets,
}

impl Hopcroft {
    pub fn run(
        &mut self,
        dfa: &Dfa,
        blocks: &mut [u32],
        limits: &Limits,
        observer: &mut impl Observer,
    ) -> Result<(), Refusal> {
        split_by_acceptance(dfa, blocks);
        observer.round_ended(blocks);
        self.refine(dfa, blocks, limits, observer)
    }

    /// Goes on from any blocks that respect acceptance and keep equivalent states together.
    pub fn refine(
        &mut self,
        dfa: &Dfa,
        blocks: &mut [u32],
        limits: &Limits,
        observer: &mut impl Observer,
    ) -> Result<(), Refusal> {
        let Self {
            partition,
            incoming,
            worklist,
            entering,
        } = self;
        incoming.rebuild_for(dfa);
        entering.reset(dfa.alphabet().class_count());
        partition.reset(blocks);

        start_worklist(worklist, partition, dfa);

        let mut context = Context::unmetered(limits);
        while partition.count() < dfa.states()
            && let Some(splitter) = worklist.pop()
        {
            context.spend(partition.members(splitter).len())?;
            observer.splitter(partition.members(splitter));
            for &target in partition.members(splitter) {
                for &(class, source) in incoming.of(target) {
                    entering.push(class, source);
                }
            }
            for (class, sources) in entering.iter() {
                for &source in sources {
                    partition.mark(source);
                }
                // If the old block is on the worklist it stays there, so the new one always joins.
                partition.split(|smaller, marked, rest| {
                    observer.split(class, marked, rest);
                    worklist.push(smaller);
                });
            }
            entering.clear();
        }

        partition.write_numbers(blocks);
        Ok(())
    }
}

/// Puts the initial blocks on the worklist, which is a stack.
fn start_worklist(worklist: &mut Vec<u32>, partition: &Partition, dfa: &Dfa) {
    worklist.clear();
    worklist.extend(0..partition.count() as u32);
    let size = |&block: &usize| partition.members(block as u32).len();
    let Some(largest) = (0..worklist.len()).max_by_key(size) else {
        return;
    };
    // In a complete DFA the largest block is not needed, since whatever enters no other block
    // enters that one. In a partial DFA it is taken last, by when it has shrunk.
    worklist.swap(0, largest);
    if dfa.table().is_some() {
        worklist.remove(0);
    }
}

impl Partitioner for Hopcroft {
    fn partition(
        &mut self,
        dfa: &Dfa,
        blocks: &mut [u32],
        context: &mut Context,
    ) -> Result<(), Refusal> {
        self.run(dfa, blocks, context.limits(), &mut ())
    }
}
