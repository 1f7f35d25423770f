//! Look-around, as a machine that runs beside the pattern and reads the same word.
//!
//! Its state has two parts. The *promise* is a conjunction of literals about the rest of the word:
//! passing an assertion adds one, and reading a symbol replaces each by its derivative. Where that
//! leaves alternatives, the machine guesses one. The *memory* has the matches of look-behinds that
//! are under way, each with the condition that the look-aheads inside it have set so far.
//!
//! Promises are made only where an assertion is passed, so they stay few. A memory is a subset
//! construction, which can be exponential, and so it is dropped wherever no look-behind is near.

use std::collections::VecDeque;
use std::hash::Hash;
use std::rc::Rc;

use hashbrown::HashMap;
use itertools::Itertools;
use nerode_automata::{
    Automaton, Builder, Class, Context, Incoming, Limits, Refusal, State, SymbolSet,
};

use super::condition::{Condition, Cube, Literal, conjoin};
use super::graph::{ACCEPT, Graph, Node};
use crate::tree::Sets;

/// The state of the monitor. The default promises nothing and remembers nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Watch {
    memory: usize,
    promise: usize,
}

/// Nodes of a body that have been reached, each if its condition holds.
type Threads = Vec<(State, Condition)>;

/// A memory, and the class of the symbol ahead or `None` at the end of the word.
type Position = (usize, Option<Class>);

/// What a symbol does to threads. The conditions are about the position after it.
#[derive(Default)]
struct Outcome {
    /// That one of them has matched before the symbol.
    has_matched: Condition,
    threads: Threads,
}

/// Numbers values in order of first appearance, with the default as 0.
struct Numbered<T> {
    values: Vec<Rc<T>>,
    numbers: HashMap<Rc<T>, usize>,
}

impl<T: Default + Eq + Hash> Numbered<T> {
    fn new() -> Self {
        let first = Rc::<T>::default();
        Self {
            values: vec![first.clone()],
            numbers: [(first, 0)].into(),
        }
    }

    fn number(&mut self, value: T) -> usize {
        *self
            .numbers
            .entry(value.into())
            .or_insert_with_key(|value| {
                self.values.push(value.clone());
                self.values.len() - 1
            })
    }
}

pub struct Monitor<'a> {
    nodes: &'a [Node],
    /// Its classes are those of the symbols that no assertion tells apart. From state 0, each leads
    /// to the number plus one of every set that has it.
    classes: Automaton,
    /// The look-behinds in order. A memory has threads for each, or is empty.
    behinds: Vec<State>,
    /// For each node, whether a look-behind is so near that it can see what came before.
    needs_memory: Vec<bool>,
    memories: Numbered<Vec<Threads>>,
    promises: Numbered<Cube>,
    outcomes: HashMap<(Position, State), Rc<Outcome>>,
    kept: HashMap<(Position, usize), Rc<[usize]>>,
    remembered: HashMap<Position, usize>,
    literals: usize,
    context: Context,
}

impl<'a> Monitor<'a> {
    /// `horizon` is that of the graph's expression.
    pub fn new(
        graph: &'a Graph,
        sets: &Sets,
        horizon: usize,
        limits: &Limits,
    ) -> Result<Self, Refusal> {
        let mut builder = Builder::new();
        let (source, everything) = (
            builder.add_state(),
            builder.set(SymbolSet::from_ranges([('\0', char::MAX)])),
        );
        builder.add_transition(source, everything, source);
        for &set in graph.looked_at.iter().sorted_unstable().dedup() {
            (builder.states()..set + 2).for_each(|_| _ = builder.add_state());
            let label = builder.set(sets.get(set).clone());
            builder.add_transition(source, label, State::new(set + 1));
        }
        let nodes = &graph.nodes[..];
        let behinds = State::range(nodes.len())
            .filter(|&node| matches!(nodes[node], Node::Behind(_)))
            .collect_vec();
        // Conditions can grow exponentially before they make any state.
        let steps = (limits.max_states as u64).saturating_mul(256);
        Ok(Self {
            nodes,
            classes: builder.finish_within(limits)?,
            needs_memory: distances(nodes, &behinds)
                .into_iter()
                .map(|distance| distance < horizon)
                .collect(),
            behinds,
            memories: Numbered::new(),
            promises: Numbered::new(),
            outcomes: HashMap::new(),
            kept: HashMap::new(),
            remembered: HashMap::new(),
            literals: 0,
            context: Context::new(limits.with_max_steps(steps)),
        })
    }

