//! The first state that had each hash. The hashes are well mixed already, so they index the table
//! as they are.

use nerode_automata::{NONE, State, refill};

#[derive(Clone, Copy, Debug)]
struct Slot {
    hash: u32,
    state: State,
}

impl Slot {
    const EMPTY: Self = Self {
        hash: 0,
        state: State(NONE),
    };

    #[inline(always)]
    fn is_empty(self) -> bool {
        self.state == Self::EMPTY.state
    }
}

/// Where the search for a hash starts, before masking. The lowest bit is only the acceptance.
#[inline(always)]
fn home(hash: u32) -> usize {
    hash.rotate_right(1) as usize
}

#[derive(Debug, Default)]
pub struct FirstByHash {
    /// Open addressing, with at most half of the slots in use.
    slots: Vec<Slot>,
    count: usize,
}

impl FirstByHash {
    pub fn reset(&mut self, expected: usize) {
        let slots = (3 * expected + 1).next_power_of_two();
        refill(&mut self.slots, slots, Slot::EMPTY);
        self.count = 0;
    }

    /// Touches the slots of some hashes, so that their cache misses overlap.
    pub fn prefetch(&self, hashes: impl Iterator<Item = u32>) {
        let read = |hash: u32| self.slots[home(hash) & (self.slots.len() - 1)].hash;
        std::hint::black_box(hashes.fold(0, |sum, hash| sum ^ read(hash)));
    }

    /// The first state since the reset that had this hash, which may be this one.
    #[inline(always)]
    pub fn intern(&mut self, state: State, hash: u32) -> State {
        let mask = self.slots.len() - 1;
        let mut position = home(hash);
        // `&` does not short-circuit, which saves a branch.
        while !self.slots[position & mask].is_empty() & (self.slots[position & mask].hash != hash) {
            position += 1;
        }

        let slot = &mut self.slots[position & mask];
        let is_new = slot.is_empty();
        let first = if is_new { state } else { slot.state };
        *slot = Slot { hash, state: first };
        self.count += usize::from(is_new);
        if 2 * self.count > mask {
            self.grow();
        }
        first
    }

    #[cold]
    fn grow(&mut self) {
        let larger = vec![Slot::EMPTY; 2 * self.slots.len()];
        self.count = 0;
        for slot in std::mem::replace(&mut self.slots, larger) {
            if !slot.is_empty() {
                self.intern(slot.state, slot.hash);
            }
        }
    }
}
