//! A first hash for each state that tells much where acceptance is rare: that of its shortest words
//! to acceptance. Where almost all states accept, it is that of the shortest words to rejection.
//!
//! Those words depend on a state's language alone, so equivalent states get equal hashes. One search
//! backwards finds them, however long they are. It keeps a queue of transitions rather than of states,
//! which leaves no branch to mispredict within a level.

use nerode_automata::{NONE, State};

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
    /// The transitions into that level, each with the hash of its target.
    entering: Vec<(u32, u32)>,
}

impl Distance {
    /// `table` has some classes, and `rare` is the acceptance to look for. The lowest bit of a hash is the state's acceptance.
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
        let (level, entering, mut states) = (&mut level[..], &mut entering[..], 0);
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
        earlier.clear();
        earlier.extend(
            table
                .iter()
                .zip(0..)
                .map(|(&target, cell)| std::mem::replace(&mut nodes[target].entering, cell)),
        );

        for distance in 1.. {
            let (mut count, mut done) = (0, 0);
            for &state in &level[..std::mem::take(&mut states)] {
                let node = nodes[state as usize];
                entering[count] = (node.entering, node.hash);
                count += usize::from(node.entering != NONE);
            }
            while done < count {
                let (cell, hash) = entering[done];
                let before = earlier[cell as usize];
                entering[count] = (before, hash);
                (count, done) = (count + usize::from(before != NONE), done + 1);
            }
            for &(cell, hash) in &entering[..count] {
                let node = &mut nodes[(cell / classes) as usize];
                level[states] = cell / classes;
                states += usize::from(node.distance == NONE);
                node.distance = node.distance.min(distance);
                // A sum does not depend on the order in which the transitions are met.
                let step = (hash.wrapping_add(2 + 2 * (cell % classes)))
                    .wrapping_mul(0x9e37_79b9)
                    .rotate_left(15)
                    << 1;
                node.hash = node.hash.wrapping_add(std::hint::select_unpredictable(
                    node.distance == distance,
                    step,
                    0,
                ));
            }
            if states == 0 {
                break;
            }
        }
        // Along one path 31 bits would repeat after some ten thousand steps, and the distance does not.
        let last = |node: &Node| node.hash ^ node.distance.wrapping_mul(0x85eb_ca6b) << 1;
        hashes
            .iter_mut()
            .zip(&*nodes)
            .for_each(|(hash, node)| *hash = last(node));
    }
}
