//! Numbering keys in order of first appearance, in memory.

use hashbrown::HashTable;
use itertools::{Either, Itertools};
use nerode_automata::mix;

use super::terms::Answer;
use crate::dedup::keys::{self, Digest, Key};

/// How many slots are fetched ahead, so that their cache misses overlap.
const AHEAD: usize = 32;
/// The fewest slots that are allocated.
const MIN_SLOTS: usize = 64;
/// What a bucket of the table of fingerprints takes: its entry, and a control byte.
const BUCKET_BYTES: usize = size_of::<Entry>() + 1;

/// A key of one word and its number, in 12 bytes. No key is 0.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, packed(4))]
struct Slot {
    word: u64,
    number: u32,
}

/// A fingerprint and its number.
#[derive(Debug)]
struct Entry {
    digest: Digest,
    number: u32,
}

#[derive(Debug, Default)]
pub struct Table {
    /// Open addressing with linear probing, indexed by the high bits of the hash, so that growing
    /// moves through both tables in order.
    slots: Vec<Slot>,
    /// How many of the slots are taken.
    words: usize,
    multiplier: u64,
    fingerprints: HashTable<Entry>,
}

impl Table {
    /// A table that takes over the keys of another needs a different `seed`. The keys come in the
    /// order of the other's hash, and with the same hash they would pile up in one run of slots.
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

    /// Makes room for these keys and returns true, unless that would pass `budget`. While a table
    /// grows, its old and its new memory both count.
    pub fn reserve(&mut self, keys: &[u64], budget: usize) -> bool {
        // Numbers have 32 bits.
        if self.len() + keys.len() >= u32::MAX as usize {
            return false;
        }
        // The words within a fingerprint are counted as keys too, which only reserves more.
        let fingerprints = keys
            .iter()
            .filter(|&&word| word == keys::FINGERPRINT)
            .count();
        self.reserve_words(keys.len() - fingerprints, budget)
            && self.reserve_fingerprints(fingerprints, budget)
    }

    /// The slots grow when they would be three quarters full, and must then be less than two thirds
    /// full.
    fn reserve_words(&mut self, additional: usize, budget: usize) -> bool {
        let words = self.words + additional;
        if 4 * words < 3 * self.slots.len() {
            return true;
        }

        let room = budget.saturating_sub(self.footprint()) / size_of::<Slot>();
        let slots = (4 * self.slots.len())
            .max(2 * words)
            .max(MIN_SLOTS)
            .min(room);
        if 3 * words >= 2 * slots {
            return false;
        }
        self.grow(slots);
        true
    }

    fn reserve_fingerprints(&mut self, additional: usize, budget: usize) -> bool {
        let needed = self.fingerprints.len() + additional;
        if needed <= self.fingerprints.capacity() {
            return true;
        }

        // hashbrown takes a power of two of buckets, and fills up to seven eighths of them.
        let buckets = (needed * 8 / 7 + 1).next_power_of_two();
        if self.footprint() + BUCKET_BYTES * buckets > budget {
            return false;
        }
        self.fingerprints
            .reserve(additional, |entry| mix(self.multiplier, entry.digest[0]));
        true
    }

    /// Hands every key to `each`. With `in_order`, they come in the order of their numbers.
    pub fn drain<E>(
        self,
        in_order: bool,
        mut each: impl FnMut(&[u64]) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut slots = self.slots;
        slots.retain(|slot| slot.word != 0);
        let mut fingerprints: Vec<&Entry> = self.fingerprints.iter().collect();
        if in_order {
            slots.sort_unstable_by_key(|slot| slot.number);
            fingerprints.sort_unstable_by_key(|entry| entry.number);
        }
        slots
            .iter()
            .merge_join_by(fingerprints, |slot, entry| slot.number < entry.number)
            .try_for_each(|either| match either {
                Either::Left(slot) => each(&[slot.word]),
                Either::Right(entry) => each(&keys::marked(entry.digest)),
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

    /// Gives `each` the answer for each key. A new key gets the next number. Room must have been
    /// reserved.
    #[inline]
    pub fn number(&mut self, mut keys: &[u64], mut each: impl FnMut(Answer)) {
        while !keys.is_empty() {
            // Reading the next keys' slots brings them into the cache together.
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
                            |entry| entry.digest == *fingerprint,
                            |entry| mix(self.multiplier, entry.digest[0]),
                        );
                        let new = Entry {
                            digest: *fingerprint,
                            number: next,
                        };
                        entry.or_insert(new).get().number
                    }
                    None => return,
                };
                each((number != next).then_some(number.into()));
            }
        }
    }
}
