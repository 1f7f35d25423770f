//! The algorithms, one to a module, and the registry that names them.
//!
//! This crate is a part of Nerode. Programs should depend on `nerode`, which re-exports what is
//! stable.

mod antichain;
mod auto;
mod brzozowski;
mod congruence;
mod dependency_graph;
mod emptiness;
mod explain;
mod guess_and_prove;
mod hopcroft;
mod hopcroft_karp;
mod isomorphism;
mod moore;
mod on_the_fly;
mod pair_table;
mod plugin;
mod product_bfs;
mod registry;
mod simulation_subsets;
mod subsets;
mod support;
mod terms;
#[cfg(test)]
mod tests;
mod tuning;
mod word_enumeration;

pub use auto::racing::DETERMINIZER;
pub use explain::explain;
pub use guess_and_prove::small_dfa;
pub use plugin::{check_name, flush_plugins};
pub use registry::{Registry, RegistryError, auto};
