//! The verifier's own search for equivalent states.
//!
//! A state's signature is its row with blocks for targets. It is computed again only when a
//! successor has just moved to a new block. The largest part of a block never moves, so each state
//! moves O(log n) times. The code is written to be obviously right, and is several times slower
//! than Hopcroft's algorithm.

use itertools::Itertools;

use crate::{Class, Dfa, Incoming, State};

/// A state with its signature. The fields are in the order in which they sort.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Signed {
    block: usize,
    accepts: bool,
    row: Vec<(Class, usize)>,
    state: State,
}

/// Two states of a trim DFA that accept the same words, if there are any.
pub(super) fn equivalent_states(dfa: &Dfa) -> Option<[State; 2]> {
    let mut incoming: Incoming<(Class, State)> = Incoming::default();
    incoming.rebuild_for(dfa);
    let all = State::range(dfa.states()).collect_vec();
    let mut blocks = Blocks {
        of: vec![0; all.len()],
        position: (0..all.len()).collect(),
        members: vec![all.clone()],
    };

    let mut stale = all;
    while !stale.is_empty() {
        let sign = |state: State| Signed {
            block: blocks.of[state],
            accepts: dfa.accepting[state],
            row: dfa
                .row(state)
                .iter()
                .map(|(class, target)| (class, blocks.of[target]))
                .collect(),
            state,
        };
        let is_alone = |state: State| blocks.members[blocks.of[state]].len() == 1;
        let signed = stale
            .into_iter()
            .filter(|&state| !is_alone(state))
            .map(sign)
            .sorted_unstable()
            .collect_vec();

        let mut moved = Vec::new();
        for in_block in signed.chunk_by(|a, b| a.block == b.block) {
            let parts = in_block
                .chunk_by(|a, b| a.accepts == b.accepts && a.row == b.row)
                .map(|part| part.iter().map(|signed| signed.state).collect_vec());
            moved.extend(blocks.split(in_block[0].block, parts.collect()));
        }

        let sources = moved
            .into_iter()
            .flat_map(|state| incoming.of(state))
            .map(|&(_, source)| source);
        stale = sources.sorted_unstable().dedup().collect();
    }
    blocks
        .members
        .iter()
        .find_map(|members| members.first_chunk().copied())
}

struct Blocks {
    /// The block of each state.
    of: Vec<usize>,
    members: Vec<Vec<State>>,
    /// Where each state stands among the members of its block.
    position: Vec<usize>,
}

impl Blocks {
    /// Splits a block into these parts and the rest. Returns the states whose block has changed.
    ///
    /// The rest is a part of its own: its states still have their old signature, and every other
    /// state's now names a new block.
    fn split(&mut self, block: usize, mut parts: Vec<Vec<State>>) -> Vec<State> {
        for &state in parts.iter().flatten() {
            let position = self.position[state];
            self.members[block].swap_remove(position);
            if let Some(&filler) = self.members[block].get(position) {
                self.position[filler] = position;
            }
        }

        // The largest part keeps the number of the block, and changes places with the rest.
        if let Some(largest) = parts.iter_mut().max_by_key(|part| part.len())
            && largest.len() > self.members[block].len()
        {
            let rest = std::mem::take(&mut self.members[block]);
            let stays = std::mem::replace(largest, rest);
            self.assign(block, stays);
        }

        for part in parts.iter().filter(|part| !part.is_empty()) {
            self.members.push(Vec::new());
            self.assign(self.members.len() - 1, part.clone());
        }
        parts.concat()
    }

    /// Makes these states the members of a block.
    fn assign(&mut self, block: usize, states: Vec<State>) {
        for (position, &state) in states.iter().enumerate() {
            self.of[state] = block;
            self.position[state] = position;
        }
        self.members[block] = states;
    }
}
