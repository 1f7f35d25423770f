//! Look-around, as a machine that runs beside the pattern and reads the same word.
//!
//! Its state has two parts. The *obligation* is a conjunction of literals that the rest of the word
//! must satisfy: passing an assertion adds one, and reading a symbol replaces each by its
//! derivative. Where that leaves alternatives, the machine guesses one. The *memory* has the
//! matches of look-behinds that are under way, each with the condition that the look-aheads inside
//! it have set so far.
//!
//! Obligations arise only where an assertion is passed, so they stay few. A memory is a subset
//! construction, which can be exponential, and so it is dropped wherever no look-behind is near.

use std::collections::VecDeque;
use std::rc::Rc;

use hashbrown::HashMap;
use itertools::Itertools;
use nerode_automata::{
    Automaton, Builder, Class, Context, Incoming, Limits, Refusal, State, SymbolSet,
};

use super::condition::{Condition, Cube, Literal, conjoin};
use super::graph::{ACCEPT, Graph, Node};
use super::interner::{EMPTY, Interner};
use crate::tree::Sets;

/// Conditions can grow exponentially before they make any state, so the work on them has a limit of
/// its own: so many steps for each state that is allowed.
const STEPS_PER_STATE: u64 = 256;

/// Estimates of the memory for an entry of a cache, and for a cube of a condition.
const BYTES_OF_ENTRY: usize = 256;
const BYTES_OF_CUBE: usize = 96;
/// So many literals of an obligation are counted as one cube.
const LITERALS_PER_CUBE: usize = 8;

/// The numbers of a memory and an obligation. In the default state both are empty.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct MonitorState {
    memory: usize,
    obligation: usize,
}

/// Nodes of a body that have been reached, each if its condition holds.
type Threads = Vec<(State, Condition)>;

/// All that the monitor knows about a position in a word.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Position {
    memory: usize,
    /// The class of the next symbol, or `None` at the end of the word.
    ahead: Option<Class>,
}

/// What a symbol does to threads. The conditions are about the position after it.
#[derive(Default)]
struct Outcome {
    /// The condition under which one of them has matched before the symbol.
    has_matched: Condition,
    threads: Threads,
}

/// The classes of symbols that no assertion tells apart.
///
/// They are found by building an automaton, since its alphabet does just that. From state 0, a
/// class leads to state `n + 1` if the set with the number `n` has it.
struct Classes(Automaton);

impl Classes {
    fn new(graph: &Graph, sets: &Sets, limits: &Limits) -> Result<Self, Refusal> {
        let mut builder = Builder::new();
        let source = builder.add_state();
        // This loop puts every character in some class.
        let everything = builder.set(SymbolSet::from_ranges([('\0', char::MAX)]));
        builder.add_transition(source, everything, source);

        for &set in graph.looked_at.iter().sorted_unstable().dedup() {
            let target = State::new(set + 1);
            while builder.states() <= target.index() {
                builder.add_state();
            }
            let label = builder.set(sets.get(set).clone());
            builder.add_transition(source, label, target);
        }
        builder.finish_within(limits).map(Self)
    }

    fn is_in_set(&self, class: Class, set: usize) -> bool {
        let row = self.0.row(State(0));
        row.on(class).binary_search(&State::new(set + 1)).is_ok()
    }

    fn spans(&self) -> &[(char, char, Class)] {
        self.0.alphabet().spans()
    }
}

pub struct Monitor<'a> {
    nodes: &'a [Node],
    classes: Classes,
    /// The look-behinds in order. A memory has threads for each, or is empty.
    behinds: Vec<State>,
    /// For each node, whether a look-behind is so near that it can see what came before.
    needs_memory: Vec<bool>,
    memories: Interner<Vec<Threads>>,
    obligations: Interner<Cube>,
    /// The cached results of [`outcome`](Self::outcome), and of the methods with these names.
    outcomes: HashMap<(Position, State), Rc<Outcome>>,
    next_obligations: HashMap<(Position, usize), Rc<[usize]>>,
    next_memory: HashMap<Position, usize>,
    /// Roughly how many cubes it holds.
    cubes: usize,
    context: Context,
}

impl<'a> Monitor<'a> {
    /// `reach` is the [look-behind reach](crate::tree::Expression::look_behind_reach) of the
    /// graph's expression.
    pub fn new(
        graph: &'a Graph,
        sets: &Sets,
        reach: usize,
        limits: &Limits,
    ) -> Result<Self, Refusal> {
        let nodes = &graph.nodes[..];
        let behinds = State::range(nodes.len())
            .filter(|&node| matches!(nodes[node], Node::Behind(_)))
            .collect_vec();
        let needs_memory = distances(nodes, &behinds)
            .into_iter()
            .map(|distance| distance < reach)
            .collect();
        let steps = (limits.max_states as u64).saturating_mul(STEPS_PER_STATE);
        Ok(Self {
            nodes,
            classes: Classes::new(graph, sets, limits)?,
            needs_memory,
            behinds,
            memories: Interner::new(),
            obligations: Interner::new(),
            outcomes: HashMap::new(),
            next_obligations: HashMap::new(),
            next_memory: HashMap::new(),
            cubes: 0,
            context: Context::new(limits.with_max_steps(steps)),
        })
    }

