//! From an automaton to an expression, by eliminating states.
//!
//! The next state to go is the one that adds the least text (Delgado and Morais). The result can
//! still be exponential in the states, and is then refused.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use nerode_automata::{Automaton, Class, Limits, Refusal, State};

use super::terms::{EMPTY_WORD, Id, MAX_DEPTH, Terms};
use crate::error::unwritable;

/// The most symbols and classes in an expression. One that has more could not be read back.
const MAX_SIZE: usize = 200_000;
/// The most parts of all the expressions on the way.
const MAX_PARTS: usize = 20_000_000;

/// A parallel path is merged into an edge below this size at once, which keeps the edge's size
/// exact. A larger edge only collects its paths, since merging them one by one would be quadratic.
const SMALL_EDGE: usize = 64;

/// Estimates of the memory for a state and a transition of the graph, and for a part of a term.
const BYTES_OF_STATE: usize = 512;
const BYTES_OF_TRANSITION: usize = 64;
const BYTES_OF_PART: usize = 32;
/// A path that is added to the graph counts as so many parts, even if its term is not new.
const PARTS_OF_PATH: usize = 4;

/// The choice between some terms, and the sum of their sizes.
#[derive(Clone, Default)]
struct Edge {
    choices: Vec<Id>,
    size: usize,
}

#[derive(Clone, Default)]
struct Node {
    leaving: BTreeMap<usize, Edge>,
    entering: BTreeSet<usize>,
    /// The total size of the edges that enter it, without its loop.
    entering_size: usize,
    /// The same for those that leave it.
    leaving_size: usize,
}

/// What eliminating a state does to the text. States are ordered by these fields, in turn.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Cost {
    added: usize,
    moved: usize,
}

/// An automaton with terms on its edges. After its states come a new start and a new end.
struct Graph {
    terms: Terms,
    nodes: Vec<Node>,
    start: usize,
    end: usize,
    /// The memory that it takes before any state is eliminated.
    first_bytes: usize,
}

/// The expression of a trim automaton, unless its language is empty.
pub fn expression(trim: &Automaton, limits: &Limits) -> Result<(Terms, Option<Id>), Refusal> {
    let mut graph = Graph::new(trim, limits)?;

    let mut costs = (0..trim.states())
        .map(|state| graph.cost(state))
        .collect_vec();
    let mut queue: BTreeSet<(Cost, usize)> = costs.iter().copied().zip(0..).collect();
    while let Some((_, state)) = queue.pop_first() {
        for neighbour in graph.eliminate(state, limits)? {
            if neighbour == graph.start || neighbour == graph.end {
                continue;
            }
            queue.remove(&(costs[neighbour], neighbour));
            costs[neighbour] = graph.cost(neighbour);
            queue.insert((costs[neighbour], neighbour));
        }
    }

    let whole = graph.take(graph.start, graph.end)?;
    Ok((graph.terms, whole))
}

impl Graph {
    fn new(trim: &Automaton, limits: &Limits) -> Result<Self, Refusal> {
        let first_bytes = BYTES_OF_STATE * trim.states() + BYTES_OF_TRANSITION * trim.transitions();
        limits.admit(0, first_bytes)?;
        let mut graph = Self {
            terms: Terms::new(),
            nodes: vec![Node::default(); trim.states() + 2],
            start: trim.states(),
            end: trim.states() + 1,
            first_bytes,
        };

        for state in trim.initial() {
            graph.add(graph.start, state.index(), EMPTY_WORD);
        }
        for source in State::range(trim.states()) {
            graph.add_moves(trim, source);
            if trim.accepting()[source] {
                graph.add(source.index(), graph.end, EMPTY_WORD);
            }
        }
        Ok(graph)
    }

