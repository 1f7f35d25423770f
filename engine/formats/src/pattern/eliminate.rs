//! From an automaton to an expression, by eliminating states.
//!
//! The next state to go is the one that adds the least text (Delgado and Morais). The result can
//! still be exponential in the states, and is then refused.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use nerode_automata::{Automaton, Class, Limits, Refusal, State};

use super::expression::MAX_NESTING;
use super::terms::{EMPTY_WORD, Id, Terms};
use crate::text::unwritable;

/// The most symbols and classes in an expression. One that has more could not be read back.
const MAX_SIZE: usize = 200_000;
/// The most parts of all the expressions on the way.
const MAX_PARTS: usize = 20_000_000;

struct Graph {
    terms: Terms,
    leaving: Vec<BTreeMap<usize, Id>>,
    entering: Vec<BTreeSet<usize>>,
}

/// The expression of a trim automaton, unless its language is empty.
pub fn expression(trim: &Automaton, limits: &Limits) -> Result<(Terms, Option<Id>), Refusal> {
    let (start, end) = (trim.states(), trim.states() + 1);
    limits.admit(0, 512 * trim.states() + 64 * trim.transitions())?;
    let mut graph = Graph {
        terms: Terms::new(),
        leaving: vec![BTreeMap::new(); end + 1],
        entering: vec![BTreeSet::new(); end + 1],
    };
    trim.initial().iter().for_each(|state| _ = graph.add(start, state.index(), EMPTY_WORD));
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
        for neighbour in graph.eliminate(state, limits)?.into_iter().filter(|&neighbour| neighbour < start) {
            queue.remove(&(costs[neighbour], neighbour));
            costs[neighbour] = graph.cost(neighbour);
            queue.insert((costs[neighbour], neighbour));
        }
    }
    let whole = graph.leaving[start].get(&end).copied();
    Ok((graph.terms, whole))
}

impl Graph {
    fn add(&mut self, source: usize, target: usize, term: Id) -> Id {
        let term = self.leaving[source].get(&target).map_or(term, |&known| self.terms.choice(known, term));
        self.leaving[source].insert(target, term);
        if source != target {
            self.entering[target].insert(source);
        }
        term
    }

    /// The text that eliminating a state adds, and then the text that it moves.
    fn cost(&self, state: usize) -> (usize, usize) {
        let size = |term: &Id| self.terms.facts(*term).size;
        let looping = self.leaving[state].get(&state);
        let (entries, exits) =
            (self.entering[state].len(), self.leaving[state].len() - usize::from(looping.is_some()));
        let looping = looping.map_or(0, size);
        let before: usize =
            self.entering[state].iter().map(|&source| size(&self.leaving[source][&state])).sum();
        let after = self.leaving[state].values().map(size).sum::<usize>() - looping;
        let copies = |size: usize, times: usize| size.saturating_mul(times.saturating_sub(1));
        let added = copies(before, exits)
            .saturating_add(copies(after, entries))
            .saturating_add(copies(looping, entries * exits));
        (added, before + after)
    }

    /// Joins each way in to each way out, and returns the states at their other ends.
    fn eliminate(&mut self, state: usize, limits: &Limits) -> Result<Vec<usize>, Refusal> {
        let (mut exits, sources) =
            (std::mem::take(&mut self.leaving[state]), std::mem::take(&mut self.entering[state]));
        let looping = exits.remove(&state).map_or(EMPTY_WORD, |term| self.terms.star(term));
        exits.keys().for_each(|&target| _ = self.entering[target].remove(&state));
        for &source in &sources {
            let before = self.leaving[source].remove(&state).expect("both ends know of an edge");
            for (&target, &after) in &exits {
                let path = self.terms.sequence(&[before, looping, after]);
                let term = self.add(source, target, path);
                let facts = self.terms.facts(term);
                self.terms.parts += 4;
                if facts.size > MAX_SIZE || 4 * facts.depth > MAX_NESTING || self.terms.parts > MAX_PARTS {
                    unwritable!(
                        "its expression would be too long or too deeply nested; minimize it first, or write another format"
                    );
                }
                limits.admit(0, 32 * self.terms.parts)?;
            }
        }
        Ok(sources.into_iter().chain(exits.into_keys()).collect())
    }
}