    /// Every character, as ranges in order with their classes.
    pub fn spans(&self) -> &[(char, char, Class)] {
        self.classes.spans()
    }

    /// Roughly the memory that it holds, in bytes.
    pub fn footprint(&self) -> usize {
        let entries = self.outcomes.len() + self.next_obligations.len() + self.next_memory.len();
        BYTES_OF_ENTRY * entries + BYTES_OF_CUBE * self.cubes
    }

    /// Whether every symbol leads to the default state, on the way to a node.
    pub fn is_idle(&self, state: MonitorState, next: State) -> bool {
        state.obligation == EMPTY && !self.needs_memory[next]
    }

    /// Passes an assertion, unless it contradicts the obligation.
    pub fn assert(&mut self, state: MonitorState, literal: Literal) -> Option<MonitorState> {
        let obligation = conjoin(self.obligations.get(state.obligation), &[literal])?;
        Some(MonitorState {
            obligation: self.obligations.number(obligation),
            ..state
        })
    }

    /// The same state, without its memory if nothing needs that from this node on.
    pub fn pruned(&self, state: MonitorState, node: State) -> MonitorState {
        if self.wants_memory(state.obligation, node) {
            state
        } else {
            MonitorState {
                memory: EMPTY,
                ..state
            }
        }
    }

    fn wants_memory(&self, obligation: usize, node: State) -> bool {
        self.needs_memory[node]
            || self
                .obligations
                .get(obligation)
                .iter()
                .any(|literal| self.needs_memory[literal.node])
    }

    /// Whether the word may end here.
    pub fn may_end(&mut self, state: MonitorState) -> Result<bool, Refusal> {
        let end = Position {
            memory: state.memory,
            ahead: None,
        };
        Ok(!self.next_obligations(end, state.obligation)?.is_empty())
    }

    /// The states that a symbol can lead to, on the way to a node.
    pub fn read(
        &mut self,
        state: MonitorState,
        class: Class,
        next: State,
    ) -> Result<Vec<MonitorState>, Refusal> {
        let position = Position {
            memory: state.memory,
            ahead: Some(class),
        };
        let obligations = self.next_obligations(position, state.obligation)?;
        let successor = |&obligation: &usize| {
            let memory = if self.wants_memory(obligation, next) {
                self.next_memory(position)?
            } else {
                EMPTY
            };
            Ok(MonitorState { memory, obligation })
        };
        obligations.iter().map(successor).collect()
    }

    /// The obligations after a position. Meeting any one of them meets the obligation at it.
    fn next_obligations(
        &mut self,
        position: Position,
        obligation: usize,
    ) -> Result<Rc<[usize]>, Refusal> {
        if let Some(known) = self.next_obligations.get(&(position, obligation)) {
            return Ok(known.clone());
        }

        let cube = Rc::clone(self.obligations.get(obligation));
        let condition = self.derive_cube(position, &cube)?;
        let literals: usize = condition.cubes().iter().map(Vec::len).sum();
        self.cubes += literals / LITERALS_PER_CUBE;

        let obligations: Rc<[usize]> = condition
            .cubes()
            .iter()
            .map(|cube| self.obligations.number(cube.clone()))
            .collect();
        self.next_obligations
            .insert((position, obligation), obligations.clone());
        Ok(obligations)
    }

    /// The memory after a position.
    fn next_memory(&mut self, position: Position) -> Result<usize, Refusal> {
        if let Some(&known) = self.next_memory.get(&position) {
            return Ok(known);
        }

        let mut memory: Vec<Threads> = Vec::new();
        for behind in self.behinds.clone() {
            memory.push(self.outcome(position, behind)?.threads.clone());
        }
        if memory.iter().all(Vec::is_empty) {
            memory.clear();
        }

        let number = self.memories.number(memory);
        self.next_memory.insert(position, number);
        Ok(number)
    }

    /// What must hold after a position for a cube to hold at it.
    fn derive_cube(&mut self, position: Position, cube: &[Literal]) -> Result<Condition, Refusal> {
        let mut all = Condition::always();
        for &literal in cube {
            let derivative = self.derive(position, literal)?;
            all = all.and(&derivative, &mut self.context)?;
        }
        Ok(all)
    }

