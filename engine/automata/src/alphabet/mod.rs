//! Alphabets: which symbols there are, and which class each is in.

mod diagram;
mod digest;
mod formula;
mod label;
mod minterms;
mod order;
mod parts;
mod symbol;

use hashbrown::HashSet;
use smol_str::SmolStr;

use self::diagram::Diagram;
pub use self::formula::Formula;
pub(crate) use self::minterms::Minterms;
use self::order::{after, name_order};
pub use self::parts::AlphabetParts;
use self::symbol::Kind;
pub use self::symbol::{Symbol, SymbolSet, Word};
use crate::Class;

/// A set of symbols, divided into classes that an automaton does not tell apart.
///
/// There are three kinds of symbol, in this order: characters, by code point; longer names, by
/// length in bytes and then by bytes; and assignments to Boolean variables, lexicographically with
/// false first. Characters are kept as ranges and assignments as a decision diagram, so all of
/// Unicode costs no more than `a` does.
///
/// No class is empty, and classes are numbered in the order of their least symbols.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Alphabet {
    /// Sorted and disjoint. Two that touch differ in their class.
    spans: Vec<(char, char, Class)>,
    names: Vec<(SmolStr, Class)>,
    assignments: Diagram,
    /// Every class in order, which the rows of complete automata borrow.
    classes: Vec<Class>,
}

impl Alphabet {
    /// The number of classes.
    #[inline]
    pub fn class_count(&self) -> usize {
        self.classes.len()
    }

    /// Every class, in order.
    #[inline]
    pub fn classes(&self) -> &[Class] {
        &self.classes
    }

    /// Its characters in order, as inclusive ranges with their classes.
    #[doc(hidden)]
    pub fn spans(&self) -> &[(char, char, Class)] {
        &self.spans
    }

    /// Its names of several characters, in order.
    #[doc(hidden)]
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(|(name, _)| name.as_str())
    }

    /// Whether every symbol is one character.
    #[doc(hidden)]
    pub fn has_only_chars(&self) -> bool {
        self.names.is_empty() && self.assignments.is_empty()
    }

    /// Whether any symbol is an assignment to Boolean variables.
    #[doc(hidden)]
    pub fn has_assignments(&self) -> bool {
        !self.assignments.is_empty()
    }

    /// The class of a symbol, if the alphabet has it. An assignment gives false to the variables
    /// that it leaves out.
    pub fn class_of(&self, symbol: &Symbol) -> Option<Class> {
        match &symbol.0 {
            Kind::Char(c) => {
                let position = self.spans.partition_point(|&(_, last, _)| last < *c);
                let &(first, _, class) = self.spans.get(position)?;
                (first <= *c).then_some(class)
            }
            Kind::Name(name) => {
                let found = self
                    .names
                    .binary_search_by(|(known, _)| name_order(known, name));
                let (_, class) = self.names[found.ok()?];
                Some(class)
            }
            Kind::Assignment(values) => {
                let is_true = |variable: &str| {
                    values
                        .iter()
                        .any(|(name, value)| name == variable && *value)
                };
                self.assignments.value(is_true).map(Class)
            }
        }
    }

    /// The symbol that a name stands for here. Where the alphabet has assignments, a name such as
    /// `a1&!a2` is one of them, provided that it gives a value to each variable.
    #[doc(hidden)]
    pub fn symbol_named(&self, name: &str) -> Symbol {
        let plain = Symbol::new(name);
        if !self.has_assignments() || self.class_of(&plain).is_some() {
            return plain;
        }

        let literals = name
            .split('&')
            .map(str::trim)
            .filter(|&literal| literal != "\\true");
        let mut values: Vec<(SmolStr, bool)> = literals
            .map(|literal| {
                let variable = literal.trim_start_matches('!');
                (variable.into(), !literal.starts_with('!'))
            })
            .collect();
        values.sort_by(|(a, _), (b, _)| name_order(a, b));

        let given_once =
            |variable: &SmolStr| values.iter().filter(|(name, _)| name == variable).count() == 1;
        if self.assignments.variables.iter().all(given_once) {
            Symbol(Kind::Assignment(values))
        } else {
            plain
        }
    }

    /// The word that has the least symbol of each of these classes.
    pub fn spell(&self, classes: &[Class]) -> Word {
        let mut least: Vec<Option<Symbol>> = vec![None; self.class_count()];
        for &(first, _, class) in &self.spans {
            least[class].get_or_insert(first.into());
        }
        for (name, class) in &self.names {
            least[*class].get_or_insert_with(|| Symbol(Kind::Name(name.clone())));
        }
        if self.has_assignments() {
            let wanted: HashSet<Class> = classes.iter().copied().collect();
            self.assignments.least(|class, values| {
                let class = Class(class);
                if wanted.contains(&class) && least[class].is_none() {
                    let variables = self.assignments.variables.iter().cloned();
                    let assignment = variables.zip(values.iter().copied()).collect();
                    least[class] = Some(Symbol(Kind::Assignment(assignment)));
                }
            });
        }

        classes
            .iter()
            .map(|&class| least[class].clone().expect("no class is empty"))
            .collect()
    }

    /// All its symbols.
    pub fn symbols(&self) -> SymbolSet {
        SymbolSet {
            ranges: self
                .spans
                .iter()
                .map(|&(first, last, _)| (first, last))
                .collect(),
            names: self.names.iter().map(|(name, _)| name.clone()).collect(),
            formula: self
                .has_assignments()
                .then(|| Formula(self.assignments.map(|class| class.and(Some(0))))),
        }
    }

    /// The symbols of each class.
    pub fn sets(&self) -> Vec<SymbolSet> {
        let mut sets = vec![SymbolSet::default(); self.class_count()];
        for &(first, last, class) in &self.spans {
            sets[class].ranges.push((first, last));
        }
        for (name, class) in &self.names {
            sets[*class].names.push(name.clone());
        }
        if self.has_assignments() {
            let preimages = self.assignments.preimages(self.class_count());
            for (set, members) in sets.iter_mut().zip(preimages) {
                set.formula = (!members.is_empty()).then_some(Formula(members));
            }
        }
        sets
    }

    /// Merges and drops classes, and forgets the variables that then decide nothing. The new
    /// classes must first appear in `merged` in order.
    pub(crate) fn merge(&self, merged: &[Option<Class>]) -> Self {
        let count = merged
            .iter()
            .flatten()
            .max()
            .map_or(0, |class| class.index() + 1);
        let mut result = Self {
            classes: Class::range(count).collect(),
            ..Self::default()
        };

        for &(first, last, class) in &self.spans {
            if let Some(class) = merged[class] {
                result.push_span(first, last, class);
            }
        }

        result.names.reserve(self.names.len());
        for (name, class) in &self.names {
            if let Some(class) = merged[*class] {
                result.names.push((name.clone(), class));
            }
        }

        if self.has_assignments() {
            result.assignments = self
                .assignments
                .map(|class| Some(merged[class? as usize]?.0))
                .without_unused_variables();
        }
        result
    }

    /// Whether [`merge`](Self::merge) could find variables to forget.
    pub(crate) fn has_variables(&self) -> bool {
        !self.assignments.variables.is_empty()
    }

    /// Appends characters that come after all those present.
    fn push_span(&mut self, first: char, last: char, class: Class) {
        match self.spans.last_mut() {
            Some((_, end, own)) if *own == class && after(*end) == first as u32 => *end = last,
            _ => self.spans.push((first, last, class)),
        }
    }
}
