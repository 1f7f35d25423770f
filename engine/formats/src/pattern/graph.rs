//! Thompson's construction, from the end backwards. Each part is made knowing what follows it, so
//! only choices need ε-moves.

use hashbrown::HashMap;
use nerode_automata::State;

use super::condition::Literal;
use super::expression::{Expression, Fragment, Side};

/// The end of the whole expression, and of the body of each look-around.
pub const ACCEPT: State = State(0);

#[derive(Clone, Debug)]
pub enum Node {
    Accept,
    Read(usize, State),
    Split(Vec<State>),
    /// Goes on where a literal holds. For a look-ahead, the literal's node is the entry of its body.
    Assert(Literal, State),
    /// Is on no path. In a literal it stands for the look-behind whose body has this entry.
    Behind(State),
}

impl Node {
    /// The nodes that a path goes on to.
    pub fn nexts(&self) -> &[State] {
        match self {
            Self::Accept | Self::Behind(_) => &[],
            Self::Read(_, next) | Self::Assert(_, next) => std::slice::from_ref(next),
            Self::Split(nexts) => nexts,
        }
    }
}

pub struct Graph {
    pub nodes: Vec<Node>,
    pub start: State,
    /// The sets that the bodies of look-arounds read, with repeats.
    pub looked_at: Vec<usize>,
}

impl Graph {
    pub fn new(expression: &Expression) -> Self {
        let graph = Self { nodes: vec![Node::Accept], start: ACCEPT, looked_at: Vec::new() };
        let mut construction = Construction { graph, looks: HashMap::new(), depth: 0 };
        let start = construction.before(expression, ACCEPT);
        Self { start, ..construction.graph }
    }

    pub fn has_assertions(&self) -> bool {
        self.nodes.iter().any(|node| matches!(node, Node::Assert(..)))
    }
}

struct Construction<'a> {
    graph: Graph,
    /// Equal look-arounds share one body, so that one literal stands for them all.
    looks: HashMap<(Side, &'a Expression), State>,
    /// How many look-arounds the part at hand is within.
    depth: usize,
}

impl<'a> Construction<'a> {
    fn add(&mut self, node: Node) -> State {
        self.graph.nodes.push(node);
        State::new(self.graph.nodes.len() - 1)
    }

    fn read(&mut self, set: usize, next: State) -> State {
        self.graph.looked_at.extend((self.depth > 0).then_some(set));
        self.add(Node::Read(set, next))
    }

    fn before(&mut self, expression: &'a Expression, next: State) -> State {
        match expression {
            &Expression::Set(set) => self.read(set, next),
            Expression::Look { side, is_negated, body } => {
                let literal = Literal { node: self.look(*side, body), is_negated: *is_negated };
                self.add(Node::Assert(literal, next))
            }
            Expression::Sequence(parts) => parts.iter().rfold(next, |next, part| self.before(part, next)),
            Expression::Choice(parts) => {
                let entries = parts.iter().map(|part| self.before(part, next)).collect();
                self.add(Node::Split(entries))
            }
            Expression::Repeat { body, least, most: Some(most) } => {
                let optional = (*least..*most).fold(next, |rest, _| {
                    let entry = self.before(body, rest);
                    self.add(Node::Split(vec![entry, next]))
                });
                (0..*least).fold(optional, |rest, _| self.before(body, rest))
            }
            Expression::Repeat { body, least, most: None } => {
                let again = self.add(Node::Accept);
                let entry = self.before(body, again);
                self.graph.nodes[again] = Node::Split(vec![entry, next]);
                (1..*least).fold(if *least == 0 { again } else { entry }, |rest, _| self.before(body, rest))
            }
            Expression::Fragment(fragment) => self.fragment(fragment, next),
        }
    }

    fn look(&mut self, side: Side, body: &'a Expression) -> State {
        if let Some(&node) = self.looks.get(&(side, body)) {
            return node;
        }
        self.depth += 1;
        let entry = self.before(body, ACCEPT);
        self.depth -= 1;
        let node = if side == Side::Ahead { entry } else { self.add(Node::Behind(entry)) };
        self.looks.insert((side, body), node);
        node
    }

    fn fragment(&mut self, Fragment { initial, accepting, edges }: &Fragment, next: State) -> State {
        let states: Vec<State> = accepting.iter().map(|_| self.add(Node::Accept)).collect();
        let mut choices: Vec<Vec<State>> =
            accepting.iter().map(|&accepts| Vec::from_iter(accepts.then_some(next))).collect();
        for &(source, set, target) in edges {
            choices[source].push(set.map_or(states[target], |set| self.read(set, states[target])));
        }
        states
            .iter()
            .zip(choices)
            .for_each(|(&state, choices)| self.graph.nodes[state] = Node::Split(choices));
        self.add(Node::Split(initial.iter().map(|&state| states[state]).collect()))
    }
}