    /// What must hold after a position for a literal to hold at it.
    fn derive(&mut self, position: Position, literal: Literal) -> Result<Condition, Refusal> {
        let outcome = self.outcome(position, literal.node)?;
        let mut holds = outcome.has_matched.clone();

        // A look-behind must have matched by now. A look-ahead may still do so, by any thread.
        if !matches!(self.nodes[literal.node], Node::Behind(_)) {
            for (node, condition) in &outcome.threads {
                let matches = if *node == ACCEPT {
                    condition.clone()
                } else {
                    let finishes = Condition::of_literal(Literal::holds(*node));
                    condition.and(&finishes, &mut self.context)?
                };
                holds.add_alternatives(matches, &mut self.context)?;
            }
        }

        if literal.is_negated {
            holds.negated(&mut self.context)
        } else {
            Ok(holds)
        }
    }

    /// What the symbol at a position does to the assertion that a node stands for.
    fn outcome(&mut self, position: Position, node: State) -> Result<Rc<Outcome>, Refusal> {
        if let Some(known) = self.outcomes.get(&(position, node)) {
            return Ok(known.clone());
        }

        let threads = self.threads(position, node)?;
        let outcome = Rc::new(self.run(position, threads)?);
        for (_, condition) in &outcome.threads {
            self.cubes += condition.cubes().len();
        }
        self.context.limits().admit(0, self.footprint())?;

        self.outcomes.insert((position, node), outcome.clone());
        Ok(outcome)
    }

    /// The thread that starts an assertion's body at a position. A look-behind also has those that
    /// started earlier, which are in the memory.
    fn threads(&mut self, position: Position, node: State) -> Result<Threads, Refusal> {
        let Node::Behind(entry) = self.nodes[node] else {
            return Ok(vec![(node, Condition::always())]);
        };
        let memory = Rc::clone(self.memories.get(position.memory));
        let index = self.behinds.binary_search(&node).ok();
        let earlier = index.and_then(|index| memory.get(index));

        let mut threads = vec![(entry, Condition::always())];
        for (reached, condition) in earlier.into_iter().flatten() {
            for cube in condition.cubes() {
                threads.push((*reached, self.derive_cube(position, cube)?));
            }
        }
        Ok(threads)
    }

    /// Follows threads through choices and assertions, and then over the symbol.
    fn run(&mut self, position: Position, mut pending: Threads) -> Result<Outcome, Refusal> {
        let mut before_symbol: HashMap<State, Condition> = HashMap::new();
        let mut after_symbol: HashMap<State, Condition> = HashMap::new();
        while let Some((node, condition)) = pending.pop() {
            let known = before_symbol.entry(node).or_default();
            let is_new = known.add_alternatives(condition.clone(), &mut self.context)?;
            if !is_new {
                continue;
            }
            match self.nodes[node] {
                Node::Read(set, next)
                    if position
                        .ahead
                        .is_some_and(|class| self.classes.is_in_set(class, set)) =>
                {
                    let known = after_symbol.entry(next).or_default();
                    known.add_alternatives(condition, &mut self.context)?;
                }
                Node::Split { ref nexts, .. } => {
                    pending.extend(nexts.iter().map(|&next| (next, condition.clone())))
                }
                Node::Assert(literal, next) => {
                    let derivative = self.derive(position, literal)?;
                    pending.push((next, condition.and(&derivative, &mut self.context)?));
                }
                _ => {}
            }
        }
        Ok(Outcome {
            has_matched: before_symbol.remove(&ACCEPT).unwrap_or_default(),
            threads: after_symbol
                .into_iter()
                .sorted_unstable_by_key(|&(node, _)| node)
                .collect(),
        })
    }
}

/// For each node, the fewest symbols that are read before one of `goals` is asked about, or
/// `usize::MAX`.
fn distances(nodes: &[Node], goals: &[State]) -> Vec<usize> {
    let mut distances = vec![usize::MAX; nodes.len()];
    if goals.is_empty() {
        return distances;
    }

    let leaving = |source: State| {
        let asked = match nodes[source] {
            Node::Assert(literal, _) => Some(literal.node),
            _ => None,
        };
        let targets = nodes[source].nexts().iter().copied().chain(asked);
        targets.map(move |target| (target, source))
    };
    let mut sources = Incoming::default();
    sources.rebuild(nodes.len(), || State::range(nodes.len()).flat_map(leaving));

    // A 0-1 breadth-first search, backwards from the goals. Only reading a symbol costs a step.
    let mut queue: VecDeque<(State, usize)> = goals.iter().map(|&goal| (goal, 0)).collect();
    while let Some((node, distance)) = queue.pop_front() {
        if distance < distances[node] {
            distances[node] = distance;
            for &source in sources.of(node) {
                match nodes[source] {
                    Node::Read(..) => queue.push_back((source, distance + 1)),
                    _ => queue.push_front((source, distance)),
                }
            }
        }
    }
    distances
}
