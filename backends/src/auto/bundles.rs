//! The transitions of a DFA as bundles, filed under their targets. A bundle is all the transitions
//! from one state to another within one group of classes.

use nerode_automata::{Class, NONE, Row, State, refill};

/// The classes of one group, which are the bits of a mask.
pub const GROUP: usize = 64;

#[derive(Clone, Copy, Debug, Default)]
pub struct Bundle {
    /// A bit for each of its classes.
    pub mask: u64,
    pub source: State,
    /// The bundle before it that has the same target.
    next: u32,
}

/// For each target a linked list of the bundles that enter it, which one pass can build.
#[derive(Debug, Default)]
pub struct Bundles {
    /// The first is no bundle, and ends every list.
    pub all: Vec<Bundle>,
    /// For each target, the head of its list.
    latest: Vec<u32>,
    /// The group of each bundle's classes, if there are several groups.
    pub groups: Vec<u32>,
}

impl Bundles {
    pub fn reset(&mut self, targets: usize) {
        let end_of_list = Bundle {
            source: State(NONE),
            ..Bundle::default()
        };
        refill(&mut self.all, 1, end_of_list);
        refill(&mut self.latest, targets, 0);
        self.groups.clear();
    }

    /// Adds transitions of one group. The bundles from position `first` on have the same source and
    /// group, so the transitions join one of those if it has their target.
    #[inline(always)]
    fn add(&mut self, source: State, mask: u64, target: u32, first: u32) {
        let latest = &mut self.latest[target as usize];
        if *latest >= first {
            self.all[*latest as usize].mask |= mask;
        } else {
            self.all.push(Bundle {
                mask,
                source,
                next: *latest,
            });
            *latest = self.all.len() as u32 - 1;
        }
    }

    /// Adds the transitions of one state. `is_wide` tells whether there are several groups. `node`
    /// gives the number of a target, or `NONE` if transitions to it do not matter. If there is a
    /// node `anywhere`, all transitions enter that as well.
    #[inline(always)]
    pub fn add_row(
        &mut self,
        source: State,
        row: Row,
        is_wide: bool,
        node: impl Fn(State) -> u32,
        anywhere: Option<State>,
    ) {
        let mut classes = row.classes();
        let mut targets = row.targets();
        while let Some(class) = classes.first() {
            let group = class.index() / GROUP;
            let first = self.all.len() as u32;
            let length = if is_wide {
                classes.partition_point(|class| class.index() / GROUP == group)
            } else {
                classes.len()
            };
            let all = for_each_run(&classes[..length], &targets[..length], |target, mask| {
                if node(target) != NONE {
                    self.add(source, mask, node(target), first);
                }
            });
            if let Some(anywhere) = anywhere {
                self.add(source, all, anywhere.0, first);
            }
            if is_wide {
                self.groups.resize(self.all.len(), group as u32);
            }
            classes = &classes[length..];
            targets = &targets[length..];
        }
    }

    /// The positions of the bundles that enter a state.
    #[inline(always)]
    pub fn entering(&self, target: State) -> impl Iterator<Item = usize> {
        let mut position = self.latest[target];
        std::iter::from_fn(move || {
            if position == 0 {
                return None;
            }
            let current = position as usize;
            position = self.all[current].next;
            Some(current)
        })
    }
}

/// Calls `visit` for each run of consecutive classes with one target, with the mask of its classes.
/// Returns the mask of all the classes, which are of one group. There is at least one.
#[inline(always)]
fn for_each_run(classes: &[Class], targets: &[State], mut visit: impl FnMut(State, u64)) -> u64 {
    let last = classes.len() - 1;
    let mut ends = 1 << last | breaks(targets, |target| target.0, 0);
    if classes[last].index() - classes[0].index() != last {
        ends |= breaks(classes, |class| class.0, 1);
    }

    let bit = |class: Class| 1u64 << (class.0 % u64::BITS);
    let mut all = 0;
    let mut start = 0;
    while ends != 0 {
        let end = ends.trailing_zeros() as usize;
        let mask = (bit(classes[end]) << 1).wrapping_sub(bit(classes[start]));
        visit(targets[end], mask);
        all |= mask;
        start = end + 1;
        ends &= ends - 1;
    }
    all
}

/// This many pairs of neighbours are compared at once.
const LANES: usize = 4;

/// A bit for each of 1 to 64 items after which the `number` does not go up by `step`.
#[inline(always)]
fn breaks<T: Copy>(items: &[T], number: impl Fn(T) -> u32 + Copy, step: u32) -> u64 {
    let Some(&last) = items.last_chunk::<{ LANES + 1 }>() else {
        let pairs = items.iter().zip(&items[1..]).rev();
        return pairs.fold(0, |bits, (&item, &next)| {
            bits << 1 | u64::from(number(item).wrapping_add(step) != number(next))
        });
    };

    // The last lanes may overlap those before them.
    let last_start = items.len() - last.len();
    let mut bits = breaks_in_lanes(last.map(number), step) << last_start;
    let mut start = 0;
    while let Some(&some) = items[start..items.len() - 1].first_chunk::<{ LANES + 1 }>() {
        bits |= breaks_in_lanes(some.map(number), step) << start;
        start += LANES;
    }
    bits
}

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
#[inline(always)]
fn breaks_in_lanes(numbers: [u32; LANES + 1], step: u32) -> u64 {
    use std::arch::x86_64::*;

    let [a, b, c, d, e] = numbers.map(u32::cast_signed);
    // SAFETY: every x86-64 processor has these instructions.
    let matches = unsafe {
        let expected = _mm_add_epi32(_mm_setr_epi32(a, b, c, d), _mm_set1_epi32(step as i32));
        let matches = _mm_cmpeq_epi32(expected, _mm_setr_epi32(b, c, d, e));
        _mm_movemask_ps(_mm_castsi128_ps(matches))
    };
    matches as u64 ^ 0b1111
}

#[cfg(not(target_arch = "x86_64"))]
#[inline(always)]
fn breaks_in_lanes(numbers: [u32; LANES + 1], step: u32) -> u64 {
    let is_break = |lane: usize| numbers[lane].wrapping_add(step) != numbers[lane + 1];
    (0..LANES).fold(0, |bits, lane| bits | u64::from(is_break(lane)) << lane)
}
