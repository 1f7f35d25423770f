//! The sets of symbols in an expression.

use hashbrown::HashMap;
use nerode_automata::SymbolSet;

use super::expression::Expression;
use crate::unicode::CodePoints;

const ASCII_CHARACTERS: usize = 128;

#[derive(Debug)]
struct Entry {
    set: SymbolSet,
    /// Whether the pattern mentions it, which puts it in the alphabet.
    is_mentioned: bool,
}

/// The sets of symbols in an expression, each once.
#[derive(Debug, Default)]
pub struct Sets {
    entries: Vec<Entry>,
    numbers: HashMap<SymbolSet, usize>,
    /// The numbers of single ASCII characters, of which most patterns are made.
    ascii: Vec<Option<u32>>,
    bytes: usize,
}

impl Sets {
    pub fn any_of(&mut self, set: SymbolSet) -> Expression {
        Expression::Set(self.number(set, true))
    }

    pub fn just(&mut self, c: char) -> Expression {
        if let Some(&Some(number)) = self.ascii.get(c as usize) {
            return Expression::Set(number as usize);
        }
        let number = self.number(SymbolSet::from_ranges([(c, c)]), true);
        if c.is_ascii() {
            self.ascii.resize(ASCII_CHARACTERS, None);
            self.ascii[c as usize] = Some(number as u32);
        }
        Expression::Set(number)
    }

    /// For a set that only an anchor looks at, as `\b` does at `\w`.
    pub fn unmentioned(&mut self, set: SymbolSet) -> Expression {
        Expression::Set(self.number(set, false))
    }

    /// The number of a set, which is added if it is new.
    pub fn number(&mut self, set: SymbolSet, is_mentioned: bool) -> usize {
        let number = *self.numbers.entry(set).or_insert_with_key(|set| {
            // It is held twice: as an entry and as a key.
            self.bytes += 2 * (size_of::<SymbolSet>() + size_of_val(set.ranges()));
            self.entries.push(Entry {
                set: set.clone(),
                is_mentioned: false,
            });
            self.entries.len() - 1
        });
        self.entries[number].is_mentioned |= is_mentioned;
        number
    }

    /// Roughly the memory that they hold, in bytes.
    pub fn footprint(&self) -> usize {
        self.bytes
    }

    pub fn get(&self, number: usize) -> &SymbolSet {
        &self.entries[number].set
    }

    pub fn characters(&self, number: usize) -> CodePoints {
        CodePoints::of_symbols(self.get(number))
    }

    pub fn is_mentioned(&self, number: usize) -> bool {
        self.entries[number].is_mentioned
    }

    /// The sets in the order of their numbers, with `None` for each that is not mentioned.
    pub fn mentioned(&self) -> impl Iterator<Item = Option<&SymbolSet>> {
        self.entries
            .iter()
            .map(|entry| entry.is_mentioned.then_some(&entry.set))
    }
}
