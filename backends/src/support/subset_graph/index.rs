//! A hash table of subsets whose slots can be fetched ahead. With millions of subsets every look-up
//! misses the cache, and the misses of a batch then overlap.

use nerode_automata::{NONE, State};

#[derive(Debug)]
pub struct SubsetIndex {
    /// Linear probing: a subset lies in the first free slot from the *home* of its hash on. At
    /// least half the slots are free, and their number is a power of two.
    slots: Vec<Slot>,
    count: usize,
}

#[derive(Clone, Copy, Debug)]
struct Slot {
    subset: State,
    hash: u32,
}

impl Slot {
    const FREE: Self = Self {
        subset: State(NONE),
        hash: 0,
    };

    #[inline]
    fn is_free(self) -> bool {
        self.subset == Self::FREE.subset
    }
}

impl Default for SubsetIndex {
    fn default() -> Self {
        Self {
            slots: vec![Slot::FREE; 64],
            count: 0,
        }
    }
}

impl SubsetIndex {
    /// Homes are in the order of the hashes, so that growing goes through memory in order.
    #[inline]
    fn home(&self, hash: u32) -> usize {
        ((u64::from(hash) * self.slots.len() as u64) >> 32) as usize
    }

    /// The subset at the home of a hash if it has that hash, and else subset 0.
    #[inline]
    pub fn likely(&self, hash: u32) -> State {
        let slot = self.slots[self.home(hash)];
        if slot.hash == hash && !slot.is_free() {
            slot.subset
        } else {
            State(0)
        }
    }

    #[inline]
    pub fn find(&self, hash: u32, is_it: impl Fn(State) -> bool) -> Option<State> {
        let mut position = self.home(hash);
        loop {
            let slot = self.slots[position];
            if slot.is_free() {
                return None;
            }
            if slot.hash == hash && is_it(slot.subset) {
                return Some(slot.subset);
            }
            position = (position + 1) & (self.slots.len() - 1);
        }
    }

    pub fn clear(&mut self) {
        if self.count > 0 {
            self.slots.fill(Slot::FREE);
            self.count = 0;
        }
    }

    pub fn insert(&mut self, hash: u32, subset: State) {
        self.count += 1;
        if 2 * self.count > self.slots.len() {
            let larger = vec![Slot::FREE; 2 * self.slots.len()];
            for slot in std::mem::replace(&mut self.slots, larger) {
                if !slot.is_free() {
                    self.place(slot);
                }
            }
        }
        self.place(Slot { subset, hash });
    }

    #[inline]
    fn place(&mut self, slot: Slot) {
        let mut position = self.home(slot.hash);
        while !self.slots[position].is_free() {
            position = (position + 1) & (self.slots.len() - 1);
        }
        self.slots[position] = slot;
    }
}
