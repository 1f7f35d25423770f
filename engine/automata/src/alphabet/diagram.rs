//! Reduced ordered decision diagrams: functions from assignments to small numbers.
//!
//! A diagram is a value that owns its nodes. Variables are in the order of their names, and nodes
//! in the order in which a depth-first walk, false branch first, finishes them. So two diagrams of
//! one function over the same variables are equal as values. The known weakness is the fixed
//! order: some short formulas need exponentially many nodes, and are refused.

use hashbrown::{HashMap, HashSet};
use itertools::Itertools;
use num_bigint::BigUint;
use smol_str::SmolStr;

use super::order::name_order;
use crate::error::require;
use crate::{Invalid, Refusal};

/// Bounds the depth of recursion.
const MAX_VARIABLES: usize = 1024;
const MAX_NODES: usize = 1 << 18;

/// A link to a node is its position plus one, doubled. A link to a leaf is odd and holds its value,
/// and the link 0 is the leaf without a value.
pub(super) type Link = u32;

fn leaf(value: Option<u32>) -> Link {
    value.map_or(0, |value| value << 1 | 1)
}

/// A test of a variable: `[variable, link if false, link if true]`.
pub(super) type Node = [u32; 3];

/// What a link leads to.
pub(super) enum Step {
    Leaf(Option<u32>),
    Test {
        variable: usize,
        low: Link,
        high: Link,
    },
}

/// A partial function from assignments to numbers. The default is defined nowhere.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Diagram {
    pub variables: Vec<SmolStr>,
    pub nodes: Vec<Node>,
    pub root: Link,
}

impl Diagram {
    pub fn constant(value: Option<u32>) -> Self {
        Self {
            root: leaf(value),
            ..Self::default()
        }
    }

    /// Has the value 0 at this assignment, whose variables are in order, and none elsewhere.
    pub fn cube(values: &[(SmolStr, bool)]) -> Self {
        let mut cube = Self::constant(Some(0));
        cube.variables = values.iter().map(|(name, _)| name.clone()).collect();
        for (variable, &(_, value)) in values.iter().enumerate().rev() {
            let (low, high) = if value {
                (leaf(None), cube.root)
            } else {
                (cube.root, leaf(None))
            };
            cube.nodes.push([variable as u32, low, high]);
            cube.root = 2 * cube.nodes.len() as u32;
        }
        cube
    }

    pub fn is_empty(&self) -> bool {
        self.root == leaf(None)
    }

    pub fn follow(&self, link: Link) -> Step {
        if link == 0 || link & 1 == 1 {
            return Step::Leaf((link != 0).then_some(link >> 1));
        }
        let [variable, low, high] = self.nodes[link as usize / 2 - 1];
        Step::Test {
            variable: variable as usize,
            low,
            high,
        }
    }

    pub fn value(&self, is_true: impl Fn(&str) -> bool) -> Option<u32> {
        let mut link = self.root;
        loop {
            match self.follow(link) {
                Step::Leaf(value) => return value,
                Step::Test {
                    variable,
                    low,
                    high,
                } => {
                    link = if is_true(&self.variables[variable]) {
                        high
                    } else {
                        low
                    };
                }
            }
        }
    }

    /// Combines two diagrams pointwise, over the union of their variables. `combine` meets each
    /// pair of values first in the order of the least assignment that gives it.
    pub fn zip(
        &self,
        other: &Self,
        combine: impl FnMut(Option<u32>, Option<u32>) -> Option<u32>,
    ) -> Result<Self, Refusal> {
        let in_order = |a: &&SmolStr, b: &&SmolStr| name_order(a, b).is_le();
        let variables = self
            .variables
            .iter()
            .merge_by(&other.variables, in_order)
            .dedup()
            .cloned()
            .collect_vec();
        if variables.len() > MAX_VARIABLES {
            return Err(Refusal::Unsupported(format!(
                "has more than {MAX_VARIABLES} Boolean variables"
            )));
        }
        let levels = [self, other].map(|side| {
            let level = |name: &SmolStr| variables.partition_point(|v| name_order(v, name).is_lt());
            side.variables.iter().map(level).collect_vec()
        });
        let (nodes, unique, done) = Default::default();
        let mut zip = Zip {
            sides: [self, other],
            levels,
            combine,
            nodes,
            unique,
            done,
        };
        let root = zip.visit([self.root, other.root])?;
        Ok(Self {
            variables,
            nodes: zip.nodes,
            root,
        })
    }

