//! Single symbols, and sets of them.

use std::cmp::Ordering;
use std::fmt;

use itertools::Itertools;
use num_bigint::BigUint;
use smol_str::SmolStr;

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
        Self(
            name.chars()
                .exactly_one()
                .map_or_else(|_| Kind::Name(name.into()), Kind::Char),
        )
    }

    /// The name of each symbol of a word.
    #[doc(hidden)]
    pub fn names(word: &[Self]) -> Vec<String> {
        word.iter().map(Self::to_string).collect()
    }

    /// The order of [`Alphabet`](super::Alphabet), for two symbols of one.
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

/// A set of symbols, which costs by its ranges and not by its size.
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
        names.into_iter().for_each(|name| set.insert(name.as_ref()));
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
        let join = |a: (char, char), b: (char, char)| {
            if b.0 as u32 <= after(a.1) {
                Ok((a.0, a.1.max(b.1)))
            } else {
                Err((a, b))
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
        self.ranges.extend((first <= last).then_some((first, last)));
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
        chars.chain(
            self.names
                .iter()
                .map(|name| Symbol(Kind::Name(name.clone()))),
        )
    }

    /// How many symbols [`listed`](Self::listed) yields.
    #[doc(hidden)]
    pub fn listed_len(&self) -> usize {
        let chars: usize = self
            .ranges
            .iter()
            .map(|&(first, last)| (first..=last).size_hint().0)
            .sum();
        chars + self.names.len()
    }

    /// The symbol of a class that has so many before it, if there is one.
    pub(crate) fn nth(&self, position: &BigUint) -> Option<Symbol> {
        let Some(mut rest) = usize::try_from(position)
            .ok()
            .filter(|&position| position < self.listed_len())
        else {
            return Some(Symbol(Kind::Assignment(
                self.formula
                    .as_ref()?
                    .0
                    .nth(&(position - self.listed_len()))?,
            )));
        };
        for mut range in self.ranges.iter().map(|&(first, last)| first..=last) {
            match rest.checked_sub(range.size_hint().0) {
                Some(later) => rest = later,
                None => return range.nth(rest).map(Symbol::from),
            }
        }
        Some(Symbol(Kind::Name(self.names[rest].clone())))
    }

    /// How many symbols a class has, its assignments included.
    pub(crate) fn size(&self) -> BigUint {
        self.formula
            .as_ref()
            .map_or(BigUint::ZERO, |formula| formula.0.domain_size())
            + self.listed_len()
    }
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
            Kind::Assignment(values) => Formula(super::diagram::Diagram::cube(values)).into(),
        }
    }
}
