//! Sets of characters.

use std::sync::LazyLock;

use nerode_automata::SymbolSet;
use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind};

pub type Characters = ClassUnicode;

pub const EVERY_BYTE: (char, char) = ('\0', '\u{ff}');
pub const EVERY_CHARACTER: (char, char) = ('\0', char::MAX);
pub const ASCII_WORD: &[(char, char)] = &[('0', '9'), ('A', 'Z'), ('_', '_'), ('a', 'z')];

pub static WORD: LazyLock<Characters> = LazyLock::new(|| known(r"\w"));
pub static DIGIT: LazyLock<Characters> = LazyLock::new(|| known(r"\d"));
pub static SPACE: LazyLock<Characters> = LazyLock::new(|| known(r"\s"));

pub fn of_ranges(ranges: &[(char, char)]) -> Characters {
    Characters::new(ranges.iter().map(|&(first, last)| ClassUnicodeRange::new(first, last)))
}

pub fn symbols(characters: &Characters) -> SymbolSet {
    SymbolSet::from_ranges(characters.iter().map(|range| (range.start(), range.end())))
}

/// The characters of `all` that are not among these. `ClassUnicode::negate` will not do: it finds a
/// gap between U+D7FF and U+E000.
pub fn others(characters: &Characters, all: (char, char)) -> Characters {
    let mut others = of_ranges(&[all]);
    others.difference(characters);
    others
}

/// The characters of a class in the syntax of the `regex` crate, such as `\p{Greek}`.
pub fn named(class: &str) -> Option<Characters> {
    match regex_syntax::parse(class).ok()?.into_kind() {
        HirKind::Class(Class::Unicode(characters)) => Some(characters),
        HirKind::Class(Class::Bytes(bytes)) => bytes.to_unicode_class(),
        HirKind::Literal(literal) => {
            str::from_utf8(&literal.0).ok()?.chars().next().map(|c| of_ranges(&[(c, c)]))
        }
        _ => None,
    }
}

/// Like [`named`], for a class that this program spells.
pub fn known(class: &str) -> Characters {
    named(class).expect("it is a class")
}
