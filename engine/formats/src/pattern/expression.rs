//! A regular expression of any syntax, and its NFA.

use hashbrown::HashMap;
use nerode_automata::{Automaton, Builder, Limits, Refusal, State, SymbolSet};

use super::assertions::{self, Assertion};

/// The deepest that parentheses and repetitions may nest.
pub const MAX_NESTING: usize = 1000;

#[derive(Clone, Debug)]
pub enum Expression {
    /// Any one symbol of the set with this number.
    Set(usize),
    Assert(Assertion),
    /// With no parts, the empty word.
    Sequence(Vec<Expression>),
    /// With no parts, no word at all.
    Choice(Vec<Expression>),
    Repeat {
        body: Box<Expression>,
        least: u32,
        most: Option<u32>,
    },
}

impl Expression {
    pub fn repeated(self, least: u32, most: Option<u32>) -> Self {
        Self::Repeat { body: Box::new(self), least, most }
    }

    /// At least as many as the states that it compiles to, and as the steps that takes.
    fn size(&self) -> usize {
        match self {
            Self::Set(_) | Self::Assert(_) => 1,
            Self::Sequence(parts) | Self::Choice(parts) => {
                parts.iter().map(Self::size).fold(1, usize::saturating_add)
            }
            Self::Repeat { body, least, most } => {
                let optional = most.map_or(2, |most| (most - least) as usize);
                body.size().saturating_mul(most.unwrap_or(*least).max(1) as usize).saturating_add(optional)
            }
        }
    }
}

/// The sets of symbols in an expression, each once.
#[derive(Debug, Default)]
pub struct Sets {
    sets: Vec<SymbolSet>,
    numbers: HashMap<SymbolSet, usize>,
}

impl Sets {
    pub fn any_of(&mut self, set: SymbolSet) -> Expression {
        Expression::Set(*self.numbers.entry(set).or_insert_with_key(|set| {
            self.sets.push(set.clone());
            self.sets.len() - 1
        }))
    }
}

#[derive(Clone, Debug)]
pub enum Node {
    Accept,
    Read(usize, State),
    Assert(Assertion, State),
    Split(Vec<State>),
}

/// Thompson's construction, from the end backwards. Each part is made knowing what follows it, so
/// only choices need ε-moves.
struct Graph(Vec<Node>);

impl Graph {
    fn add(&mut self, node: Node) -> State {
        self.0.push(node);
        State::new(self.0.len() - 1)
    }

    fn before(&mut self, expression: &Expression, next: State) -> State {
        match expression {
            &Expression::Set(set) => self.add(Node::Read(set, next)),
            &Expression::Assert(assertion) => self.add(Node::Assert(assertion, next)),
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
                self.0[again] = Node::Split(vec![entry, next]);
                (1..*least).fold(if *least == 0 { again } else { entry }, |rest, _| self.before(body, rest))
            }
        }
    }
}

/// The NFA of an expression. Its alphabet is every symbol that the expression mentions.
pub fn compile(expression: &Expression, sets: Sets, limits: &Limits) -> Result<Automaton, Refusal> {
    let size = expression.size();
    limits.admit(size, size.saturating_mul(96))?;
    let mut graph = Graph(vec![Node::Accept]);
    let start = graph.before(expression, State(0));

    let mut builder = Builder::new();
    let labels: Vec<_> = sets.sets.iter().map(|set| builder.set(set.clone())).collect();
    if graph.0.iter().any(|node| matches!(node, Node::Assert(..))) {
        assertions::resolve(&graph.0, start, &sets.sets, &mut builder, limits)?;
        return builder.finish_within(limits);
    }
    // Numbering from the other end lets the states count along the expression.
    let state = |node: State| State::new(graph.0.len() - 1 - node.index());
    for node in graph.0.iter().rev() {
        let source = builder.add_state();
        match node {
            &Node::Read(set, next) => builder.add_transition(source, labels[set], state(next)),
            Node::Split(nexts) => {
                nexts.iter().for_each(|&next| builder.add_transition(source, Builder::EPSILON, state(next)))
            }
            _ => builder.set_accepting(source),
        }
    }
    builder.set_initial(state(start));
    builder.finish_within(limits)
}
