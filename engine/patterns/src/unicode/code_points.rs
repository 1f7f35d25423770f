//! Sets of code points. They can hold surrogates, which some engines see and no `char` is.

use itertools::Itertools;
use nerode_automata::SymbolSet;
use regex_syntax::hir::ClassUnicode;

const LAST: u32 = char::MAX as u32;
const SURROGATES: (u32, u32) = (0xd800, 0xdfff);
/// Among code units no character lies past the first plane, so those from here on stand in for surrogates.
const FIRST_STAND_IN: u32 = 0x10000;

/// Inclusive ranges in order, with a gap between any two.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct CodePoints(Vec<(u32, u32)>);

impl CodePoints {
    pub fn from_ranges(ranges: impl IntoIterator<Item = (u32, u32)>) -> Self {
        let join = |a: (u32, u32), b: (u32, u32)| {
            if b.0 <= a.1 + 1 {
                Ok((a.0, a.1.max(b.1)))
            } else {
                Err((a, b))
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
        Self(vec![SURROGATES])
    }

    /// The characters that UTF-16 spells with two surrogates.
    pub fn supplementary() -> Self {
        Self::range(0x10000, LAST)
    }

    pub fn ranges(&self) -> &[(u32, u32)] {
        &self.0
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn contains(&self, code: u32) -> bool {
        self.0
            .get(self.0.partition_point(|range| range.1 < code))
            .is_some_and(|range| range.0 <= code)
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
            let later = &other.0[other.0.partition_point(|range| range.1 < first)..];
            let touched = later.iter().take_while(move |range| range.0 <= last);
            touched.map(move |range| (range.0.max(first), range.1.min(last)))
        };
        Self(self.0.iter().flat_map(overlaps).collect())
    }

    pub fn difference(&self, other: &Self) -> Self {
        self.intersection(&other.complement())
    }

    pub fn complement(&self) -> Self {
        let starts = [0]
            .into_iter()
            .chain(self.0.iter().map(|range| range.1 + 1));
        let ends = self.0.iter().map(|range| range.0).chain([LAST + 1]);
        Self(
            starts
                .zip(ends)
                .filter(|(start, end)| start < end)
                .map(|(start, end)| (start, end - 1))
                .collect(),
        )
    }

    #[must_use]
    pub fn negated_if(self, is_negated: bool) -> Self {
        if is_negated { self.complement() } else { self }
    }

    /// Its characters. Surrogates are left out.
    pub fn symbols(&self) -> SymbolSet {
        SymbolSet::from_ranges(self.0.iter().map(|&(first, last)| {
            (
                char::from_u32(first).unwrap_or('\u{e000}'),
                char::from_u32(last).unwrap_or('\u{d7ff}'),
            )
        }))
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

/// What an engine reads at a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    /// Each stands for the character of the same number.
    Byte,
    /// A code unit of UTF-16.
    Utf16,
    Character,
}

impl Unit {
    /// The greatest code.
    pub fn last(self) -> u32 {
        match self {
            Self::Byte => 0xff,
            Self::Utf16 => 0xffff,
            Self::Character => LAST,
        }
    }

    /// The symbols for the units among these code points.
    pub fn symbols(self, set: &CodePoints) -> SymbolSet {
        if self == Self::Character {
            return set.symbols();
        }
        let units = set.intersection(&CodePoints::range(0, self.last()));
        if self == Self::Byte {
            return units.symbols();
        }
        let shift = FIRST_STAND_IN - SURROGATES.0;
        let surrogates = units.intersection(&CodePoints::surrogates());
        let stand_ins = surrogates
            .0
            .iter()
            .map(|range| (range.0 + shift, range.1 + shift));
        units.union(&CodePoints::from_ranges(stand_ins)).symbols()
    }

    /// The symbol for a unit. A surrogate has one only among code units.
    pub fn symbol(self, code: u32) -> Option<char> {
        let stand_in = || char::from_u32(code.checked_sub(SURROGATES.0)? + FIRST_STAND_IN);
        char::from_u32(code).or_else(|| stand_in().filter(|_| self == Self::Utf16))
    }

    /// The inverse of [`symbol`](Self::symbol).
    pub fn code(self, symbol: char) -> u32 {
        match u32::from(symbol) {
            code @ FIRST_STAND_IN.. if self == Self::Utf16 => code - FIRST_STAND_IN + SURROGATES.0,
            code => code,
        }
    }

    /// The code units that these symbols stand for.
    pub fn code_units(symbols: &SymbolSet) -> CodePoints {
        let symbols = CodePoints::of_chars(symbols.ranges().iter().copied());
        let shift = FIRST_STAND_IN - SURROGATES.0;
        let stand_ins =
            symbols.intersection(&CodePoints::range(FIRST_STAND_IN, SURROGATES.1 + shift));
        let surrogates = stand_ins
            .0
            .iter()
            .map(|range| (range.0 - shift, range.1 - shift));
        symbols
            .difference(&CodePoints::supplementary())
            .union(&CodePoints::from_ranges(surrogates))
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