    /// Changes the values, meeting them in the order of their least assignments.
    pub fn map(&self, mut change: impl FnMut(Option<u32>) -> Option<u32>) -> Self {
        let mapped = self.zip(&Self::default(), |value, _| change(value));
        mapped.expect("mapping adds neither variables nor nodes")
    }

    /// Drops the variables that no node tests.
    pub fn without_unused_variables(mut self) -> Self {
        let used = self
            .nodes
            .iter()
            .map(|node| node[0])
            .sorted_unstable()
            .dedup()
            .collect_vec();
        for node in &mut self.nodes {
            node[0] = used.partition_point(|&variable| variable < node[0]) as u32;
        }
        self.variables = used
            .iter()
            .map(|&variable| self.variables[variable as usize].clone())
            .collect();
        self
    }

    /// Tells `each` the least assignment of every value, in the order of those.
    pub fn least(&self, mut each: impl FnMut(u32, &[bool])) {
        let (mut assignment, mut seen) = (vec![false; self.variables.len()], HashSet::new());
        // Each link comes with the variable that is true on the way to it, if its branch is a true one.
        let mut stack = vec![(self.root, None)];
        while let Some((link, set)) = stack.pop() {
            if let Some(variable) = set {
                assignment[variable..].fill(false);
                assignment[variable] = true;
            }
            match self.follow(link) {
                _ if !seen.insert(link) => {}
                Step::Leaf(value) => value.into_iter().for_each(|value| each(value, &assignment)),
                Step::Test {
                    variable,
                    low,
                    high,
                } => stack.extend([(high, Some(variable)), (low, None)]),
            }
        }
    }

    /// For each of the first `count` values, the diagram that has 0 where this has that value. Each
    /// costs only the nodes from which its leaf can be reached.
    pub fn preimages(&self, count: usize) -> impl Iterator<Item = Self> {
        let mut parents: HashMap<Link, Vec<Link>> = HashMap::new();
        for (&[_, low, high], link) in self.nodes.iter().zip((2..).step_by(2)) {
            [low, high]
                .into_iter()
                .for_each(|child| parents.entry(child).or_default().push(link));
        }
        (0..count as u32).map(move |value| {
            let (mut above, mut stack) = (Vec::new(), vec![leaf(Some(value))]);
            let mut links: HashMap<Link, Link> = [(stack[0], leaf(Some(0)))].into();
            while let Some(link) = stack.pop() {
                let new = parents
                    .get(&link)
                    .into_iter()
                    .flatten()
                    .filter(|&&parent| links.insert(parent, 0).is_none());
                stack.extend(new.inspect(|&&parent| above.push(parent)));
            }
            above.sort_unstable();
            let (mut nodes, link_of) = (Vec::new(), |links: &HashMap<_, _>, link| {
                links.get(&link).copied().unwrap_or(0)
            });
            for link in above {
                let [variable, low, high] = self.nodes[link as usize / 2 - 1];
                nodes.push([variable, link_of(&links, low), link_of(&links, high)]);
                links.insert(link, 2 * nodes.len() as u32);
            }
            // Mapping reduces it, and puts its nodes in order.
            Self {
                variables: self.variables.clone(),
                nodes,
                root: link_of(&links, self.root),
            }
            .map(|value| value)
        })
    }

    /// How many assignments have a value.
    pub fn domain_size(&self) -> BigUint {
        self.sizes()(self.root)
    }

    /// The assignment that has so many with a value before it, if there is one.
    pub fn nth(&self, position: &BigUint) -> Option<Vec<(SmolStr, bool)>> {
        let (size, mut link, mut rest) = (self.sizes(), self.root, position.clone());
        let decide = |(level, name): (usize, &SmolStr)| {
            let [low, high] = match self.follow(link) {
                Step::Test {
                    variable,
                    low,
                    high,
                } if variable == level => [low, high],
                _ => [link; 2],
            };
            let if_false = size(low) >> (level + 1);
            let value = rest >= if_false;
            (link, rest) = if value {
                (high, &rest - if_false)
            } else {
                (low, rest.clone())
            };
            (name.clone(), value)
        };
        (*position < size(self.root))
            .then(|| self.variables.iter().enumerate().map(decide).collect())
    }

