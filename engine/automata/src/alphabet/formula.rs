//! Boolean formulas, as labels: each stands for the assignments that satisfy it.

use super::diagram::{Diagram, Link, Step};
use crate::Refusal;

/// A Boolean function of named variables.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Formula(pub(super) Diagram);

/// A conjunction of variables, each with the value that it must have.
pub type Cube<'a> = Vec<(&'a str, bool)>;

impl Formula {
    /// True everywhere, or nowhere.
    pub fn constant(value: bool) -> Self {
        Self(Diagram::constant(value.then_some(0)))
    }

    /// True where the variable is.
    pub fn variable(name: &str) -> Self {
        Self(Diagram::cube(&[(name.into(), true)]))
    }

    /// The negation.
    #[must_use]
    pub fn negated(&self) -> Self {
        Self(self.0.map(|value| value.xor(Some(0))))
    }

    /// The conjunction.
    pub fn and(&self, other: &Self) -> Result<Self, Refusal> {
        self.0.zip(&other.0, Option::and).map(Self)
    }

    /// The disjunction.
    pub fn or(&self, other: &Self) -> Result<Self, Refusal> {
        self.0.zip(&other.0, Option::or).map(Self)
    }

    /// The variables that it ranges over, in order.
    pub fn variables(&self) -> impl ExactSizeIterator<Item = &str> {
        self.0.variables.iter().map(|name| name.as_str())
    }

    /// The formula as a disjunction of disjoint cubes. There can be exponentially many.
    pub fn cubes(&self) -> impl Iterator<Item = Cube<'_>> {
        let mut stack: Vec<(Link, Cube)> = vec![(self.0.root, Vec::new())];
        std::iter::from_fn(move || {
            loop {
                let (link, cube) = stack.pop()?;
                match self.0.follow(link) {
                    Step::Leaf(None) => {}
                    Step::Leaf(Some(_)) => return Some(cube),
                    Step::Test {
                        variable,
                        low,
                        high,
                    } => {
                        for (branch, value) in [(high, true), (low, false)] {
                            let literal = (self.0.variables[variable].as_str(), value);
                            stack.push((branch, [&cube[..], &[literal]].concat()));
                        }
                    }
                }
            }
        })
    }
}
