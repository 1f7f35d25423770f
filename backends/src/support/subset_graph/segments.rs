//! Bit sets of one width, in segments that never move.
//!
//! One vector would be copied each time that it doubles, while the other threads wait. With the
//! first touch of its new pages, that took a tenth of the time on Walnut's largest NFAs.

use crate::tuning::TUNING;

#[derive(Debug)]
pub struct Segments {
    segments: Vec<Vec<u64>>,
    /// The words of a set.
    width: usize,
    /// A segment has 2 to this power sets.
    shift: u32,
    count: usize,
}

impl Segments {
    pub fn new(width: usize) -> Self {
        let sets = TUNING.words_of_segment.div_ceil(width.max(1));
        Self {
            segments: vec![Vec::new()],
            width,
            shift: sets.next_power_of_two().ilog2(),
            count: 0,
        }
    }

    pub fn footprint(&self) -> usize {
        8 * self.width * self.count
    }

    #[inline]
    pub fn get(&self, position: usize) -> &[u64] {
        let within = position & ((1 << self.shift) - 1);
        &self.segments[position >> self.shift][within * self.width..][..self.width]
    }

    /// The first segment grows as any vector does, so that few sets take little memory.
    #[inline]
    pub fn push(&mut self, set: &[u64]) {
        let segment = self.count >> self.shift;
        if segment == self.segments.len() {
            self.segments
                .push(Vec::with_capacity(self.width << self.shift));
        }
        self.segments[segment].extend_from_slice(set);
        self.count += 1;
    }

    pub fn clear(&mut self) {
        self.segments.truncate(1);
        self.segments[0].clear();
        self.count = 0;
    }
}
