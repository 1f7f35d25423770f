//! Equivalence by isomorphism of the minimal automata.
//!
//! Minimize both sides with Hopcroft's algorithm. A bijection between them must pair the start
//! states, and then the targets on each symbol, so there is one candidate: the one that pairs
//! states with the same breadth-first number. It is an isomorphism if the renumbered tables are
//! equal.
//!
//! It takes O(m log n) even when a word of one symbol tells the automata apart, and it determinizes
//! NFAs in full. Asked to minimize, it is Hopcroft's algorithm.

use nerode_automata::{Canonical, Context, Dfa, Partitioning, Refusal, Solver};

use crate::hopcroft::Hopcroft;

#[derive(Debug, Default)]
pub struct Isomorphism(Partitioning<Hopcroft>);

/// Comparing canonical forms is what [`Solver::equivalent`] does by default.
impl Solver for Isomorphism {
    fn minimize(&mut self, dfa: &Dfa, context: &mut Context) -> Result<Canonical, Refusal> {
        self.0.minimize(dfa, context)
    }
}
