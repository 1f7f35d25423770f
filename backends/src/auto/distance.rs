//! A first hash for each state that tells much where acceptance is rare: that of its shortest words
//! to acceptance. Where almost all states accept, it is that of the shortest words to rejection.
//!
//! Those words depend on a state's language alone, so equivalent states get equal hashes. One
//! search backwards finds them, however long they are. It keeps a queue of transitions rather than
//! of states, which leaves no branch to mispredict within a level.

use nerode_automata::{NONE, State};

/// What is known of a state.
#[derive(Clone, Copy, Debug)]
struct Node {
    /// The last transition into it, as its cell in the table.
    entering: u32,
    distance: u32,
    hash: u32,
}

#[derive(Debug, Default)]
pub struct Distance {
    nodes: Vec<Node>,
    /// For each transition, the one before it that has the same target.
    earlier: Vec<u32>,
    /// The states of a level.
    level: Vec<u32>,
    /// The transitions into that level, each as its cell and the hash of its target.
    entering: Vec<(u32, u32)>,
}

impl Distance {
    /// `table` has some classes, and `rare` is the acceptance to look for. The lowest bit of a hash
    /// is the state's acceptance.
    #[inline(never)]
    pub fn hash(&mut self, table: &[State], accepting: &[bool], rare: bool, hashes: &mut [u32]) {
        match table.len() / accepting.len() {
            2 => self.search(table, accepting, rare, hashes, 2),
            classes => self.search(table, accepting, rare, hashes, classes as u32),
        }
    }

    #[inline(always)]
    fn search(
        &mut self,
        table: &[State],
        accepting: &[bool],
        rare: bool,
        hashes: &mut [u32],
        classes: u32,
    ) {
        let Self {
            nodes,
            earlier,
            level,
            entering,
        } = self;
        // Each has a spare slot, because an entry is written before it is known to be one.
        level.resize(accepting.len() + 1, 0);
        entering.resize(table.len() + 1, (0, 0));
        let level = &mut level[..];
        let entering = &mut entering[..];

        // The first level is the states of the rare acceptance.
        let mut states = 0;
        nodes.clear();
        nodes.extend(accepting.iter().zip(0..).map(|(&accepts, state)| {
            level[states] = state;
            states += usize::from(accepts == rare);
            Node {
                entering: NONE,
                distance: if accepts == rare { 0 } else { NONE },
                hash: accepts.into(),
            }
        }));
        let nodes = &mut nodes[..];

        // Each transition becomes the head of its target's list, and keeps the former head.
        let link =
            |(&target, cell): (&State, u32)| std::mem::replace(&mut nodes[target].entering, cell);
        earlier.clear();
        earlier.extend(table.iter().zip(0..).map(link));

        for distance in 1.. {
            let count = list_entering(&level[..states], nodes, earlier, entering);
            states = 0;
            for &(cell, hash) in &entering[..count] {
                let node = &mut nodes[(cell / classes) as usize];
                level[states] = cell / classes;
                states += usize::from(node.distance == NONE);
                node.distance = node.distance.min(distance);
                // A sum does not depend on the order in which the transitions are met.
                let step = step_hash(hash, cell % classes);
                let is_shortest = node.distance == distance;
                let addend = std::hint::select_unpredictable(is_shortest, step, 0);
                node.hash = node.hash.wrapping_add(addend);
            }
            if states == 0 {
                break;
            }
        }

        // Along one path 31 bits would repeat after some ten thousand steps, and the distance does
        // not.
        for (hash, node) in hashes.iter_mut().zip(&*nodes) {
            *hash = node.hash ^ node.distance.wrapping_mul(0x85eb_ca6b) << 1;
        }
    }
}

/// Writes the transitions into the states of a level to `entering`, and returns their number.
#[inline(always)]
fn list_entering(
    level: &[u32],
    nodes: &[Node],
    earlier: &[u32],
    entering: &mut [(u32, u32)],
) -> usize {
    // First the head of each state's list, and then for each listed transition the one before it.
    let mut count = 0;
    for &state in level {
        let node = nodes[state as usize];
        entering[count] = (node.entering, node.hash);
        count += usize::from(node.entering != NONE);
    }
    let mut done = 0;
    while done < count {
        let (cell, hash) = entering[done];
        let before = earlier[cell as usize];
        entering[count] = (before, hash);
        count += usize::from(before != NONE);
        done += 1;
    }
    count
}

/// The hash of a transition on a class to a state with this hash. Its lowest bit is clear.
#[inline(always)]
fn step_hash(target: u32, class: u32) -> u32 {
    let sum = target.wrapping_add(2 + 2 * class);
    sum.wrapping_mul(0x9e37_79b9).rotate_left(15) << 1
}
