//! The sets of symbols in an expression.

use hashbrown::HashMap;
use nerode_automata::SymbolSet;

use super::expression::Expression;

/// The sets of symbols in an expression, each once.
#[derive(Debug, Default)]
pub struct Sets {
    /// Each with whether the pattern mentions it, which puts it in the alphabet.
    sets: Vec<(SymbolSet, bool)>,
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
            self.ascii.resize(128, None);
            self.ascii[c as usize] = Some(number as u32);
        }
        Expression::Set(number)
    }

    /// For a set that only an anchor looks at, as `\b` does at `\w`.
    pub fn unmentioned(&mut self, set: SymbolSet) -> Expression {
        Expression::Set(self.number(set, false))
    }

    pub fn number(&mut self, set: SymbolSet, is_mentioned: bool) -> usize {
        let number = *self.numbers.entry(set).or_insert_with_key(|set| {
            self.bytes += 2 * (size_of::<SymbolSet>() + size_of_val(set.ranges()));
            self.sets.push((set.clone(), false));
            self.sets.len() - 1
        });
        self.sets[number].1 |= is_mentioned;
        number
    }

    /// Roughly the memory that they hold, in bytes.
    pub fn footprint(&self) -> usize {
        self.bytes
    }

    pub fn get(&self, number: usize) -> &SymbolSet {
        &self.sets[number].0
    }

    pub fn is_mentioned(&self, number: usize) -> bool {
        self.sets[number].1
    }

    /// Each set in order, if it is mentioned.
    pub fn mentioned(&self) -> impl Iterator<Item = Option<&SymbolSet>> {
        self.sets
            .iter()
            .map(|(set, is_mentioned)| is_mentioned.then_some(set))
    }
}