    /// Every character, as ranges in order with their classes.
    pub fn spans(&self) -> &[(char, char, Class)] {
        self.classes.alphabet().spans()
    }

    /// Roughly the memory that it holds, in bytes.
    pub fn footprint(&self) -> usize {
        256 * (self.outcomes.len() + self.kept.len() + self.remembered.len()) + 96 * self.literals
    }

    /// Whether every symbol leaves it as it is, on the way to a node.
    pub fn is_idle(&self, watch: Watch, next: State) -> bool {
        watch.promise == 0 && !self.needs_memory[next]
    }

    /// Passes an assertion, unless it contradicts what has been promised.
    pub fn assert(&mut self, watch: Watch, literal: Literal) -> Option<Watch> {
        let promise = conjoin(&self.promises.values[watch.promise], &[literal])?;
        Some(Watch {
            promise: self.promises.number(promise),
            ..watch
        })
    }

    /// Without the memory, if nothing needs that from this node on.
    pub fn at(&self, watch: Watch, node: State) -> Watch {
        if self.wants_memory(watch.promise, node) {
            watch
        } else {
            Watch { memory: 0, ..watch }
        }
    }

    fn wants_memory(&self, promise: usize, node: State) -> bool {
        self.needs_memory[node]
            || self.promises.values[promise]
                .iter()
                .any(|literal| self.needs_memory[literal.node])
    }

    /// Whether the word may end here.
    pub fn may_end(&mut self, watch: Watch) -> Result<bool, Refusal> {
        Ok(!self.keep((watch.memory, None), watch.promise)?.is_empty())
    }

    /// The states that a symbol can lead to, on the way to a node.
    pub fn read(&mut self, watch: Watch, class: Class, next: State) -> Result<Vec<Watch>, Refusal> {
        let position = (watch.memory, Some(class));
        let promises = self.keep(position, watch.promise)?;
        let after = |&promise: &usize| {
            Ok(Watch {
                memory: if self.wants_memory(promise, next) {
                    self.remember(position)?
                } else {
                    0
                },
                promise,
            })
        };
        promises.iter().map(after).collect()
    }

    /// The promises after a position of which any one keeps a promise made at it.
    fn keep(&mut self, position: Position, promise: usize) -> Result<Rc<[usize]>, Refusal> {
        if let Some(known) = self.kept.get(&(position, promise)) {
            return Ok(known.clone());
        }
        let condition = self.derive_cube(position, &self.promises.values[promise].clone())?;
        self.literals += condition.cubes().iter().map(Vec::len).sum::<usize>() / 8;
        let promises: Rc<[usize]> = condition
            .cubes()
            .iter()
            .map(|cube| self.promises.number(cube.clone()))
            .collect();
        self.kept.insert((position, promise), promises.clone());
        Ok(promises)
    }

