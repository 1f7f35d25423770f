//! DFAs whose only cycles are loops, in linear time: Revuz's pass, extended to loops.
//!
//! When a depth-first search leaves a state, the blocks of its other successors are final. Its
//! signature is its acceptance and those blocks, with a mark for a loop. It belongs to the block
//! that has the same signature, or to the newest of its successors' blocks if that has its signature
//! once the transitions into it count as loops. A dead state counts as no state at all.
//!
//! Two things spare most look-ups. A signature of one transition is its own key, and needs no
//! comparing. And equal signatures have the same newest successor, beside which the first of them is
//! kept, so a path needs no table.

use hashbrown::HashTable;
use nerode_automata::{Class, Dfa, NONE, State, mix, refill};

use super::Progress;

const UNSEEN: u32 = NONE;
const ON_PATH: u32 = NONE - 1;
const LOOP: u32 = NONE - 2;
const DEAD: u32 = 0;
/// Set in the key of a signature that is only a hash.
const HASHED: u64 = 1 << 63;

#[derive(Clone, Copy, Debug)]
struct Block {
    /// Its first state, doubled, plus one if it has a loop.
    first: u32,
    /// The first block whose newest successor this is, or 0, and the key of its signature.
    parent: u32,
    parent_key: u64,
}

#[derive(Debug, Default)]
pub struct Acyclic {
    /// The states on the path, each with the number of its transitions that have been followed.
    path: Vec<(State, u32)>,
    /// In order of creation, the dead one first.
    blocks: Vec<Block>,
    others: HashTable<(u64, u32)>,
}

type Row<'a> = (&'a [Class], &'a [State]);

impl Acyclic {
    /// Finds the blocks of the reachable states. It stalls, with no blocks, on a longer cycle.
    pub fn partition(&mut self, dfa: &Dfa, blocks: &mut Vec<u32>) -> Progress {
        refill(blocks, dfa.states(), UNSEEN);
        if self.others.capacity() > dfa.states() + 64 {
            self.others = HashTable::new();
        }
        self.others.clear();
        self.path.clear();
        self.blocks.clear();
        self.blocks.push(Block { first: 0, parent: 0, parent_key: 0 });
        match (dfa.table(), dfa.alphabet().class_count()) {
            (Some(table), 2) => {
                let table = table.as_chunks::<2>().0;
                self.search(dfa, blocks, |state| (&[Class(0), Class(1)], &table[state]))
            }
            _ => self.search(
                dfa,
                blocks,
                #[inline(always)]
                |state| {
                    let row = dfa.row(state);
                    (row.classes(), row.targets())
                },
            ),
        }
    }

    #[inline(never)]
    fn search<'a>(
        &mut self,
        dfa: &Dfa,
        blocks: &mut [u32],
        row: impl Fn(State) -> Row<'a> + Copy,
    ) -> Progress {
        let Some(mut state) = dfa.start() else { return Progress::Finished };
        let (mut followed, mut reached) = (0, 1);
        blocks[state] = ON_PATH;
        'search: loop {
            let own = row(state);
            for (position, &target) in own.1.iter().enumerate().skip(followed) {
                if blocks[target] == UNSEEN {
                    self.path.push((state, position as u32 + 1));
                    (state, followed, reached, blocks[target]) = (target, 0, reached + 1, ON_PATH);
                    continue 'search;
                } else if blocks[target] == ON_PATH && target != state {
                    return Progress::Stalled;
                }
            }
            blocks[state] = self.block(dfa.accepting(), row, blocks, state, own);
            let Some((parent, done)) = self.path.pop() else { break };
            (state, followed) = (parent, done as usize);
        }
        if self.blocks.len() > reached { Progress::AllDistinct } else { Progress::Finished }
    }

    /// The block of a state whose other successors all have theirs.
    #[inline(always)]
    fn block<'a>(
        &mut self,
        accepting: &[bool],
        row: impl Fn(State) -> Row<'a>,
        blocks: &[u32],
        state: State,
        own: Row,
    ) -> u32 {
        let (mut hash, mut last, mut count, mut newest, mut loops) = (HASHED, 0, 0, DEAD, false);
        for (class, &target) in own.0.iter().zip(own.1) {
            // Only the state itself is still on the path.
            let block = blocks[target];
            if block != DEAD {
                last = u64::from(class.0) << 32 | u64::from(block);
                (hash, count) = (mix(hash, last), count + 1);
                (newest, loops) =
                    (if block == ON_PATH { newest } else { newest.max(block) }, loops | (block == ON_PATH));
            }
        }
        let accepts = accepting[state];
        if newest == DEAD && !accepts {
            return DEAD;
        }
        let key =
            if count <= 1 && last >> 62 == 0 { last << 1 } else { hash << 1 | HASHED } | u64::from(accepts);
        let matches = |block: &Block, merged: u32| {
            let first = State(block.first >> 1);
            accepting[first] == accepts && same_signature(blocks, (first, row(first)), (state, own), merged)
        };
        let (below, new) = (self.blocks[newest as usize], self.blocks.len() as u32);
        if below.first & 1 == 1 && matches(&below, newest) {
            return newest;
        }
        let is_same = |&(other, block): &(u64, u32)| {
            other == key && (key & HASHED == 0 || matches(&self.blocks[block as usize], LOOP))
        };
        let block = if below.parent == 0 {
            self.blocks[newest as usize] = Block { parent: new, parent_key: key, ..below };
            new
        } else if is_same(&(below.parent_key, below.parent)) {
            below.parent
        } else {
            self.others.entry(mix(0, key), is_same, |entry| mix(0, entry.0)).or_insert((key, new)).get().1
        };
        if block == new {
            self.blocks.push(Block { first: state.0 << 1 | u32::from(loops), parent: 0, parent_key: 0 });
        }
        block
    }
}

/// Compares the live transitions of two states. Those of the second into `merged` count as loops.
#[inline(always)]
fn same_signature(blocks: &[u32], first: (State, Row), second: (State, Row), merged: u32) -> bool {
    let block = |state: State, target: State, merged: u32| {
        if target == state || blocks[target] == merged { LOOP } else { blocks[target] }
    };
    let ((p, (p_classes, p_targets)), (q, (q_classes, q_targets))) = (first, second);
    if p_classes.len() == q_classes.len() && p_classes.iter().zip(q_classes).all(|(a, b)| a == b) {
        return p_targets.iter().zip(q_targets).all(|(&a, &b)| block(p, a, LOOP) == block(q, b, merged));
    }
    let p_moves = p_classes.iter().zip(p_targets.iter().map(|&target| block(p, target, LOOP)));
    let q_moves = q_classes.iter().zip(q_targets.iter().map(|&target| block(q, target, merged)));
    p_moves.filter(|step| step.1 != DEAD).eq(q_moves.filter(|step| step.1 != DEAD))
}
