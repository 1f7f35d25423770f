//! DFAs without cycles, in linear time (Revuz).
//!
//! When a depth-first search leaves a state, the blocks of all its successors are final. So its own
//! block is that of the first state with the same acceptance and the same successor blocks. A
//! rejecting sink may loop, since it counts as no state at all.

use nerode_automata::{Class, Dfa, NONE, State, mix, refill};

use crate::support::signature::Signatures;

const UNSEEN: u32 = NONE;
const ON_PATH: u32 = NONE - 1;
const DEAD: u32 = NONE - 2;

#[derive(Debug, Default)]
pub struct Acyclic {
    /// The states on the path, each with the number of its transitions that have been followed.
    path: Vec<(State, u32)>,
    signatures: Signatures,
}

impl Acyclic {
    /// Finds the blocks of the reachable states, unless there is a cycle among them.
    pub fn partition(&mut self, dfa: &Dfa, blocks: &mut Vec<u32>) -> bool {
        refill(blocks, dfa.states(), UNSEEN);
        let Some(mut state) = dfa.start() else { return true };
        self.signatures.reset(dfa.states() / 8);
        self.path.clear();
        let (mut followed, mut some_dead) = (0, None);
        blocks[state] = ON_PATH;
        loop {
            let targets = dfa.row(state).targets();
            match targets[followed..].iter().position(|&target| blocks[target] >= ON_PATH) {
                Some(skipped) if blocks[targets[followed + skipped]] == UNSEEN => {
                    self.path.push((state, (followed + skipped + 1) as u32));
                    (state, followed) = (targets[followed + skipped], 0);
                    blocks[state] = ON_PATH;
                    continue;
                }
                Some(_) if dfa.accepting()[state] || targets.iter().any(|&target| target != state) => {
                    return false;
                }
                Some(_) => blocks[state] = DEAD,
                None => blocks[state] = self.block(dfa, blocks, state),
            }
            if blocks[state] == DEAD {
                some_dead = Some(state);
            }
            let Some((parent, done)) = self.path.pop() else { break };
            (state, followed) = (parent, done as usize);
        }
        if let Some(dead) = some_dead {
            blocks.iter_mut().filter(|block| **block == DEAD).for_each(|block| *block = dead.0);
        }
        true
    }

    /// The block of a state whose successors all have theirs.
    #[inline]
    fn block(&mut self, dfa: &Dfa, blocks: &[u32], state: State) -> u32 {
        let live = |state| {
            dfa.row(state)
                .iter()
                .map(|(class, target)| (class, blocks[target]))
                .filter(|&(_, block)| block != DEAD)
        };
        let accepts = dfa.accepting()[state];
        if !accepts && live(state).next().is_none() {
            return DEAD;
        }
        let step =
            |hash, (class, block): (Class, u32)| mix(hash, u64::from(class.0) << 32 | u64::from(block));
        let hash = live(state).fold(u64::from(accepts) << 63 | 1 << 62, step);
        self.signatures
            .intern(state, hash as u32, |other| {
                dfa.accepting()[other] == accepts && live(other).eq(live(state))
            })
            .0
    }
}
