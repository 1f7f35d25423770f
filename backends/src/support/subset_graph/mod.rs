//! The subsets of a [`SimulationNfa`](nerode_automata::SimulationNfa) and their transitions, as far
//! as a search asks for them.
//!
//! A state is *below* another if that one simulates it. The *cone* of a subset is its downward
//! closure: the set of all the states below its own. It has the same language.
//! Subsets with one cone are one subset, and a subset is *within* another if its cone is. They are
//! stored as [`lists`] or as [`bit_sets`], whichever a [`trial`] shows to be quicker for the NFA.
//!
//! Many subsets are expanded at once, in [tasks](task) that idle threads can take. The tasks are
//! cut and put together in the same way however many threads there are.

mod bit_sets;
mod graph;
mod index;
mod lists;
mod minima;
mod pivots;
mod prepared;
mod segments;
mod table;
mod task;
mod trial;
mod trie;

pub use self::graph::SubsetGraph;
pub use self::minima::Minima;
pub use self::prepared::PreparedNfa;
pub use self::table::Members;
pub use self::task::Subset;
