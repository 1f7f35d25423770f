//! The first state that had each hash. The hashes are well mixed already, so they index the table as they are.

use nerode_automata::{NONE, State, refill};

const EMPTY: (u32, State) = (0, State(NONE));

#[derive(Debug, Default)]
pub struct Firsts {
    /// Open addressing, with at most half of the slots in use.
    slots: Vec<(u32, State)>,
    count: usize,
}

impl Firsts {
    pub fn reset(&mut self, expected: usize) {
        refill(
            &mut self.slots,
            (3 * expected + 1).next_power_of_two(),
            EMPTY,
        );
        self.count = 0;
    }

    /// Touching the slots of some hashes brings them into the cache together, and not one miss after another.
    pub fn prefetch(&self, hashes: impl Iterator<Item = u32>) {
        let slot = |hash: u32| self.slots[hash.rotate_right(1) as usize & (self.slots.len() - 1)].0;
        std::hint::black_box(hashes.fold(0, |sum, hash| sum ^ slot(hash)));
    }

    /// The first state since the reset that had this hash, which may be this one.
    #[inline(always)]
    pub fn intern(&mut self, state: State, hash: u32) -> State {
        let (mask, mut slot) = (self.slots.len() - 1, hash.rotate_right(1) as usize);
        while (self.slots[slot & mask].1 != EMPTY.1) & (self.slots[slot & mask].0 != hash) {
            slot += 1;
        }
        let entry = &mut self.slots[slot & mask];
        let is_new = entry.1 == EMPTY.1;
        let first = if is_new { state } else { entry.1 };
        *entry = (hash, first);
        self.count += usize::from(is_new);
        if 2 * self.count > mask {
            self.grow();
        }
        first
    }

    #[cold]
    fn grow(&mut self) {
        let larger = vec![EMPTY; 2 * self.slots.len()];
        self.count = 0;
        for (hash, state) in std::mem::replace(&mut self.slots, larger)
            .into_iter()
            .filter(|entry| entry.1 != EMPTY.1)
        {
            self.intern(state, hash);
        }
    }
}
