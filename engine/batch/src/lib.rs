//! The work-stealing pipeline, and the jobs on it. Backends are known through their traits alone.
//!
//! This crate is a part of Nerode. Programs should depend on `nerode`, which re-exports what is stable.

mod budget;
mod compare;
mod dedup;
mod describe;
mod each;
mod engine;
mod intersections;
mod minimizer;
mod pipeline;
mod prune;
mod rewrite;
mod storage;

pub use budget::default_memory;
pub use compare::{Comparison, Mistake, Standing, timed};
pub use dedup::{Dedup, Deduplication, Group, Keep, Member, Steps};
pub use describe::Description;
pub use each::Finding;
pub use engine::{Engine, Monitor, Summary};
pub use intersections::{Intersection, Intersections};
pub use prune::{Fate, Prune, Pruned, Relation};
