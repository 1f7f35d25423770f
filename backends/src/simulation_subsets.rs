//! The subset construction on sets that are pruned by simulation (van Glabbeek and Ploeger), and
//! then Hopcroft's algorithm. A state adds no word to a set that has one which simulates it, so
//! sets that differ only in such states are one.

use nerode_automata::{Canonical, Limits, Nfa, Refusal, SimulationNfa};

use crate::support::canonizer::{by_hopcroft, without_epsilon};
use crate::support::exhaustive::Exhaustive;
use crate::support::race::Race;
use crate::support::subset_graph::PreparedNfa;

pub fn canonize(nfa: &Nfa, limits: &Limits) -> Result<Canonical, Refusal> {
    let nfa = without_epsilon(nfa, limits)?.bisimulation_quotient(limits)?;
    let prepared = PreparedNfa::of(SimulationNfa::new(&nfa, limits)?);
    let dfa = Race::default()
        .with("simulation-subsets", Box::new(Exhaustive::new(&prepared)))
        .finish(limits)?;
    by_hopcroft(&dfa, limits)
}
