//! Conditions on the rest of a word, in disjunctive normal form.

use nerode_automata::{Context, Refusal, State};

/// The claim that an assertion holds at a position, or that it does not. A node of the graph stands
/// for the assertion.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal {
    pub node: State,
    pub is_negated: bool,
}

impl Literal {
    pub fn holds(node: State) -> Self {
        Self {
            node,
            is_negated: false,
        }
    }

    pub fn negated(self) -> Self {
        Self {
            is_negated: !self.is_negated,
            ..self
        }
    }
}

/// A conjunction of literals, sorted, with each node at most once.
pub type Cube = Vec<Literal>;

/// The conjunction of two cubes, unless they contradict each other.
pub fn conjoin(left: &[Literal], right: &[Literal]) -> Option<Cube> {
    let mut cube = [left, right].concat();
    cube.sort_unstable();
    cube.dedup();
    // A node that is left twice is there both plain and negated.
    cube.is_sorted_by(|a, b| a.node < b.node).then_some(cube)
}

fn implies(stronger: &Cube, weaker: &Cube) -> bool {
    weaker.len() <= stronger.len()
        && weaker
            .iter()
            .all(|literal| stronger.binary_search(literal).is_ok())
}

/// A disjunction of cubes, sorted, of which none implies another. The default is false.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Condition(Vec<Cube>);

impl Condition {
    pub fn always() -> Self {
        Self(vec![Vec::new()])
    }

    pub fn of_literal(literal: Literal) -> Self {
        Self(vec![vec![literal]])
    }

    pub fn cubes(&self) -> &[Cube] {
        &self.0
    }

    /// Adds alternatives, and tells whether any was new.
    pub fn add_alternatives(
        &mut self,
        other: Self,
        context: &mut Context,
    ) -> Result<bool, Refusal> {
        let mut has_grown = false;
        for cube in other.0 {
            context.spend(1 + self.0.len() + cube.len())?;
            if !self.0.iter().any(|known| implies(&cube, known)) {
                self.0.retain(|known| !implies(known, &cube));
                let place = self.0.partition_point(|known| *known < cube);
                self.0.insert(place, cube);
                has_grown = true;
            }
        }
        Ok(has_grown)
    }

    pub fn and(&self, other: &Self, context: &mut Context) -> Result<Self, Refusal> {
        let mut both = Self::default();
        for left in &self.0 {
            let cubes = other.0.iter().filter_map(|right| conjoin(left, right));
            both.add_alternatives(Self(cubes.collect()), context)?;
        }
        Ok(both)
    }

    /// By De Morgan's laws: in each cube, some literal fails.
    pub fn negated(&self, context: &mut Context) -> Result<Self, Refusal> {
        let mut all_fail = Self::always();
        for cube in &self.0 {
            let one_fails = Self(cube.iter().map(|literal| vec![literal.negated()]).collect());
            all_fail = all_fail.and(&one_fails, context)?;
        }
        Ok(all_fail)
    }
}