    /// The memory after a position.
    fn remember(&mut self, position: Position) -> Result<usize, Refusal> {
        if let Some(&known) = self.remembered.get(&position) {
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
        self.remembered.insert(position, number);
        Ok(number)
    }

    /// What must hold after a position for a cube to hold at it.
    fn derive_cube(&mut self, position: Position, cube: &[Literal]) -> Result<Condition, Refusal> {
        cube.iter().try_fold(Condition::always(), |all, &literal| {
            all.and(&self.derive(position, literal)?, &mut self.context)
        })
    }

    fn derive(&mut self, position: Position, literal: Literal) -> Result<Condition, Refusal> {
        let outcome = self.outcome(position, literal.node)?;
        let mut holds = outcome.has_matched.clone();
        if !matches!(self.nodes[literal.node], Node::Behind(_)) {
            for (node, condition) in &outcome.threads {
                let goes_on = Condition::that(Literal {
                    node: *node,
                    is_negated: false,
                });
                let matches = if *node == ACCEPT {
                    condition.clone()
                } else {
                    condition.and(&goes_on, &mut self.context)?
                };
                holds.allow(matches, &mut self.context)?;
            }
        }
        if literal.is_negated {
            holds.negated(&mut self.context)
        } else {
            Ok(holds)
        }
    }

    /// Starts a body at a position, beside the threads that it has if it is that of a look-behind.
    fn outcome(&mut self, position: Position, node: State) -> Result<Rc<Outcome>, Refusal> {
        if let Some(known) = self.outcomes.get(&(position, node)) {
            return Ok(known.clone());
        }
        let mut threads = vec![(node, Condition::always())];
        if let Node::Behind(entry) = self.nodes[node] {
            threads[0].0 = entry;
            let memory = self.memories.values[position.0].clone();
            let own = self
                .behinds
                .binary_search(&node)
                .ok()
                .and_then(|index| memory.get(index));
            for (node, condition) in own.into_iter().flatten() {
                for cube in condition.cubes() {
                    threads.push((*node, self.derive_cube(position, cube)?));
                }
            }
        }
        let outcome = Rc::new(self.run(position, threads)?);
        self.literals += outcome
            .threads
            .iter()
            .map(|(_, condition)| condition.cubes().len())
            .sum::<usize>();
        self.context.limits().admit(0, self.footprint())?;
        self.outcomes.insert((position, node), outcome.clone());
        Ok(outcome)
    }

    /// Follows threads through choices and assertions, and then over the symbol.
    fn run(&mut self, position: Position, mut pending: Threads) -> Result<Outcome, Refusal> {
        let [mut reached, mut after]: [HashMap<State, Condition>; 2] = Default::default();
        let has_symbol = |classes: &Automaton, set: usize| {
            position.1.is_some_and(|class| {
                classes
                    .row(State(0))
                    .on(class)
                    .binary_search(&State::new(set + 1))
                    .is_ok()
            })
        };
        while let Some((node, condition)) = pending.pop() {
            if !reached
                .entry(node)
                .or_default()
                .allow(condition.clone(), &mut self.context)?
            {
                continue;
            }
            match self.nodes[node] {
                Node::Read(set, next) if has_symbol(&self.classes, set) => {
                    after
                        .entry(next)
                        .or_default()
                        .allow(condition, &mut self.context)?;
                }
                Node::Split { ref nexts, .. } => {
                    pending.extend(nexts.iter().map(|&next| (next, condition.clone())))
                }
                Node::Assert(literal, next) => {
                    pending.push((
                        next,
                        condition.and(&self.derive(position, literal)?, &mut self.context)?,
                    ));
                }
                _ => {}
            }
        }
        let threads = after
            .into_iter()
            .sorted_unstable_by_key(|thread| thread.0)
            .collect();
        Ok(Outcome {
            has_matched: reached.remove(&ACCEPT).unwrap_or_default(),
            threads,
        })
    }
}

/// For each node, the fewest symbols that are read before one of `goals` is asked about, or `usize::MAX`.
fn distances(nodes: &[Node], goals: &[State]) -> Vec<usize> {
    let mut distances = vec![usize::MAX; nodes.len()];
    if goals.is_empty() {
        return distances;
    }
    let leaving = |source: State| {
        let asked = if let Node::Assert(literal, _) = nodes[source] {
            Some(literal.node)
        } else {
            None
        };
        nodes[source]
            .nexts()
            .iter()
            .copied()
            .chain(asked)
            .map(move |target| (target, source))
    };
    let mut sources = Incoming::default();
    sources.rebuild(nodes.len(), || State::range(nodes.len()).flat_map(leaving));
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
