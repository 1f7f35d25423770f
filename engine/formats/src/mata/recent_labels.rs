//! A cache of labels by the [keys](crate::text::Interner::get_short) of their names. A look-up is
//! one comparison, where that of a hash table took a third of the time for a plain line.

use nerode_automata::{Builder, Label};

/// Enough for the numerals of all bytes, and few enough to be cleared for each automaton.
const SLOTS: usize = 512;
/// With this factor, no two of the numerals 0 to 255 share a slot.
const SPREADER: u64 = 0xf088_d3f7_5430_96bf;
/// No name has this key, since it is not UTF-8.
const NO_KEY: u64 = !0;

pub struct RecentLabels {
    keys: [u64; SLOTS],
    labels: [Label; SLOTS],
}

impl Default for RecentLabels {
    fn default() -> Self {
        Self {
            keys: [NO_KEY; SLOTS],
            labels: [Builder::EPSILON; SLOTS],
        }
    }
}

impl RecentLabels {
    #[inline(always)]
    pub fn get(&self, key: u64) -> Option<Label> {
        (self.keys[slot(key)] == key).then(|| self.labels[slot(key)])
    }

    /// It takes the place of any other label in its slot.
    pub fn put(&mut self, key: u64, label: Label) {
        self.keys[slot(key)] = key;
        self.labels[slot(key)] = label;
    }
}

#[inline(always)]
fn slot(key: u64) -> usize {
    (key.wrapping_mul(SPREADER) >> (u64::BITS - SLOTS.ilog2())) as usize
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;

    #[test]
    fn the_numerals_of_bytes_have_slots_of_their_own() {
        let key = |byte: u8| {
            let numeral = byte.to_string().into_bytes();
            numeral
                .iter()
                .rfold(0, |key, &digit| key << 8 | u64::from(digit))
        };
        assert!((0..=u8::MAX).map(key).map(slot).all_unique());
    }
}
