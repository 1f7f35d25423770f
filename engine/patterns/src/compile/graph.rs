//! Thompson's construction, from the end backwards. Each part is made knowing what follows it, so
//! only choices need ε-moves.
//!
//! An atomic group keeps the first match that backtracking finds. So at each of its choices an
//! alternative is taken only if no earlier one could finish the group. That is a negative
//! look-ahead into a second copy of the group, the *probe*, which accepts where the group ends.

use hashbrown::HashMap;
use nerode_automata::{Limits, Refusal, State};

use super::condition::Literal;
use crate::tree::{Count, Expression, Fragment, Side, WhenEmpty};

/// The end of the whole expression, of the body of each look-around, and of each probe.
pub const ACCEPT: State = State(0);

/// An estimate of the memory for a node, with the tables that later stages keep for it.
pub const BYTES_OF_NODE: usize = 128;

#[derive(Clone, Debug)]
pub enum Node {
    Accept,
    /// Reads a symbol of the set with this number, and goes on.
    Read(usize, State),
    /// Goes on to any of these. Within an atomic group they are *ranked*: the earlier is preferred.
    Split {
        nexts: Vec<State>,
        is_ranked: bool,
    },
    /// Goes on where a literal holds. For a look-ahead, the literal's node is the entry of its
    /// body.
    Assert(Literal, State),
    /// Is on no path. In a literal it stands for the look-behind whose body has this entry.
    Behind(State),
}

impl Node {
    fn unranked(nexts: Vec<State>) -> Self {
        Self::Split {
            nexts,
            is_ranked: false,
        }
    }

    /// The nodes that a path goes on to.
    pub fn nexts(&self) -> &[State] {
        match self {
            Self::Accept | Self::Behind(_) => &[],
            Self::Read(_, next) | Self::Assert(_, next) => std::slice::from_ref(next),
            Self::Split { nexts, .. } => nexts,
        }
    }

    fn nexts_mut(&mut self) -> &mut [State] {
        match self {
            Self::Accept | Self::Behind(_) => &mut [],
            Self::Read(_, next) | Self::Assert(_, next) => std::slice::from_mut(next),
            Self::Split { nexts, .. } => nexts,
        }
    }
}

pub struct Graph {
    pub nodes: Vec<Node>,
    pub start: State,
    /// The sets that the bodies of look-arounds and the probes read, with repeats.
    pub looked_at: Vec<usize>,
}

impl Graph {
    /// The expression has no intersection and no complement.
    pub fn new(expression: &Expression, limits: &Limits) -> Result<Self, Refusal> {
        let mut construction = Construction {
            graph: Self {
                nodes: vec![Node::Accept],
                start: ACCEPT,
                looked_at: Vec::new(),
            },
            bodies: HashMap::new(),
            role: None,
            limits,
        };
        let start = construction.entry(expression, ACCEPT)?;
        Ok(Self {
            start,
            ..construction.graph
        })
    }

    pub fn has_assertions(&self) -> bool {
        self.nodes
            .iter()
            .any(|node| matches!(node, Node::Assert(..)))
    }
}

/// What a part of the graph that ends in [`ACCEPT`] is for, unless it is the whole expression.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Role {
    Look(Side),
    Probe,
}

struct Construction<'a> {
    graph: Graph,
    /// Equal look-arounds share one body, so that one literal stands for them all. So do equal
    /// probes.
    bodies: HashMap<(Role, &'a Expression), State>,
    /// The role of the part that is being made, or `None` for the whole expression.
    role: Option<Role>,
    limits: &'a Limits,
}

impl<'a> Construction<'a> {
    fn add(&mut self, node: Node) -> State {
        self.graph.nodes.push(node);
        State::new(self.graph.nodes.len() - 1)
    }

    fn read(&mut self, set: usize, next: State) -> State {
        if self.role.is_some() {
            self.graph.looked_at.push(set);
        }
        self.add(Node::Read(set, next))
    }

