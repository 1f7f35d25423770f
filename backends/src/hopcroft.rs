//! Hopcroft's algorithm.
//!
//! Take a block from the worklist as the splitter. For each symbol, split every block into the states
//! that enter the splitter on it and the rest, and put the smaller half on the worklist. A state is
//! then in a splitter O(log n) times.
//!
//! Partial DFAs are handled as Valmari and Lehtinen showed: only transitions that exist are touched,
//! and every initial block starts on the worklist, which gives O(m log n) for any alphabet. Its
//! accesses are scattered, so it loses to rounds of signatures where a few of those suffice.

use nerode_automata::{Class, Context, Dfa, Incoming, Limits, Partitioner, Refusal, State, refill};

use crate::support::buckets::Buckets;
use crate::support::observer::Observer;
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
        let Self { partition, incoming, worklist, entering } = self;
        incoming.rebuild_for(dfa);
        entering.reset(dfa.alphabet().class_count());
        partition.reset(blocks);

        worklist.clear();
        worklist.extend(0..partition.blocks.len() as u32);
        if let Some(largest) = (0..worklist.len()).max_by_key(|&block| partition.members(block as u32).len())
        {
            // In a complete DFA, whatever enters no other block enters this one. In a partial one
            // it goes last, by when it has shrunk.
            worklist.swap(0, largest);
            if dfa.table().is_some() {
                worklist.remove(0);
            }
        }

        let mut context = Context::unmetered(limits);
        while partition.blocks.len() < dfa.states()
            && let Some(splitter) = worklist.pop()
        {
            context.spend(partition.members(splitter).len())?;
            observer.splitter(partition.members(splitter));
            for &target in partition.members(splitter) {
                incoming.of(target).iter().for_each(|&(class, source)| entering.push(class, source));
            }
            for (class, sources) in entering.iter() {
                sources.iter().for_each(|&source| partition.mark(source));
                // If the old block is on the worklist it stays there, so the new one always joins.
                partition.split(|smaller, marked, rest| {
                    observer.split(class, marked, rest);
                    worklist.push(smaller);
                });
            }
            entering.clear();
        }
        blocks.iter_mut().zip(&partition.places).for_each(|(block, place)| *block = place.block);
        Ok(())
    }
}

impl Partitioner for Hopcroft {
    fn partition(&mut self, dfa: &Dfa, blocks: &mut [u32], context: &mut Context) -> Result<(), Refusal> {
        self.run(dfa, blocks, context.limits(), &mut ())
    }
}

/// A refinable partition: each block is a range of one array, with its marked states in front.
#[derive(Debug, Default)]
struct Partition {
    states: Vec<State>,
    places: Vec<Place>,
    blocks: Vec<Block>,
    /// The blocks that have a marked state.
    touched: Vec<u32>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Place {
    block: u32,
    position: u32,
}

#[derive(Clone, Copy, Debug)]
struct Block {
    start: u32,
    unmarked: u32,
    end: u32,
}

impl Partition {
    /// Starts from the blocks that these numbers, each below their count, stand for.
    fn reset(&mut self, numbers: &[u32]) {
        refill(&mut self.places, numbers.len(), Place::default());
        self.blocks.clear();
        // Until they are filled, `states` maps each number to its block, plus one.
        refill(&mut self.states, numbers.len(), State(0));
        for (place, &number) in self.places.iter_mut().zip(numbers) {
            let known = &mut self.states[number as usize].0;
            if *known == 0 {
                self.blocks.push(Block { start: 0, unmarked: 0, end: 0 });
                *known = self.blocks.len() as u32;
            }
            let size = &mut self.blocks[*known as usize - 1].end;
            *place = Place { block: *known - 1, position: *size };
            *size += 1;
        }
        let mut start = 0;
        for block in &mut self.blocks {
            *block = Block { start, unmarked: start, end: start + block.end };
            start = block.end;
        }
        for (place, state) in self.places.iter_mut().zip(0..) {
            place.position += self.blocks[place.block as usize].start;
            self.states[place.position as usize] = State(state);
        }
    }

    #[inline]
    fn members(&self, block: u32) -> &[State] {
        let Block { start, end, .. } = self.blocks[block as usize];
        &self.states[start as usize..end as usize]
    }

    /// Marks a state that is not marked.
    #[inline]
    fn mark(&mut self, state: State) {
        let Place { block: number, position } = self.places[state];
        let block = &mut self.blocks[number as usize];
        if block.end - block.start == 1 {
            return;
        }
        if block.unmarked == block.start {
            self.touched.push(number);
        }
        let other = std::mem::replace(&mut self.states[block.unmarked as usize], state);
        self.states[position as usize] = other;
        self.places[other].position = position;
        self.places[state].position = block.unmarked;
        block.unmarked += 1;
    }

    /// Splits each block that is partly marked, and clears the marks. The smaller half becomes a
    /// new block, which `report` is given with the marked and the unmarked states.
    #[inline]
    fn split(&mut self, mut report: impl FnMut(u32, &[State], &[State])) {
        while let Some(number) = self.touched.pop() {
            let Block { start, unmarked, end } = self.blocks[number as usize];
            if unmarked == end {
                self.blocks[number as usize].unmarked = start;
                continue;
            }
            let marked = Block { start, unmarked: start, end: unmarked };
            let rest = Block { start: unmarked, unmarked, end };
            let (smaller, larger) =
                if unmarked - start <= end - unmarked { (marked, rest) } else { (rest, marked) };
            let new = self.blocks.len() as u32;
            self.blocks[number as usize] = larger;
            self.blocks.push(smaller);
            for &state in &self.states[smaller.start as usize..smaller.end as usize] {
                self.places[state].block = new;
            }
            report(
                new,
                &self.states[start as usize..unmarked as usize],
                &self.states[unmarked as usize..end as usize],
            );
        }
    }
}
