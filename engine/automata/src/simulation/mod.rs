//! The maximal simulation: `p` simulates `q` when it can answer each of `q`'s moves with a move on
//! the same class to a state that simulates `q`'s target, and accepts if `q` does. Then `p` accepts
//! every word that `q` accepts. So a subset that has `p` can do without `q`, and a search for a
//! word that `q` accepts and that subset rejects can stop.
//!
//! The relation is [found](refine) in at worst n² bits, and O(n m) steps for each pass over the
//! states. In real automata few states simulate any one state, and then the time and the memory
//! grow with the number of such pairs.
//!
//! A state is *above* those that it simulates. Where two automata are compared, the *upper* one has
//! the simulating states, and the *lower* one the simulated states.

mod budget;
mod definition;
mod matrix;
mod nfa;
mod refine;
mod relation;
mod samples;

pub use self::matrix::{SimulatedPair, Simulation};
pub use self::nfa::SimulationNfa;
