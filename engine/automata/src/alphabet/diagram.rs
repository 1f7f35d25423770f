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
/// Bounds the size of a diagram, and the work of combining two.
const MAX_NODES: usize = 1 << 18;

/// A link to a node is its position plus one, doubled. A link to a leaf is odd and holds its value,
/// and the link 0 is the leaf without a value.
pub(super) type Link = u32;

/// The link to the leaf without a value.
const UNDEFINED: Link = 0;

fn leaf(value: Option<u32>) -> Link {
    value.map_or(UNDEFINED, |value| value << 1 | 1)
}

fn is_leaf(link: Link) -> bool {
    link == UNDEFINED || link & 1 == 1
}

/// The position of the node that a link leads to. The link must not lead to a leaf.
pub(super) fn node_position(link: Link) -> usize {
    link as usize / 2 - 1
}

/// A test of a variable: `[variable, link if false, link if true]`.
pub(super) type Node = [u32; 3];

/// Appends a node, and returns the link to it.
fn push_node(nodes: &mut Vec<Node>, node: Node) -> Link {
    nodes.push(node);
    2 * nodes.len() as u32
}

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
                (UNDEFINED, cube.root)
            } else {
                (cube.root, UNDEFINED)
            };
            cube.root = push_node(&mut cube.nodes, [variable as u32, low, high]);
        }
        cube
    }

    pub fn is_empty(&self) -> bool {
        self.root == UNDEFINED
    }

    pub fn follow(&self, link: Link) -> Step {
        if is_leaf(link) {
            return Step::Leaf((link != UNDEFINED).then_some(link >> 1));
        }
        let [variable, low, high] = self.nodes[node_position(link)];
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

    /// Combines two diagrams pointwise, over the union of their variables. The first call of
    /// `combine` for each pair of values comes in the order of the pairs' least assignments.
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
        let mut zip = Zip {
            sides: [self, other],
            levels,
            combine,
            nodes: Vec::new(),
            unique: HashMap::new(),
            done: HashMap::new(),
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
            .map(|&[variable, ..]| variable)
            .sorted_unstable()
            .dedup()
            .collect_vec();
        for [variable, ..] in &mut self.nodes {
            *variable = used.partition_point(|other| other < variable) as u32;
        }
        self.variables = used
            .iter()
            .map(|&variable| self.variables[variable as usize].clone())
            .collect();
        self
    }

    /// Calls `visit` with each value and its least assignment, in the order of the assignments.
    pub fn least(&self, mut visit: impl FnMut(u32, &[bool])) {
        let mut assignment = vec![false; self.variables.len()];
        let mut seen = HashSet::new();
        // A link that is the true branch of a test comes with the variable of that test.
        let mut stack = vec![(self.root, None)];
        while let Some((link, true_variable)) = stack.pop() {
            if let Some(variable) = true_variable {
                assignment[variable..].fill(false);
                assignment[variable] = true;
            }
            if !seen.insert(link) {
                continue;
            }
            match self.follow(link) {
                Step::Leaf(None) => {}
                Step::Leaf(Some(value)) => visit(value, &assignment),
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
            parents.entry(low).or_default().push(link);
            parents.entry(high).or_default().push(link);
        }
        (0..count as u32).map(move |value| self.preimage(value, &parents))
    }

    fn preimage(&self, value: u32, parents: &HashMap<Link, Vec<Link>>) -> Self {
        // The link of the result for each link of this diagram. That of an ancestor of the leaf is
        // a placeholder until the ancestor has been copied.
        let mut copies: HashMap<Link, Link> = [(leaf(Some(value)), leaf(Some(0)))].into();
        let mut ancestors = Vec::new();
        let mut stack = vec![leaf(Some(value))];
        while let Some(link) = stack.pop() {
            for &parent in parents.get(&link).into_iter().flatten() {
                if copies.insert(parent, UNDEFINED).is_none() {
                    ancestors.push(parent);
                    stack.push(parent);
                }
            }
        }

        // In the order of their links, children come before their parents.
        ancestors.sort_unstable();
        let copy_of =
            |copies: &HashMap<_, _>, link| copies.get(&link).copied().unwrap_or(UNDEFINED);
        let mut nodes = Vec::new();
        for link in ancestors {
            let [variable, low, high] = self.nodes[node_position(link)];
            let node = [variable, copy_of(&copies, low), copy_of(&copies, high)];
            let copy = push_node(&mut nodes, node);
            copies.insert(link, copy);
        }

        let unreduced = Self {
            variables: self.variables.clone(),
            nodes,
            root: copy_of(&copies, self.root),
        };
        unreduced.reduced()
    }

    /// The same function without redundant nodes, and with its nodes in order.
    fn reduced(&self) -> Self {
        self.map(|value| value)
    }

    /// How many assignments have a value.
    pub fn domain_size(&self) -> BigUint {
        self.sizes()(self.root)
    }

    /// The assignment at a position among those that have a value, if there are enough of them.
    pub fn nth(&self, position: &BigUint) -> Option<Vec<(SmolStr, bool)>> {
        let size = self.sizes();
        if *position >= size(self.root) {
            return None;
        }

        let mut assignment = Vec::with_capacity(self.variables.len());
        let mut link = self.root;
        let mut rest = position.clone();
        for (level, name) in self.variables.iter().enumerate() {
            let [low, high] = match self.follow(link) {
                Step::Test {
                    variable,
                    low,
                    high,
                } if variable == level => [low, high],
                _ => [link; 2],
            };
            // Each variable that has been fixed halves the assignments.
            let count_if_false = size(low) >> (level + 1);
            let value = rest >= count_if_false;
            if value {
                rest -= count_if_false;
                link = high;
            } else {
                link = low;
            }
            assignment.push((name.clone(), value));
        }
        Some(assignment)
    }

    /// For each link, how many assignments would have a value if it were the root.
    fn sizes(&self) -> impl Fn(Link) -> BigUint {
        let size_at = |sizes: &[BigUint], link: Link| match self.follow(link) {
            Step::Leaf(value) => BigUint::from(value.is_some()) << self.variables.len(),
            Step::Test { .. } => sizes[node_position(link)].clone(),
        };
        let mut sizes = Vec::with_capacity(self.nodes.len());
        for &[_, low, high] in &self.nodes {
            sizes.push((size_at(&sizes, low) + size_at(&sizes, high)) >> 1);
        }
        move |link| size_at(&sizes, link)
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
        let is_valid = |link: Link, nodes: usize, least_variable: u32| {
            is_leaf(link)
                || (node_position(link) < nodes
                    && self.nodes[node_position(link)][0] >= least_variable)
        };
        for (index, &[variable, low, high]) in self.nodes.iter().enumerate() {
            require!(
                (variable as usize) < self.variables.len(),
                "a diagram tests an unknown variable"
            );
            let ordered = is_valid(low, index, variable + 1) && is_valid(high, index, variable + 1);
            require!(ordered, "a diagram is not ordered");
        }
        require!(
            is_valid(self.root, self.nodes.len(), 0),
            "a diagram has no root"
        );
        require!(self.reduced() == *self, "a diagram is not reduced");
        Ok(())
    }
}

/// The state of [`Diagram::zip`], which is Bryant's `apply`.
struct Zip<'a, F> {
    sides: [&'a Diagram; 2],
    /// For each side, the position of each of its variables in the union.
    levels: [Vec<usize>; 2],
    combine: F,
    nodes: Vec<Node>,
    /// The link to each node of the result, so that no node is made twice.
    unique: HashMap<Node, Link>,
    /// The result for each pair of links that has been visited.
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

        // Both sides are split on the earliest variable that either of them tests.
        let levels = [0, 1].map(|side| match steps[side] {
            Step::Test { variable, .. } => self.levels[side][variable],
            Step::Leaf(_) => usize::MAX,
        });
        let level = levels[0].min(levels[1]);
        let [[left_low, left_high], [right_low, right_high]] =
            [0, 1].map(|side| match steps[side] {
                Step::Test { low, high, .. } if levels[side] == level => [low, high],
                _ => [links[side]; 2],
            });
        let low = self.visit([left_low, right_low])?;
        let high = self.visit([left_high, right_high])?;

        let link = if low == high {
            low
        } else {
            let entry = self.unique.entry([level as u32, low, high]);
            *entry.or_insert_with_key(|&node| push_node(&mut self.nodes, node))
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