    /// For each link, how many assignments would have a value if it were the root.
    fn sizes(&self) -> impl Fn(Link) -> BigUint {
        let of = |sizes: &[BigUint], link: Link| match self.follow(link) {
            Step::Leaf(value) => BigUint::from(value.is_some()) << self.variables.len(),
            Step::Test { .. } => sizes[link as usize / 2 - 1].clone(),
        };
        let mut sizes = Vec::with_capacity(self.nodes.len());
        self.nodes
            .iter()
            .for_each(|&[_, low, high]| sizes.push((of(&sizes, low) + of(&sizes, high)) >> 1));
        move |link| of(&sizes, link)
    }

    /// Checks a diagram that came from outside.
    pub fn validate(&self) -> Result<(), Invalid> {
        require!(
            self.variables.len() <= MAX_VARIABLES && self.nodes.len() <= MAX_NODES,
            "a diagram is too large"
        );
        require!(
            self.variables.is_sorted_by(|a, b| name_order(a, b).is_lt()),
            "variables are out of order"
        );
        // A link must lead to a leaf, or to one of the first `nodes` that tests a later variable.
        let leads_on = |link: Link, nodes: usize, from: u32| {
            link == 0
                || link & 1 == 1
                || (link as usize / 2 <= nodes && self.nodes[link as usize / 2 - 1][0] >= from)
        };
        for (index, &[variable, low, high]) in self.nodes.iter().enumerate() {
            require!(
                (variable as usize) < self.variables.len(),
                "a diagram tests an unknown variable"
            );
            let ordered = leads_on(low, index, variable + 1) && leads_on(high, index, variable + 1);
            require!(ordered, "a diagram is not ordered");
        }
        require!(
            leads_on(self.root, self.nodes.len(), 0),
            "a diagram has no root"
        );
        require!(self.map(|value| value) == *self, "a diagram is not reduced");
        Ok(())
    }
}

struct Zip<'a, F> {
    sides: [&'a Diagram; 2],
    /// For each side, the position of each of its variables in the union.
    levels: [Vec<usize>; 2],
    combine: F,
    nodes: Vec<Node>,
    unique: HashMap<Node, Link>,
    done: HashMap<[Link; 2], Link>,
}

impl<F: FnMut(Option<u32>, Option<u32>) -> Option<u32>> Zip<'_, F> {
    fn visit(&mut self, links: [Link; 2]) -> Result<Link, Refusal> {
        let steps = [0, 1].map(|side| self.sides[side].follow(links[side]));
        if let [Step::Leaf(a), Step::Leaf(b)] = steps {
            return Ok(leaf((self.combine)(a, b)));
        }
        if let Some(&link) = self.done.get(&links) {
            return Ok(link);
        }
        let tests = [0, 1].map(|side| match steps[side] {
            Step::Test {
                variable,
                low,
                high,
            } => (self.levels[side][variable], low, high),
            Step::Leaf(_) => (usize::MAX, 0, 0),
        });
        let level = tests[0].0.min(tests[1].0);
        let low = self.visit([0, 1].map(|side| {
            if tests[side].0 == level {
                tests[side].1
            } else {
                links[side]
            }
        }))?;
        let high = self.visit([0, 1].map(|side| {
            if tests[side].0 == level {
                tests[side].2
            } else {
                links[side]
            }
        }))?;
        let link = if low == high {
            low
        } else {
            *self
                .unique
                .entry([level as u32, low, high])
                .or_insert_with_key(|&node| {
                    self.nodes.push(node);
                    2 * self.nodes.len() as u32
                })
        };
        self.done.insert(links, link);
        if self.done.len() > MAX_NODES {
            return Err(Refusal::Unsupported(format!(
                "has formulas that need more than {MAX_NODES} decision nodes"
            )));
        }
        Ok(link)
    }
}