    /// For each target, adds one set for the classes that lead there, and the empty word for an
    /// ε-move.
    fn add_moves(&mut self, trim: &Automaton, source: State) {
        let keyed = |(class, target)| ((target, class == Class::EPSILON), class);
        let moves: Vec<((State, bool), Class)> = trim.moves(source).map(keyed).sorted().collect();
        for parallel in moves.chunk_by(|(left, _), (right, _)| left == right) {
            let ((target, is_epsilon), _) = parallel[0];
            let term = if is_epsilon {
                EMPTY_WORD
            } else {
                self.terms
                    .set(parallel.iter().map(|&(_, class)| class).collect())
            };
            self.add(source.index(), target.index(), term);
        }
    }

    /// Adds a term to the choices on an edge.
    fn add(&mut self, source: usize, target: usize, term: Id) {
        let edge = self.nodes[source].leaving.entry(target).or_default();
        let old_size = edge.size;
        edge.choices.push(term);
        edge.size += self.terms.facts(term).size;
        if edge.choices.len() > 1 && old_size < SMALL_EDGE {
            edge.choices = vec![self.terms.choice(&edge.choices)];
            edge.size = self.terms.facts(edge.choices[0]).size;
        }

        let new_size = edge.size;
        if source != target {
            let target = &mut self.nodes[target];
            target.entering.insert(source);
            target.entering_size = target.entering_size - old_size + new_size;
            let source = &mut self.nodes[source];
            source.leaving_size = source.leaving_size - old_size + new_size;
        }
    }

    /// Removes an edge, if there is one, and returns its term.
    fn take(&mut self, source: usize, target: usize) -> Result<Option<Id>, Refusal> {
        let Some(Edge { choices, size }) = self.nodes[source].leaving.remove(&target) else {
            return Ok(None);
        };
        if source != target {
            self.nodes[target].entering.remove(&source);
            self.nodes[target].entering_size -= size;
            self.nodes[source].leaving_size -= size;
        }
        let term = if let [only] = choices[..] {
            only
        } else {
            self.terms.choice(&choices)
        };
        self.check(term)?;
        Ok(Some(term))
    }

    fn check(&self, term: Id) -> Result<(), Refusal> {
        let facts = self.terms.facts(term);
        if facts.size > MAX_SIZE || facts.depth > MAX_DEPTH || self.terms.parts > MAX_PARTS {
            unwritable!(
                "its expression would be too long or too deeply nested; minimize it first, or \
                 write another format"
            );
        }
        Ok(())
    }

    fn cost(&self, state: usize) -> Cost {
        let node = &self.nodes[state];
        let looping = node.leaving.get(&state).map(|edge| edge.size);
        let entries = node.entering.len();
        let exits = node.leaving.len() - usize::from(looping.is_some());

        // A way in is written once for each way out, and the other way round. The loop is written
        // once for each pair. One copy of each is there already.
        let extra_copies = |size: usize, times: usize| size.saturating_mul(times.saturating_sub(1));
        let added = extra_copies(node.entering_size, exits)
            .saturating_add(extra_copies(node.leaving_size, entries))
            .saturating_add(extra_copies(looping.unwrap_or(0), entries * exits));
        Cost {
            added,
            moved: node.entering_size + node.leaving_size,
        }
    }

    /// Joins each way in to each way out, and returns the states at their other ends.
    fn eliminate(&mut self, state: usize, limits: &Limits) -> Result<Vec<usize>, Refusal> {
        let looping = self
            .take(state, state)?
            .map_or(EMPTY_WORD, |term| self.terms.star(term));
        let sources = self.nodes[state].entering.iter().copied().collect_vec();
        let targets = self.nodes[state].leaving.keys().copied().collect_vec();
        let exits: Vec<Id> = targets
            .iter()
            .filter_map(|&target| self.take(state, target).transpose())
            .try_collect()?;

        for &source in &sources {
            let before = self
                .take(source, state)?
                .expect("both ends know of an edge");
            for (&target, &after) in targets.iter().zip(&exits) {
                let path = self.terms.sequence(&[before, looping, after]);
                self.add(source, target, path);
                self.terms.parts += PARTS_OF_PATH;
                self.check(path)?;
                limits.admit(0, self.first_bytes + BYTES_OF_PART * self.terms.parts)?;
            }
        }
        Ok([sources, targets].concat())
    }
}
