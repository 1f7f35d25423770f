//! Numbering keys in order of first appearance, in memory.

use hashbrown::HashTable;
use itertools::{Either, Itertools};
use nerode_automata::mix;

use super::terms::Answer;
use crate::dedup::keys::{self, Key};

/// How many slots are fetched ahead, so that their cache misses overlap.
const AHEAD: usize = 32;

/// A key of one word and its number, in 12 bytes. No key is 0.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, packed(4))]
struct Slot {
    word: u64,
    number: u32,
}

#[derive(Debug, Default)]
pub struct Table {
    /// Open addressing with linear probing, indexed by the high bits of the hash, so that growing
    /// moves through both tables in order.
    slots: Vec<Slot>,
    words: usize,
    multiplier: u64,
    fingerprints: HashTable<([u64; 4], u32)>,
}

impl Table {
    /// A table that takes the keys of another needs another `seed`. They come in the order of that
    /// one's hash, and with the same hash they would pile up in one run of slots.
    pub fn new(seed: u64) -> Self {
        Self {
            multiplier: mix(0xbf58_476d_1ce4_e5b9, seed) | 1,
            ..Self::default()
        }
    }

    /// The number of different keys.
    pub fn len(&self) -> usize {
        self.words + self.fingerprints.len()
    }

    pub fn footprint(&self) -> usize {
        size_of_val(&self.slots[..]) + self.fingerprints.allocation_size()
    }

    /// Makes room for these keys, unless the table and its successor would together pass `budget`.
    pub fn reserve(&mut self, keys: &[u64], budget: usize) -> bool {
        // A marker within a fingerprint is counted too, which only reserves more.
        let fingerprints = keys
            .iter()
            .filter(|&&word| word == keys::FINGERPRINT)
            .count();
        let words = self.words + keys.len() - fingerprints;
        if self.len() + keys.len() >= u32::MAX as usize {
            return false;
        }
        if 4 * words >= 3 * self.slots.len() {
            let room = budget.saturating_sub(self.footprint()) / size_of::<Slot>();
            let slots = (4 * self.slots.len()).max(2 * words).max(64).min(room);
            if 3 * words >= 2 * slots {
                return false;
            }
            self.grow(slots);
        }
        let needed = self.fingerprints.len() + fingerprints;
        if needed > self.fingerprints.capacity() {
            if self.footprint() + 41 * (needed * 8 / 7 + 1).next_power_of_two() > budget {
                return false;
            }
            self.fingerprints
                .reserve(fingerprints, |entry| mix(self.multiplier, entry.0[0]));
        }
        true
    }

    /// Hands over every key, if asked in the order of their numbers.
    pub fn drain<E>(
        self,
        in_order: bool,
        mut each: impl FnMut(&[u64]) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut slots = self.slots;
        slots.retain(|slot| slot.word != 0);
        let mut fingerprints: Vec<&([u64; 4], u32)> = self.fingerprints.iter().collect();
        if in_order {
            slots.sort_unstable_by_key(|slot| slot.number);
            fingerprints.sort_unstable_by_key(|entry| entry.1);
        }
        slots
            .iter()
            .merge_join_by(fingerprints, |slot, entry| slot.number < entry.1)
            .try_for_each(|either| match either {
                Either::Left(slot) => each(&[slot.word]),
                Either::Right(&([a, b, c, d], _)) => each(&[keys::FINGERPRINT, a, b, c, d]),
            })
    }

    fn grow(&mut self, slots: usize) {
        for slot in std::mem::replace(&mut self.slots, vec![Slot::default(); slots]) {
            if slot.word != 0 {
                let at = self.find(slot.word);
                self.slots[at] = slot;
            }
        }
    }

    #[inline]
    fn home(&self, word: u64) -> usize {
        let hash = (word ^ word >> 29).wrapping_mul(self.multiplier);
        ((u128::from(hash) * self.slots.len() as u128) >> 64) as usize
    }

    /// The slot that has a word, or the free one where it belongs.
    #[inline]
    fn find(&self, word: u64) -> usize {
        let mut at = self.home(word);
        while self.slots[at].word != word && self.slots[at].word != 0 {
            at = if at + 1 == self.slots.len() {
                0
            } else {
                at + 1
            };
        }
        at
    }

    /// Gives `each` the answer for each key. A new key gets the next number. Room must have been reserved.
    #[inline]
    pub fn number(&mut self, mut keys: &[u64], mut each: impl FnMut(Answer)) {
        while !keys.is_empty() {
            let ahead = keys
                .iter()
                .take(AHEAD)
                .take_while(|&&word| word != keys::FINGERPRINT);
            std::hint::black_box(
                ahead.fold(0, |sum, &word| sum ^ self.slots[self.home(word)].word),
            );
            for _ in 0..AHEAD {
                let next = self.len() as u32;
                let number = match keys::next(&mut keys) {
                    Some(Key::Word(word)) => {
                        let at = self.find(word);
                        let slot = &mut self.slots[at];
                        let is_new = slot.word == 0;
                        *slot = Slot {
                            word,
                            number: if is_new { next } else { slot.number },
                        };
                        self.words += usize::from(is_new);
                        slot.number
                    }
                    Some(Key::Fingerprint(fingerprint)) => {
                        let entry = self.fingerprints.entry(
                            mix(self.multiplier, fingerprint[0]),
                            |entry| entry.0 == *fingerprint,
                            |entry| mix(self.multiplier, entry.0[0]),
                        );
                        entry.or_insert((*fingerprint, next)).get().1
                    }
                    None => return,
                };
                each((number != next).then_some(number.into()));
            }
        }
    }
}
