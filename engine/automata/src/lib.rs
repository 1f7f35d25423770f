//! Alphabets, automata, the canonical form, constructions and the backend traits. No I/O.
//!
//! This crate is a part of Nerode. Programs should depend on `nerode`, which re-exports what is
//! stable.

mod align;
mod alphabet;
mod automaton;
mod backend;
mod bisimulation;
pub mod bits;
pub mod build;
mod builder;
mod cancel;
mod canonical;
pub mod check;
mod context;
mod determinize;
mod dfa;
mod error;
mod find;
mod ids;
mod incoming;
mod language;
mod nfa;
pub mod numbered;
mod paths;
mod row;
mod scan;
mod search;
mod setting;
mod simulation;
mod sketch;
mod state_set;
#[cfg(test)]
mod testing;
mod tiny;
mod trail;
mod trim;
pub mod verify;
pub mod words;

pub use align::Pair;
use align::align;
pub use alphabet::{Alphabet, AlphabetParts, Formula, Symbol, SymbolSet, Word};
pub use automaton::Automaton;
pub use backend::{
    Approach, Backend, Partitioner, Partitioning, Solver, Task, Verdict, minimize_by_testing,
};
pub use builder::{Builder, Label};
pub use cancel::Canceller;
pub use canonical::{Canonical, Fingerprint, Quotient};
pub use context::{Context, Limits};
pub use determinize::{Attempt, Determinizer, LazyDfa, Pruning, Subsets};
pub use dfa::Dfa;
pub use error::{Invalid, Refusal};
pub use find::Finder;
pub use ids::{Class, MAX_SIZE, NONE, State, mix, refill};
pub use incoming::Incoming;
pub use language::{Aligned, Form, Language};
pub use nfa::{Edge, Nfa};
pub use row::{Row, Rows};
pub use search::patience;
pub use setting::{Setting, Vocabulary, use_vocabulary};
pub use simulation::{SimulatedPair, Simulation, SimulationNfa};
pub use sketch::Sketch;
pub use state_set::StateSet;
pub use tiny::{Tiny, TinyBatch};
pub use trail::Trail;
