//! Sets of code points. Unlike sets of `char`, they can hold surrogates, which some engines see.

use itertools::Itertools;
use nerode_automata::SymbolSet;
use regex_syntax::hir::ClassUnicode;

const LAST: u32 = char::MAX as u32;
pub const FIRST_SURROGATE: u32 = 0xd800;
pub const LAST_SURROGATE: u32 = 0xdfff;
/// The first character that UTF-16 spells with two surrogates.
pub const FIRST_SUPPLEMENTARY: u32 = 0x10000;

/// Inclusive ranges in order, with a gap between any two.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct CodePoints(Vec<(u32, u32)>);

impl CodePoints {
    pub fn from_ranges(ranges: impl IntoIterator<Item = (u32, u32)>) -> Self {
        let join = |(first, last): (u32, u32), (next_first, next_last): (u32, u32)| {
            if next_first <= last + 1 {
                Ok((first, last.max(next_last)))
            } else {
                Err(((first, last), (next_first, next_last)))
            }
        };
        let ranges = ranges.into_iter().filter(|(first, last)| first <= last);
        Self(ranges.sorted_unstable().coalesce(join).collect())
    }

    pub fn range(first: u32, last: u32) -> Self {
        Self::from_ranges([(first, last)])
    }

    pub fn just(code: u32) -> Self {
        Self(vec![(code, code)])
    }

    /// Characters and ranges as they stand in a class, such as `0-9a-f_`.
    pub fn listed(members: &str) -> Self {
        let codes = members.chars().map(u32::from).collect_vec();
        let mut ranges = Vec::new();
        let mut rest = &codes[..];
        while let Some(&first) = rest.first() {
            let is_range = rest.len() > 2 && rest[1] == u32::from('-');
            let length = if is_range { 3 } else { 1 };
            ranges.push((first, rest[length - 1]));
            rest = &rest[length..];
        }
        Self::from_ranges(ranges)
    }

    pub fn all() -> Self {
        Self::range(0, LAST)
    }

    pub fn surrogates() -> Self {
        Self(vec![(FIRST_SURROGATE, LAST_SURROGATE)])
    }

    /// The characters that UTF-16 spells with two surrogates.
    pub fn supplementary() -> Self {
        Self::range(FIRST_SUPPLEMENTARY, LAST)
    }

    pub fn ranges(&self) -> &[(u32, u32)] {
        &self.0
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn contains(&self, code: u32) -> bool {
        self.ranges_from(code)
            .first()
            .is_some_and(|&(first, _)| first <= code)
    }

    /// Its ranges that end at this code or later.
    fn ranges_from(&self, code: u32) -> &[(u32, u32)] {
        &self.0[self.0.partition_point(|&(_, last)| last < code)..]
    }

    pub fn chars(&self) -> impl Iterator<Item = char> {
        self.0
            .iter()
            .flat_map(|&(first, last)| first..=last)
            .filter_map(char::from_u32)
    }

    pub fn union(&self, other: &Self) -> Self {
        Self::from_ranges(self.0.iter().merge(&other.0).copied())
    }

    pub fn intersection(&self, other: &Self) -> Self {
        let overlaps = |&(first, last): &(u32, u32)| {
            other
                .ranges_from(first)
                .iter()
                .take_while(move |&&(other_first, _)| other_first <= last)
                .map(move |&(other_first, other_last)| {
                    (other_first.max(first), other_last.min(last))
                })
        };
        Self(self.0.iter().flat_map(overlaps).collect())
    }

    pub fn difference(&self, other: &Self) -> Self {
        self.intersection(&other.complement())
    }

    pub fn complement(&self) -> Self {
        // A gap starts after one range, and ends before the next.
        let starts = [0]
            .into_iter()
            .chain(self.0.iter().map(|&(_, last)| last + 1));
        let ends = self.0.iter().map(|&(first, _)| first).chain([LAST + 1]);
        let gaps = starts.zip(ends).filter(|(start, end)| start < end);
        Self(gaps.map(|(start, end)| (start, end - 1)).collect())
    }

    #[must_use]
    pub fn negated_if(self, is_negated: bool) -> Self {
        if is_negated { self.complement() } else { self }
    }

    /// Its characters. Surrogates are left out.
    pub fn symbols(&self) -> SymbolSet {
        SymbolSet::from_ranges(self.0.iter().map(|&(first, last)| {
            // An end that is a surrogate moves inwards to the nearest character.
            let first = char::from_u32(first).unwrap_or('\u{e000}');
            let last = char::from_u32(last).unwrap_or('\u{d7ff}');
            (first, last)
        }))
    }

    /// The characters of a set of symbols.
    pub fn of_symbols(symbols: &SymbolSet) -> Self {
        Self::of_chars(symbols.ranges().iter().copied())
    }

    /// The code points of these ranges of characters, which skip the surrogates.
    pub fn of_chars(ranges: impl IntoIterator<Item = (char, char)>) -> Self {
        let ranges = ranges
            .into_iter()
            .map(|(first, last)| (first.into(), last.into()));
        Self::from_ranges(ranges).difference(&Self::surrogates())
    }
}

impl From<&ClassUnicode> for CodePoints {
    fn from(class: &ClassUnicode) -> Self {
        Self::of_chars(class.iter().map(|range| (range.start(), range.end())))
    }
}

impl FromIterator<CodePoints> for CodePoints {
    /// The union.
    fn from_iter<I: IntoIterator<Item = Self>>(sets: I) -> Self {
        Self::from_ranges(sets.into_iter().flat_map(|set| set.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_operations_are_those_of_sets() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let [left, right] = [(); 2].map(|()| {
                CodePoints::from_ranges((0..rng.usize(..4)).map(|_| (rng.u32(..12), rng.u32(..12))))
            });
            for code in (0..14).chain([LAST]) {
                let (in_left, in_right) = (left.contains(code), right.contains(code));
                assert_eq!(left.union(&right).contains(code), in_left || in_right);
                assert_eq!(
                    left.intersection(&right).contains(code),
                    in_left && in_right
                );
                assert_eq!(left.difference(&right).contains(code), in_left && !in_right);
            }
            assert_eq!(left.complement().complement(), left);
        }
    }
}
