//! What an engine reads at a time, and the symbol that stands for each such unit in a tree.

use nerode_automata::SymbolSet;

use super::code_points::{CodePoints, FIRST_SUPPLEMENTARY, FIRST_SURROGATE, LAST_SURROGATE};

/// A surrogate is no `char`, so in a tree over code units it has a stand-in. No code unit lies past
/// the first plane, which leaves the characters from here on free for that.
const FIRST_STAND_IN: u32 = FIRST_SUPPLEMENTARY;
/// The distance from a surrogate to its stand-in.
const SHIFT: u32 = FIRST_STAND_IN - FIRST_SURROGATE;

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
            Self::Byte => u8::MAX.into(),
            Self::Utf16 => u16::MAX.into(),
            Self::Character => char::MAX.into(),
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

        let surrogates = units.intersection(&CodePoints::surrogates());
        let stand_ins = surrogates
            .ranges()
            .iter()
            .map(|&(first, last)| (first + SHIFT, last + SHIFT));
        units.union(&CodePoints::from_ranges(stand_ins)).symbols()
    }

    /// The symbol for a unit. A surrogate has one only among code units.
    pub fn symbol(self, code: u32) -> Option<char> {
        match code {
            FIRST_SURROGATE..=LAST_SURROGATE if self == Self::Utf16 => char::from_u32(code + SHIFT),
            _ => char::from_u32(code),
        }
    }

    /// The inverse of [`symbol`](Self::symbol).
    pub fn code(self, symbol: char) -> u32 {
        match u32::from(symbol) {
            code @ FIRST_STAND_IN.. if self == Self::Utf16 => code - SHIFT,
            code => code,
        }
    }

    /// The code units that these symbols stand for.
    pub fn code_units(symbols: &SymbolSet) -> CodePoints {
        let symbols = CodePoints::of_symbols(symbols);
        let stand_ins =
            symbols.intersection(&CodePoints::range(FIRST_STAND_IN, LAST_SURROGATE + SHIFT));
        let surrogates = stand_ins
            .ranges()
            .iter()
            .map(|&(first, last)| (first - SHIFT, last - SHIFT));
        symbols
            .difference(&CodePoints::supplementary())
            .union(&CodePoints::from_ranges(surrogates))
    }
}
