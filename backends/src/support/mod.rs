//! What several algorithms have in common.

pub mod buckets;
pub mod canonizer;
pub mod exhaustive;
pub mod observer;
pub mod pair_search;
pub mod partition;
pub mod probes;
pub mod race;
pub mod route;
pub mod signature;
pub mod subset_graph;
pub mod triangle;
pub mod word_search;
