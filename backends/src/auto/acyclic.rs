//! DFAs whose only cycles are loops, in linear time: Revuz's pass, extended to loops.
//!
//! When a depth-first search leaves a state, the blocks of its other successors are final. Its
//! signature is its acceptance and those blocks, with a mark for a loop. It belongs to the block
//! that has the same signature, or to the newest of its successors' blocks if that has its signature
//! once the transitions into it count as loops. A dead state counts as no state at all.
//!
//! Equal signatures have the same newest successor, so a key need only tell apart the parents of one
//! block. That spares most look-ups: the first parent is kept beside the block, so a path needs no
//! table, and the key of a single transition is exact, so it needs no comparing.

use hashbrown::HashTable;
use nerode_automata::{Class, Dfa, NONE, State, mix, refill};

use super::Progress;

const UNSEEN: u32 = NONE;
const ON_PATH: u32 = NONE - 1;
const LOOP: u32 = NONE - 2;
const DEAD: u32 = 0;
/// Set in the key of a signature that is only a hash.
const HASHED: u32 = 1 << 31;

#[derive(Clone, Copy, Debug)]
struct Block {
    first: State,
    /// A [`bit`] for each class on which it loops.
    loops: u32,
    /// The first block whose newest successor this is, or 0, and the key of its signature.
    parent: u32,
    parent_key: u32,
}

impl Block {
    fn new(first: State, loops: u32) -> Self {
        Self {
            first,
            loops,
            parent: 0,
            parent_key: 0,
        }
    }
}

fn bit(class: Class) -> u32 {
    1 << (class.0 % u32::BITS)
}

#[derive(Debug, Default)]
pub struct Acyclic {
    /// The states on the path, each with the number of its transitions that have been followed.
    path: Vec<(State, u32)>,
    /// In order of creation, the dead one first.
    blocks: Vec<Block>,
    /// The later parents, each under its newest successor and its key.
    others: HashTable<([u32; 2], u32)>,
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
        self.blocks.push(Block::new(State(0), 0));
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
        let Some(mut state) = dfa.start() else {
            return Progress::Finished;
        };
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
            let Some((parent, done)) = self.path.pop() else {
                break;
            };
            (state, followed) = (parent, done as usize);
        }
        if self.blocks.len() > reached {
            Progress::AllDistinct
        } else {
            Progress::Finished
        }
    }

    /// The block of a state whose other successors all have theirs.
    #[inline(always)]
    fn block<'a>(
        &mut self,
        accepting: &[bool],
        row: impl Fn(State) -> Row<'a> + Copy,
        blocks: &[u32],
        state: State,
        own: Row,
    ) -> u32 {
        let moves = || {
            own.0
                .iter()
                .zip(own.1)
                .map(|(&class, &target)| (class, blocks[target]))
        };
        let (mut hash, mut last, mut count, mut newest, mut loops) = (u64::MAX, 0, 0, DEAD, 0);
        for (class, block) in moves() {
            if block == DEAD {
                continue;
            }
            hash = mix(hash, u64::from(class.0) << 32 | u64::from(block));
            (last, count) = (class.0 + 1, count + 1);
            // Only the state itself is still on the path.
            if block == ON_PATH {
                loops |= bit(class)
            } else {
                newest = newest.max(block)
            }
        }
        let accepts = accepting[state];
        if newest == DEAD && !accepts {
            return DEAD;
        }
        let is_exact = count <= 1 && last < HASHED >> 1;
        let key = if is_exact {
            last << 1
        } else {
            (hash as u32) << 1 | HASHED
        } | u32::from(accepts);
        let matches = move |first: State, merged: u32| {
            accepting[first] == accepts
                && same_signature(blocks, (first, row(first)), (state, row(state)), merged)
        };
        let (below, new) = (self.blocks[newest as usize], self.blocks.len() as u32);
        let merged_loops = || {
            moves()
                .filter(|step| step.1 == newest)
                .fold(loops, |all, step| all | bit(step.0))
        };
        if below.loops != 0 && below.loops == merged_loops() && matches(below.first, newest) {
            return newest;
        }
        let is_same = |&(place, block): &([u32; 2], u32)| {
            place == [newest, key] && (is_exact || matches(self.blocks[block as usize].first, LOOP))
        };
        let block = if below.parent == 0 {
            let below = &mut self.blocks[newest as usize];
            (below.parent, below.parent_key) = (new, key);
            new
        } else if is_same(&([newest, below.parent_key], below.parent)) {
            below.parent
        } else {
            let hash = |[newest, key]: [u32; 2]| mix(0, u64::from(newest) << 32 | u64::from(key));
            let entry = self
                .others
                .entry(hash([newest, key]), is_same, |entry| hash(entry.0));
            entry.or_insert(([newest, key], new)).get().1
        };
        if block == new {
            self.blocks.push(Block::new(state, loops));
        }
        block
    }
}

/// Compares the live transitions of two states. Those of the second into `merged` count as loops.
#[inline(always)]
fn same_signature(blocks: &[u32], first: (State, Row), second: (State, Row), merged: u32) -> bool {
    let block = |state: State, target: State, merged: u32| {
        if target == state || blocks[target] == merged {
            LOOP
        } else {
            blocks[target]
        }
    };
    let ((p, (p_classes, p_targets)), (q, (q_classes, q_targets))) = (first, second);
    if p_classes.len() == q_classes.len() && p_classes.iter().zip(q_classes).all(|(a, b)| a == b) {
        return p_targets
            .iter()
            .zip(q_targets)
            .all(|(&a, &b)| block(p, a, LOOP) == block(q, b, merged));
    }
    let p_moves = p_classes
        .iter()
        .zip(p_targets.iter().map(|&target| block(p, target, LOOP)));
    let q_moves = q_classes
        .iter()
        .zip(q_targets.iter().map(|&target| block(q, target, merged)));
    p_moves
        .filter(|step| step.1 != DEAD)
        .eq(q_moves.filter(|step| step.1 != DEAD))
}