    fn split(&self, nexts: Vec<State>) -> Node {
        Node::Split {
            nexts,
            is_ranked: self.role == Some(Role::Probe),
        }
    }

    /// Adds the nodes of an expression that goes on to `next`, and returns the one to enter it by.
    fn entry(&mut self, expression: &'a Expression, next: State) -> Result<State, Refusal> {
        match expression {
            &Expression::Set(set) => Ok(self.read(set, next)),
            Expression::Look {
                side,
                is_negated,
                body,
            } => {
                let literal = Literal {
                    node: self.body(Role::Look(*side), body)?,
                    is_negated: *is_negated,
                };
                Ok(self.add(Node::Assert(literal, next)))
            }
            Expression::Sequence(parts) => parts
                .iter()
                .try_rfold(next, |next, part| self.entry(part, next)),
            Expression::Choice(parts) => {
                let entries = parts
                    .iter()
                    .map(|part| self.entry(part, next))
                    .collect::<Result<_, _>>()?;
                Ok(self.add(self.split(entries)))
            }
            Expression::Repeat { body, count } => self.repetition(body, *count, next),
            Expression::Atomic(body) => self.atomic(body, next),
            Expression::Fragment(fragment) => Ok(self.fragment(fragment, next)),
            Expression::Intersection(_) | Expression::Complement(_) => {
                unreachable!("they have been expanded")
            }
        }
    }

    /// Writes out a copy of the body for each iteration, from the last to the first. Without an
    /// upper bound, the last copy is a loop.
    fn repetition(
        &mut self,
        body: &'a Expression,
        count: Count,
        exit: State,
    ) -> Result<State, Refusal> {
        // Engines leave a repetition after an empty iteration. That changes only the order of the
        // matches, which matters in a probe, unless it also skips required iterations.
        let is_ranked = self.role == Some(Role::Probe);
        let may_be_empty =
            (is_ranked || count.when_empty == WhenEmpty::Any) && body.shortest() == 0;
        let iteration = |this: &mut Self, next: State, ends_if_empty: bool| {
            let entry = this.entry(body, next)?;
            if ends_if_empty && may_be_empty {
                this.leaving_if_empty(entry, next, exit)
            } else {
                Ok(entry)
            }
        };
        let in_order = |entry: State| {
            if count.is_lazy && is_ranked {
                vec![exit, entry]
            } else {
                vec![entry, exit]
            }
        };

        let mut required = count.least;
        let mut rest = exit;
        if let Some(most) = count.most {
            for _ in count.least..most {
                let entry = iteration(self, rest, count.when_empty != WhenEmpty::Unbounded)?;
                rest = self.add(self.split(in_order(entry)));
            }
        } else {
            // The loop's choice is filled in once the body that leads back to it exists.
            let again = self.add(Node::Accept);
            let entry = iteration(self, again, true)?;
            self.graph.nodes[again] = self.split(in_order(entry));
            rest = if required == 0 { again } else { entry };
            required = required.saturating_sub(1);
        }

        for _ in 0..required {
            rest = iteration(self, rest, count.when_empty == WhenEmpty::Any)?;
        }
        Ok(rest)
    }

    /// Another entry for an iteration that ends in `end`: its paths that read nothing lead to
    /// `exit`.
    fn leaving_if_empty(
        &mut self,
        entry: State,
        end: State,
        exit: State,
    ) -> Result<State, Refusal> {
        let copies = self.copy(entry, end, exit, |node| !matches!(node, Node::Read(..)))?;
        Ok(copies.get(&entry).copied().unwrap_or(entry))
    }

