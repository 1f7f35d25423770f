//! The route that expands every subset, breadth first.

use nerode_automata::{Dfa, Limits, Nfa, Refusal, SimulationNfa, State};

use super::route::{AnyRoute, Route, Then};
use super::subset_graph::{Shape, SubsetGraph};
use crate::hopcroft::merged;

pub struct Exhaustive {
    graph: SubsetGraph,
    expanded: usize,
    batch: Vec<State>,
    is_minimal: bool,
    /// With more subsets than this, it is unpromising.
    hope: usize,
}

impl Exhaustive {
    pub fn new(shape: &Shape) -> Self {
        Self {
            graph: SubsetGraph::new(shape),
            expanded: 0,
            batch: Vec::new(),
            is_minimal: false,
            hope: usize::MAX,
        }
    }

    /// The same route, as one that is unpromising once it has so many subsets.
    #[must_use]
    pub fn hoping_for(self, subsets: usize) -> Self {
        Self { hope: subsets, ..self }
    }

    /// The route to the minimal DFA for the words of a DFA backwards. Each subset is one of its states.
    pub fn turning(dfa: &Dfa) -> Self {
        Self {
            is_minimal: true,
            ..Self::new(&Shape::of(SimulationNfa::flat(Nfa::from(&*dfa.trim()).reversed())))
        }
    }
}

/// The route to the minimal DFA by way of a DFA for the mirror image.
pub fn turned(mirror: impl Route<Output = Dfa> + 'static) -> AnyRoute<Dfa> {
    Box::new(Then::new(mirror, |dfa, limits| Ok(Box::new(Exhaustive::turning(&merged(&dfa, limits)?)))))
}

impl Route for Exhaustive {
    type Output = Dfa;

    fn step(&mut self, limits: &Limits) -> Result<Option<Dfa>, Refusal> {
        self.batch.clear();
        self.batch.extend((self.expanded..self.graph.count()).take(self.graph.batch()).map(State::new));
        self.graph.expand(&self.batch, |_, _| ());
        self.expanded += self.batch.len();
        limits.admit(self.graph.count(), self.footprint())?;
        Ok((self.expanded == self.graph.count()).then(|| self.graph.take_dfa()))
    }

    fn work(&self) -> u64 {
        self.graph.work()
    }

    fn footprint(&self) -> usize {
        self.graph.footprint()
    }

    fn is_unpromising(&self) -> bool {
        self.graph.count() > self.hope
    }

    fn is_decisive(&self) -> bool {
        self.is_minimal
    }
}
