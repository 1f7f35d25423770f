//! The route that expands every subset, breadth first.

use nerode_automata::{Dfa, Limits, Nfa, Refusal, SimulationNfa, State};

use super::route::{AnyRoute, Outlook, Route, Then};
use super::subset_graph::{PreparedNfa, SubsetGraph};
use crate::hopcroft::merged;
use crate::tuning::TUNING;

pub struct Exhaustive {
    graph: SubsetGraph,
    expanded: usize,
    batch: Vec<State>,
    /// Whether each subset is known to be a state of the minimal DFA.
    is_minimal: bool,
    /// With more subsets than this, it is unpromising.
    promising_subsets: usize,
}

impl Exhaustive {
    pub fn new(prepared: &PreparedNfa) -> Self {
        Self {
            graph: SubsetGraph::new(prepared),
            expanded: 0,
            batch: Vec::new(),
            is_minimal: false,
            promising_subsets: usize::MAX,
        }
    }

    /// The same route, as one that is unpromising once it has more subsets than this.
    #[must_use]
    pub fn promising_up_to(self, subsets: usize) -> Self {
        Self {
            promising_subsets: subsets,
            ..self
        }
    }

    /// The route to the minimal DFA for the words of a DFA backwards. Each subset is one of its
    /// states.
    pub fn reversing(dfa: &Dfa) -> Self {
        let mirror = Nfa::from(&*dfa.trim()).reversed();
        let prepared = PreparedNfa::of(SimulationNfa::unordered(mirror));
        Self {
            is_minimal: true,
            ..Self::new(&prepared)
        }
    }
}

/// The route to the minimal DFA by way of a DFA for the mirror image.
pub fn via_mirror(mirror: impl Route<Output = Dfa> + 'static) -> AnyRoute<Dfa> {
    Box::new(Then::new(mirror, |dfa, limits| {
        Ok(Box::new(Exhaustive::reversing(&merged(&dfa, limits)?)))
    }))
}

impl Route for Exhaustive {
    type Output = Dfa;

    fn step(&mut self, limits: &Limits) -> Result<Option<Dfa>, Refusal> {
        self.batch.clear();
        let unexpanded = (self.expanded..self.graph.count()).map(State::new);
        self.batch.extend(unexpanded.take(self.graph.batch()));
        self.graph.expand(&self.batch);
        self.expanded += self.batch.len();
        limits.admit(self.graph.count(), self.footprint())?;

        if self.expanded < self.graph.count() {
            return Ok(None);
        }
        Ok(Some(self.graph.take_dfa()))
    }

    fn work(&self) -> u64 {
        if self.is_minimal {
            TUNING.weight_of_reversing * self.graph.work()
        } else {
            self.graph.work()
        }
    }

    fn footprint(&self) -> usize {
        self.graph.footprint()
    }

    fn outlook(&self) -> Outlook {
        if self.is_minimal {
            Outlook::Decisive
        } else if self.graph.count() > self.promising_subsets {
            Outlook::Unpromising
        } else {
            Outlook::Unknown
        }
    }
}