    /// Copies the probe of the body, and guards each ranked choice in the copy.
    fn atomic(&mut self, body: &'a Expression, next: State) -> Result<State, Refusal> {
        let probe = self.body(Role::Probe, body)?;
        let copies = self.copy(probe, ACCEPT, next, |_| true)?;

        // They are sorted so that the numbers of new nodes do not depend on hashing.
        let mut originals: Vec<State> = copies.keys().copied().collect();
        originals.sort_unstable();
        for original in originals {
            if let Node::Split {
                nexts,
                is_ranked: true,
            } = self.graph.nodes[original].clone()
            {
                self.graph.nodes[copies[&original]] = self.first_that_finishes(&nexts, &copies);
            }
        }
        Ok(copies[&probe])
    }

    /// The choice among the copies of a probe's alternatives, each only if the earlier ones fail.
    fn first_that_finishes(
        &mut self,
        alternatives: &[State],
        copies: &HashMap<State, State>,
    ) -> Node {
        let mut nexts = Vec::new();
        for alternative in alternatives.iter().rev() {
            let later = match nexts[..] {
                // The end of the group cannot fail, so no later alternative is ever taken.
                _ if *alternative == ACCEPT => None,
                [] => None,
                [only] => Some(only),
                _ => Some(self.add(Node::unranked(nexts))),
            };
            nexts = vec![copies[alternative]];
            if let Some(later) = later {
                let fails = Literal::holds(*alternative).negated();
                nexts.push(self.add(Node::Assert(fails, later)));
            }
        }
        Node::unranked(nexts)
    }

    /// Copies the wanted nodes that are reached from `entry`, and returns the copy of each. Where
    /// the originals lead to `end`, the copies lead to `replacement`.
    fn copy(
        &mut self,
        entry: State,
        end: State,
        replacement: State,
        is_wanted: impl Fn(&Node) -> bool,
    ) -> Result<HashMap<State, State>, Refusal> {
        let first = self.graph.nodes.len();
        let mut copies: HashMap<State, State> = [(end, replacement)].into();
        let mut pending = vec![entry];
        while let Some(original) = pending.pop() {
            let node = self.graph.nodes[original].clone();
            if !copies.contains_key(&original) && is_wanted(&node) {
                pending.extend(node.nexts());
                copies.insert(original, self.add(node));
            }
        }

        for next in self.graph.nodes[first..]
            .iter_mut()
            .flat_map(Node::nexts_mut)
        {
            *next = copies.get(next).copied().unwrap_or(*next);
        }

        let nodes = self.graph.nodes.len();
        self.limits.admit(nodes, nodes * BYTES_OF_NODE)?;
        Ok(copies)
    }

    /// The node that stands for a look-around or a probe in a literal.
    fn body(&mut self, role: Role, body: &'a Expression) -> Result<State, Refusal> {
        if let Some(&node) = self.bodies.get(&(role, body)) {
            return Ok(node);
        }
        let outer = self.role.replace(role);
        let entry = self.entry(body, ACCEPT)?;
        self.role = outer;
        let node = if role == Role::Look(Side::Behind) {
            self.add(Node::Behind(entry))
        } else {
            entry
        };
        self.bodies.insert((role, body), node);
        Ok(node)
    }

    fn fragment(&mut self, fragment: &Fragment, next: State) -> State {
        // Each state becomes a choice, which is filled in once all of them have their numbers.
        let states: Vec<State> = fragment
            .accepting
            .iter()
            .map(|_| self.add(Node::Accept))
            .collect();
        let mut choices: Vec<Vec<State>> = fragment
            .accepting
            .iter()
            .map(|&accepts| if accepts { vec![next] } else { Vec::new() })
            .collect();
        for &(source, set, target) in &fragment.edges {
            let choice = match set {
                Some(set) => self.read(set, states[target]),
                None => states[target],
            };
            choices[source].push(choice);
        }
        for (&state, choices) in states.iter().zip(choices) {
            self.graph.nodes[state] = self.split(choices);
        }

        let initial = fragment
            .initial
            .iter()
            .map(|&state| states[state])
            .collect();
        self.add(self.split(initial))
    }
}
