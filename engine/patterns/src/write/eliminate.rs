//! From an automaton to an expression, by eliminating states.
//!
//! The next state to go is the one that adds the least text (Delgado and Morais). The result can
//! still be exponential in the states, and is then refused.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use nerode_automata::{Automaton, Class, Limits, Refusal, State};

use super::terms::{EMPTY_WORD, Id, Terms};
use crate::error::unwritable;
use crate::tree::MAX_NESTING;

/// The most symbols and classes in an expression. One that has more could not be read back.
const MAX_SIZE: usize = 200_000;
/// The most parts of all the expressions on the way.
const MAX_PARTS: usize = 20_000_000;

/// An edge takes in a parallel path at once while it is this small, which tells its true size. From there
/// on the paths wait, since joining them one by one would be quadratic.
const SMALL_EDGE: usize = 64;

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
    /// The sizes of the edges that enter it and of those that leave it, without its loop.
    before: usize,
    after: usize,
}

struct Graph {
    terms: Terms,
    nodes: Vec<Node>,
    /// The memory that it takes before any state is eliminated.
    first_bytes: usize,
}

/// The expression of a trim automaton, unless its language is empty.
pub fn expression(trim: &Automaton, limits: &Limits) -> Result<(Terms, Option<Id>), Refusal> {
    let (start, end) = (trim.states(), trim.states() + 1);
    let first_bytes = 512 * trim.states() + 64 * trim.transitions();
    limits.admit(0, first_bytes)?;
    let mut graph = Graph {
        terms: Terms::new(),
        nodes: vec![Node::default(); end + 1],
        first_bytes,
    };
    trim.initial()
        .iter()
        .for_each(|state| graph.add(start, state.index(), EMPTY_WORD));
    for source in State::range(trim.states()) {
        let by_target = trim
            .moves(source)
            .map(|(class, target)| (target, class == Class::EPSILON, class))
            .sorted()
            .collect_vec();
        for same in by_target.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            let term = if same[0].1 {
                EMPTY_WORD
            } else {
                graph.terms.set(same.iter().map(|step| step.2).collect())
            };
            graph.add(source.index(), same[0].0.index(), term);
        }
        if trim.accepting()[source] {
            graph.add(source.index(), end, EMPTY_WORD);
        }
    }

    let mut costs = (0..start).map(|state| graph.cost(state)).collect_vec();
    let mut queue: BTreeSet<_> = costs.iter().copied().zip(0..).collect();
    while let Some((_, state)) = queue.pop_first() {
        for neighbour in graph
            .eliminate(state, limits)?
            .into_iter()
            .filter(|&neighbour| neighbour < start)
        {
            queue.remove(&(costs[neighbour], neighbour));
            costs[neighbour] = graph.cost(neighbour);
            queue.insert((costs[neighbour], neighbour));
        }
    }
    let whole = graph.take(start, end)?;
    Ok((graph.terms, whole))
}

impl Graph {
    fn add(&mut self, source: usize, target: usize, term: Id) {
        let edge = self.nodes[source].leaving.entry(target).or_default();
        let before = edge.size;
        edge.choices.push(term);
        edge.size += self.terms.facts(term).size;
        if edge.choices.len() > 1 && before < SMALL_EDGE {
            edge.choices = vec![self.terms.choice(&edge.choices)];
            edge.size = self.terms.facts(edge.choices[0]).size;
        }
        let size = edge.size;
        if source != target {
            self.nodes[target].entering.insert(source);
            self.nodes[target].before = self.nodes[target].before - before + size;
            self.nodes[source].after = self.nodes[source].after - before + size;
        }
    }

    /// Removes an edge, if there is one, and returns its term.
    fn take(&mut self, source: usize, target: usize) -> Result<Option<Id>, Refusal> {
        let Some(Edge { choices, size }) = self.nodes[source].leaving.remove(&target) else {
            return Ok(None);
        };
        if source != target {
            self.nodes[target].entering.remove(&source);
            self.nodes[target].before -= size;
            self.nodes[source].after -= size;
        }
        let term = if let [only] = choices[..] {
            only
        } else {
            self.terms.choice(&choices)
        };
        self.check(term).map(|()| Some(term))
    }

    fn check(&self, term: Id) -> Result<(), Refusal> {
        let facts = self.terms.facts(term);
        if facts.size > MAX_SIZE || 4 * facts.depth > MAX_NESTING || self.terms.parts > MAX_PARTS {
            unwritable!(
                "its expression would be too long or too deeply nested; minimize it first, or write another format"
            );
        }
        Ok(())
    }

    /// The text that eliminating a state adds, and then the text that it moves.
    fn cost(&self, state: usize) -> (usize, usize) {
        let Node {
            leaving,
            entering,
            before,
            after,
        } = &self.nodes[state];
        let looping = leaving.get(&state).map(|edge| edge.size);
        let (entries, exits) = (
            entering.len(),
            leaving.len() - usize::from(looping.is_some()),
        );
        let copies = |size: usize, times: usize| size.saturating_mul(times.saturating_sub(1));
        let added = copies(*before, exits)
            .saturating_add(copies(*after, entries))
            .saturating_add(copies(looping.unwrap_or(0), entries * exits));
        (added, before + after)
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
                self.terms.parts += 4;
                self.check(path)?;
                limits.admit(0, self.first_bytes + 32 * self.terms.parts)?;
            }
        }
        Ok([sources, targets].concat())
    }
}
