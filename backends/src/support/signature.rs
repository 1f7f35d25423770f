//! A state's signature: its block, its classes, and the blocks that they lead to.

use hashbrown::HashTable;
use nerode_automata::{Class, Dfa, State, mix};

use crate::tuning::TUNING;

/// Whether two states have the same classes, and on each go to the same block.
#[inline]
pub fn same_successors(dfa: &Dfa, blocks: &[u32], p: State, q: State) -> bool {
    let (p, q) = (dfa.row(p), dfa.row(q));
    (dfa.table().is_some() || p.classes() == q.classes())
        && p.targets()
            .iter()
            .zip(q.targets())
            .all(|(&a, &b)| blocks[a] == blocks[b])
}

/// Finds the first state that had a signature. Hashes only narrow the search: rows are compared.
#[derive(Debug, Default)]
pub struct Signatures(HashTable<(State, u32)>);

impl Signatures {
    /// Forgets the states so far, and gives back a table that is far larger than `expected`.
    pub fn reset(&mut self, expected: usize) {
        let kept = TUNING.capacity_for_a_signature * expected + TUNING.spare_capacity_of_signatures;
        if self.0.capacity() > kept {
            self.0 = HashTable::new();
        }
        self.0.clear();
    }

    /// The first state since the reset with the signature of this one, which may be itself.
    #[inline]
    pub fn representative(&mut self, dfa: &Dfa, blocks: &[u32], state: State) -> State {
        let step = |hash, (class, target): (Class, State)| {
            mix(hash, u64::from(class.0) << 32 | u64::from(blocks[target]))
        };
        let seed = mix(1 << 63, blocks[state].into());
        let hash = dfa.row(state).iter().fold(seed, step) as u32;
        self.intern(state, hash, |other| {
            blocks[other] == blocks[state] && same_successors(dfa, blocks, other, state)
        })
    }

    /// The first state since the reset that had this hash and of which `same` holds, or else this
    /// one.
    #[inline]
    pub fn intern(&mut self, state: State, hash: u32, same: impl Fn(State) -> bool) -> State {
        let spread = |hash: u32| mix(0, hash.into());
        let entry = self.0.entry(
            spread(hash),
            |&(other, its_hash)| its_hash == hash && same(other),
            |&(_, its_hash)| spread(its_hash),
        );
        let (first, _) = *entry.or_insert((state, hash)).get();
        first
    }
}

/// Puts accepting and rejecting states into a block each, named after its first state.
pub fn split_by_acceptance(dfa: &Dfa, blocks: &mut [u32]) {
    let accepting = dfa.accepting();
    let other = accepting
        .iter()
        .position(|&accepts| accepts != accepting[0])
        .unwrap_or(0) as u32;
    for (block, &accepts) in blocks.iter_mut().zip(accepting) {
        *block = if accepts == accepting[0] { 0 } else { other };
    }
}

/// Puts states into one block when they agree on acceptance and on the classes that they have.
pub fn split_by_kind(dfa: &Dfa, signatures: &mut Signatures, blocks: &mut [u32]) {
    if dfa.table().is_some() {
        return split_by_acceptance(dfa, blocks);
    }
    signatures.reset(dfa.states());
    let kind = |state: State| (dfa.accepting()[state], dfa.row(state).classes());
    for state in State::range(dfa.states()) {
        let (accepts, classes) = kind(state);
        let hash = classes.iter().fold(2 + u64::from(accepts), |hash, class| {
            mix(hash, u64::from(class.0) << 2)
        });
        let is_alike = |other| kind(other) == (accepts, classes);
        blocks[state] = signatures.intern(state, hash as u32, is_alike).0;
    }
}
