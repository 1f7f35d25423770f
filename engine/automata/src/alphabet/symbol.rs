//! Single symbols, and sets of them.

use std::cmp::Ordering;
use std::fmt;

use itertools::Itertools;
use num_bigint::BigUint;
use smol_str::SmolStr;

use super::diagram::Diagram;
use super::formula::Formula;
use super::order::{after, name_order};

/// A letter of a word. A symbol is its name: `001` is not `1`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Symbol(pub(super) Kind);

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Kind {
    Char(char),
    /// Never exactly one character.
    Name(SmolStr),
    /// Values of Boolean variables, in the order of the variables.
    Assignment(Vec<(SmolStr, bool)>),
}

/// A sequence of symbols.
pub type Word = Vec<Symbol>;

impl Symbol {
    /// The symbol with this name. A name of one character is that character.
    pub fn new(name: &str) -> Self {
        match name.chars().exactly_one() {
            Ok(c) => Self(Kind::Char(c)),
            Err(_) => Self(Kind::Name(name.into())),
        }
    }

    /// The name of each symbol of a word.
    #[doc(hidden)]
    pub fn names(word: &[Self]) -> Vec<String> {
        word.iter().map(Self::to_string).collect()
    }

    /// Compares two symbols of one [`Alphabet`](super::Alphabet), in its order.
    pub(crate) fn order(&self, other: &Self) -> Ordering {
        match (&self.0, &other.0) {
            (Kind::Name(a), Kind::Name(b)) => name_order(a, b),
            (a, b) => a.cmp(b),
        }
    }

    /// The character, if the name is just one.
    pub fn as_char(&self) -> Option<char> {
        match self.0 {
            Kind::Char(c) => Some(c),
            _ => None,
        }
    }
}

impl From<char> for Symbol {
    fn from(c: char) -> Self {
        Self(Kind::Char(c))
    }
}

/// The symbol's name. An assignment is named like the formula that only it satisfies: `a1&!a2`.
impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Kind::Char(c) => write!(f, "{c}"),
            Kind::Name(name) => f.write_str(name),
            Kind::Assignment(values) if values.is_empty() => f.write_str("\\true"),
            Kind::Assignment(values) => {
                let literals = values.iter().format_with("&", |(variable, value), f| {
                    f(&format_args!("{}{variable}", if *value { "" } else { "!" }))
                });
                write!(f, "{literals}")
            }
        }
    }
}

/// A set of symbols. Its memory grows with the number of its ranges, not with their lengths.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct SymbolSet {
    pub(super) ranges: Vec<(char, char)>,
    pub(super) names: Vec<SmolStr>,
    pub(super) formula: Option<Formula>,
}

impl SymbolSet {
    /// The characters of the inclusive ranges. A range that ends before it starts is empty.
    pub fn from_ranges(ranges: impl IntoIterator<Item = (char, char)>) -> Self {
        Self {
            ranges: ranges
                .into_iter()
                .filter(|(first, last)| first <= last)
                .collect(),
            ..Self::default()
        }
    }

    /// The symbols with these names.
    pub fn from_names<S: AsRef<str>>(names: impl IntoIterator<Item = S>) -> Self {
        let mut set = Self::default();
        for name in names {
            set.insert(name.as_ref());
        }
        set
    }

    /// The characters and names of any of these sets, in order and with ranges joined. Assignments
    /// are left out.
    #[doc(hidden)]
    pub fn union<'a>(sets: impl IntoIterator<Item = &'a Self> + Clone) -> Self {
        let ranges = sets
            .clone()
            .into_iter()
            .flat_map(|set| set.ranges.iter().copied())
            .sorted_unstable();
        let names = sets
            .into_iter()
            .flat_map(|set| set.names.iter().cloned())
            .sorted_by(|a, b| name_order(a, b));
        let join = |(first, last): (char, char), (next_first, next_last): (char, char)| {
            if next_first as u32 <= after(last) {
                Ok((first, last.max(next_last)))
            } else {
                Err(((first, last), (next_first, next_last)))
            }
        };
        Self {
            ranges: ranges.coalesce(join).collect(),
            names: names.dedup().collect(),
            formula: None,
        }
    }

    /// Adds the symbol with this name.
    #[doc(hidden)]
    pub fn insert(&mut self, name: &str) {
        match name.chars().exactly_one() {
            Ok(c) => self.ranges.push((c, c)),
            Err(_) => self.names.push(name.into()),
        }
    }

    /// Adds the characters from `first` to `last`.
    #[doc(hidden)]
    pub fn insert_range(&mut self, first: char, last: char) {
        if first <= last {
            self.ranges.push((first, last));
        }
    }

    /// Its characters, as inclusive ranges.
    pub fn ranges(&self) -> &[(char, char)] {
        &self.ranges
    }

    /// Its names of several characters.
    pub fn names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.names.iter().map(SmolStr::as_str)
    }

    /// The formula that its assignments satisfy, if it has any.
    #[doc(hidden)]
    pub fn formula(&self) -> Option<&Formula> {
        self.formula.as_ref()
    }

    /// Its characters and names one by one, without its assignments.
    #[doc(hidden)]
    pub fn listed(&self) -> impl Iterator<Item = Symbol> {
        let chars = self
            .ranges
            .iter()
            .flat_map(|&(first, last)| first..=last)
            .map(Symbol::from);
        let names = self
            .names
            .iter()
            .map(|name| Symbol(Kind::Name(name.clone())));
        chars.chain(names)
    }

    /// How many symbols [`listed`](Self::listed) yields.
    #[doc(hidden)]
    pub fn listed_len(&self) -> usize {
        let chars: usize = self
            .ranges
            .iter()
            .map(|&(first, last)| char_count(first, last))
            .sum();
        chars + self.names.len()
    }

    /// The symbol at a position in the set, if there is one. The set must be a class of an
    /// alphabet, so that its symbols are in order and none is repeated.
    pub(crate) fn nth(&self, position: &BigUint) -> Option<Symbol> {
        let listed = self.listed_len();
        match usize::try_from(position) {
            Ok(position) if position < listed => self.nth_listed(position),
            _ => {
                let Formula(diagram) = self.formula.as_ref()?;
                let assignment = diagram.nth(&(position - listed))?;
                Some(Symbol(Kind::Assignment(assignment)))
            }
        }
    }

    fn nth_listed(&self, mut position: usize) -> Option<Symbol> {
        for &(first, last) in &self.ranges {
            match position.checked_sub(char_count(first, last)) {
                Some(later) => position = later,
                None => return (first..=last).nth(position).map(Symbol::from),
            }
        }
        Some(Symbol(Kind::Name(self.names[position].clone())))
    }

    /// How many symbols a class has, its assignments included.
    pub(crate) fn size(&self) -> BigUint {
        let assignments = match &self.formula {
            Some(Formula(diagram)) => diagram.domain_size(),
            None => BigUint::ZERO,
        };
        assignments + self.listed_len()
    }
}

/// The number of characters in an inclusive range. Surrogates are not characters.
fn char_count(first: char, last: char) -> usize {
    let (count, _) = (first..=last).size_hint();
    count
}

impl From<Formula> for SymbolSet {
    fn from(formula: Formula) -> Self {
        Self {
            formula: Some(formula),
            ..Self::default()
        }
    }
}

impl From<&Symbol> for SymbolSet {
    fn from(symbol: &Symbol) -> Self {
        match &symbol.0 {
            Kind::Char(c) => Self::from_ranges([(*c, *c)]),
            Kind::Name(name) => Self::from_names([name]),
            Kind::Assignment(values) => Formula(Diagram::cube(values)).into(),
        }
    }
}
