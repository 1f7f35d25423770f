//! DFAs whose only cycles are loops, in linear time: Revuz's pass, extended to loops.
//!
//! When a depth-first search leaves a state, the blocks of its other successors are final. Its
//! signature is its acceptance and those blocks, with a mark for a loop. It belongs to the block
//! that has the same signature, or to the newest of its successors' blocks if that has its
//! signature once the transitions into it count as loops. A dead state counts as no state at all.
//!
//! Equal signatures have the same newest successor, so a key need only tell apart the parents of
//! one block. That spares most look-ups: the first parent is kept beside the block, so a path needs
//! no table, and the key of a single transition is exact, so it needs no comparing.

use hashbrown::HashTable;
use nerode_automata::{Class, Dfa, NONE, State, mix, refill};

use super::progress::Progress;
use crate::tuning::TUNING;

// These stand in place of a block: for a state that the search has not reached, for one that it has
// not yet left, and for the target of a loop in a signature.
const UNSEEN: u32 = NONE;
const ON_PATH: u32 = NONE - 1;
const LOOP: u32 = NONE - 2;
/// The block of the dead states.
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
    /// The parents that are not the first of their newest successor.
    others: HashTable<Parent>,
}

/// A block, under its newest successor and the key of its signature.
#[derive(Clone, Copy, Debug)]
struct Parent {
    newest: u32,
    key: u32,
    block: u32,
}

impl Parent {
    #[inline(always)]
    fn hash(&self) -> u64 {
        mix(0, u64::from(self.newest) << 32 | u64::from(self.key))
    }
}

/// The classes and the targets of a state's transitions.
type Row<'a> = (&'a [Class], &'a [State]);

/// What one pass over a state's transitions tells of its signature.
struct Summary {
    /// The newest block among its successors.
    newest: u32,
    /// A [`bit`] for each class on which it loops.
    loops: u32,
    /// The number of its transitions to live states, their hash, and the class of the last plus
    /// one.
    count: u32,
    hash: u64,
    last: u32,
}

impl Summary {
    /// `moves` has the class of each transition, and the block of its target.
    #[inline(always)]
    fn of(moves: impl Iterator<Item = (Class, u32)>) -> Self {
        let mut summary = Self {
            newest: DEAD,
            loops: 0,
            count: 0,
            hash: u64::MAX,
            last: 0,
        };
        for (class, block) in moves {
            if block == DEAD {
                continue;
            }
            summary.hash = mix(summary.hash, u64::from(class.0) << 32 | u64::from(block));
            summary.last = class.0 + 1;
            summary.count += 1;
            // Only the state itself is still on the path.
            if block == ON_PATH {
                summary.loops |= bit(class);
            } else {
                summary.newest = summary.newest.max(block);
            }
        }
        summary
    }

    /// Whether the key tells the signature for certain, given the newest successor.
    #[inline(always)]
    fn is_exact(&self) -> bool {
        self.count <= 1 && self.last < HASHED >> 1
    }

    #[inline(always)]
    fn key(&self, accepts: bool) -> u32 {
        let of_moves = if self.is_exact() {
            self.last << 1
        } else {
            (self.hash as u32) << 1 | HASHED
        };
        of_moves | u32::from(accepts)
    }
}

impl Acyclic {
    /// Finds the blocks of the reachable states. It stalls, with no blocks, on a longer cycle.
    pub fn partition(&mut self, dfa: &Dfa, blocks: &mut Vec<u32>) -> Progress {
        refill(blocks, dfa.states(), UNSEEN);
        if self.others.capacity() > dfa.states() + TUNING.spare_capacity_of_signatures {
            self.others = HashTable::new();
        }
        self.others.clear();
        self.path.clear();
        self.blocks.clear();
        self.blocks.push(Block::new(State(0), 0));

        match (dfa.table(), dfa.alphabet().class_count()) {
            (Some(table), 2) => {
                let (table, _) = table.as_chunks::<2>();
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
        let mut followed = 0;
        let mut reached = 1;
        blocks[state] = ON_PATH;
        'search: loop {
            let own = row(state);
            let (_, targets) = own;
            for (position, &target) in targets.iter().enumerate().skip(followed) {
                if blocks[target] == UNSEEN {
                    self.path.push((state, position as u32 + 1));
                    blocks[target] = ON_PATH;
                    state = target;
                    followed = 0;
                    reached += 1;
                    continue 'search;
                }
                if blocks[target] == ON_PATH && target != state {
                    return Progress::Stalled;
                }
            }

            blocks[state] = self.block(dfa.accepting(), row, blocks, state, own);
            let Some((parent, done)) = self.path.pop() else {
                break;
            };
            state = parent;
            followed = done as usize;
        }

        // One of the blocks is the dead one.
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
        let (classes, targets) = own;
        let moves = || {
            classes
                .iter()
                .zip(targets)
                .map(|(&class, &target)| (class, blocks[target]))
        };
        let summary = Summary::of(moves());
        let Summary { newest, loops, .. } = summary;
        let accepts = accepting[state];
        if newest == DEAD && !accepts {
            return DEAD;
        }
        let matches = move |first: State, merged: u32| {
            accepting[first] == accepts
                && same_signature(blocks, (first, row(first)), (state, row(state)), merged)
        };

        // It joins its newest successor if the two agree once the transitions into that count as
        // loops.
        let below = self.blocks[newest as usize];
        let merged_loops = || {
            let into_newest = moves().filter(|&(_, block)| block == newest);
            into_newest.fold(loops, |all, (class, _)| all | bit(class))
        };
        if below.loops != 0 && below.loops == merged_loops() && matches(below.first, newest) {
            return newest;
        }

        // Otherwise it is one of that successor's parents, or a new one.
        let new = self.blocks.len() as u32;
        let key = summary.key(accepts);
        let is_exact = summary.is_exact();
        let is_same = |parent: &Parent| {
            (parent.newest, parent.key) == (newest, key)
                && (is_exact || matches(self.blocks[parent.block as usize].first, LOOP))
        };
        let first_parent = Parent {
            newest,
            key: below.parent_key,
            block: below.parent,
        };
        let block = if below.parent == 0 {
            let below = &mut self.blocks[newest as usize];
            below.parent = new;
            below.parent_key = key;
            new
        } else if is_same(&first_parent) {
            below.parent
        } else {
            let parent = Parent {
                newest,
                key,
                block: new,
            };
            let entry = self.others.entry(parent.hash(), is_same, Parent::hash);
            entry.or_insert(parent).get().block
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
    let (p, (p_classes, p_targets)) = first;
    let (q, (q_classes, q_targets)) = second;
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
        .filter(|&(_, block)| block != DEAD)
        .eq(q_moves.filter(|&(_, block)| block != DEAD))
}
