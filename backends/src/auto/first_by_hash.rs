//! The first state that has each hash, found without probing and without a branch.
//!
//! All states write themselves into the slots of their hashes, the first one last. Then each looks
//! into its slot. It is the first with its hash if it finds itself, and a *follower* if it finds
//! another with that hash. The few that find one with a different hash try again in other slots.

use nerode_automata::State;

use crate::tuning::TUNING;

#[derive(Debug, Default)]
pub struct FirstByHash {
    /// A slot is written before it is read, so the table is never cleared.
    slots: Vec<State>,
    /// The states that have found another in their slots, and those of them that must try again.
    displaced: Vec<State>,
    unsettled: Vec<State>,
}

/// Each try multiplies the hashes by a further power of this odd number, to find their slots.
const SCRAMBLER: u32 = 0x9e37_79b9;

impl FirstByHash {
    /// For each of `states`, writes to `firsts` the first of them that has its hash. Lists the
    /// followers, those of each hash in the order of `states`.
    #[inline]
    pub fn group(
        &mut self,
        states: impl DoubleEndedIterator<Item = State> + ExactSizeIterator + Clone,
        hashes: &[u32],
        firsts: &mut [u32],
        followers: &mut Vec<State>,
    ) {
        followers.clear();
        let mut scrambler = SCRAMBLER;
        self.look_into_slots(states, hashes, scrambler, firsts);
        loop {
            self.sort_displaced(hashes, firsts, followers);
            if self.unsettled.is_empty() {
                return;
            }
            scrambler = scrambler.wrapping_mul(SCRAMBLER);
            let unsettled = std::mem::take(&mut self.unsettled);
            self.look_into_slots(unsettled.iter().copied(), hashes, scrambler, firsts);
            self.unsettled = unsettled;
        }
    }

    /// Writes to `firsts` whom each state finds in its slot, and lists the displaced ones.
    #[inline]
    fn look_into_slots(
        &mut self,
        states: impl DoubleEndedIterator<Item = State> + ExactSizeIterator + Clone,
        hashes: &[u32],
        scrambler: u32,
        firsts: &mut [u32],
    ) {
        let roomy = (TUNING.slots_for_a_hash * states.len()).min(TUNING.roomy_slots);
        let length = roomy.max(states.len());
        if self.slots.len() < length {
            self.slots.resize(length, State(0));
        }
        let slots = &mut self.slots[..length];
        let slot_of = |state: State| {
            let scrambled = hashes[state].wrapping_mul(scrambler);
            ((u64::from(scrambled) * length as u64) >> 32) as usize
        };

        for state in states.clone().rev() {
            slots[slot_of(state)] = state;
        }

        // Each state is written down, and is overwritten by the next unless it is displaced.
        self.displaced.resize(states.len(), State(0));
        let displaced = &mut self.displaced[..];
        let mut count = 0;
        for state in states {
            let found = slots[slot_of(state)];
            firsts[state] = found.0;
            displaced[count] = state;
            count += usize::from(found != state);
        }
        self.displaced.truncate(count);
    }

    /// Appends the displaced states that are followers to those, and lists the others as unsettled.
    fn sort_displaced(&mut self, hashes: &[u32], firsts: &[u32], followers: &mut Vec<State>) {
        let mut follower_count = followers.len();
        followers.resize(follower_count + self.displaced.len(), State(0));
        let displaced = &mut self.displaced[..];
        let mut unsettled_count = 0;
        for position in 0..displaced.len() {
            let state = displaced[position];
            let is_follower = hashes[state] == hashes[firsts[state] as usize];
            followers[follower_count] = state;
            follower_count += usize::from(is_follower);
            displaced[unsettled_count] = state;
            unsettled_count += usize::from(!is_follower);
        }
        followers.truncate(follower_count);
        self.unsettled.clear();
        self.unsettled
            .extend_from_slice(&displaced[..unsettled_count]);
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;

    #[test]
    fn each_state_gets_the_first_with_its_hash() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut table = FirstByHash::default();
        for count in 0..300 {
            let values = (0..=rng.usize(..=count)).map(|_| rng.u32(..)).collect_vec();
            let hashes = (0..count).map(|_| *rng.choice(&values).unwrap());
            let hashes = hashes.collect_vec();
            let first_with = |hash| hashes.iter().position(|other| other == hash).unwrap() as u32;
            let expected = hashes.iter().map(first_with).collect_vec();

            let mut firsts = vec![0; count];
            let mut followers = Vec::new();
            table.group(State::range(count), &hashes, &mut firsts, &mut followers);
            assert_eq!(firsts, expected);
            followers.sort_unstable();
            let later = State::range(count).filter(|&state| expected[state] != state.0);
            assert_eq!(followers, later.collect_vec());
        }
    }
}
