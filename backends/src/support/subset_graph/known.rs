//! A hash table of subsets whose slots can be fetched ahead. With millions of subsets every look-up
//! misses the cache, and the misses of a batch then overlap.

use nerode_automata::{NONE, State};

#[derive(Debug)]
pub struct Known {
    /// A subset and its hash. It lies in the first free slot from its home on, and half the slots are free.
    slots: Vec<(State, u32)>,
    count: usize,
}

const FREE: (State, u32) = (State(NONE), 0);

impl Default for Known {
    fn default() -> Self {
        Self {
            slots: vec![FREE; 64],
            count: 0,
        }
    }
}

impl Known {
    /// Homes are in the order of the hashes, so that growing goes through memory in order.
    #[inline]
    fn home(&self, hash: u32) -> usize {
        ((u64::from(hash) * self.slots.len() as u64) >> 32) as usize
    }

    /// The subset at the home of a hash, or else the first.
    #[inline]
    pub fn likely(&self, hash: u32) -> State {
        let (subset, its_hash) = self.slots[self.home(hash)];
        State(if its_hash == hash && subset.0 != NONE {
            subset.0
        } else {
            0
        })
    }

    #[inline]
    pub fn find(&self, hash: u32, is_it: impl Fn(State) -> bool) -> Option<State> {
        let mut slot = self.home(hash);
        loop {
            match self.slots[slot] {
                (State(NONE), _) => return None,
                (subset, its_hash) if its_hash == hash && is_it(subset) => return Some(subset),
                _ => slot = (slot + 1) & (self.slots.len() - 1),
            }
        }
    }

    pub fn clear(&mut self) {
        if std::mem::take(&mut self.count) > 0 {
            self.slots.fill(FREE);
        }
    }

    pub fn insert(&mut self, hash: u32, subset: State) {
        self.count += 1;
        if 2 * self.count > self.slots.len() {
            let larger = vec![FREE; 2 * self.slots.len()];
            let entries = std::mem::replace(&mut self.slots, larger).into_iter();
            entries
                .filter(|entry| entry.0.0 != NONE)
                .for_each(|entry| self.place(entry));
        }
        self.place((subset, hash));
    }

    #[inline]
    fn place(&mut self, entry: (State, u32)) {
        let mut slot = self.home(entry.1);
        while self.slots[slot].0.0 != NONE {
            slot = (slot + 1) & (self.slots.len() - 1);
        }
        self.slots[slot] = entry;
    }
}
