//! The work-stealing pipeline, and the jobs on it.
//!
//! This crate is a part of Nerode. Programs should depend on `nerode`, which re-exports what is
//! stable.

mod budget;
mod collection;
mod compare;
mod dedup;
mod describe;
mod diff;
mod each;
mod engine;
mod generate;
mod grouping;
mod intersections;
mod lint;
mod machine;
mod minimizer;
mod pipeline;
pub mod plan_file;
mod prune;
mod rewrite;
mod storage;

pub use collection::{Mention, Relation};
pub use compare::{Comparison, Mistake, Standing, timed};
pub use dedup::{Dedup, DedupPlan, DedupRequest, Deduplication, Group, Keep, Member};
pub use describe::Description;
pub use diff::{Change, ChangeKind, Diff, Diffed};
pub use each::Finding;
pub use engine::{Engine, Monitor, Summary};
pub use generate::{Family, Generator, InvalidRecipe, Recipe};
pub use intersections::{Intersection, Intersections};
pub use lint::{Defect, DefectKind, Lint, Linted};
pub use machine::{default_memory, offered_memory};
pub use prune::{Fate, Prune, Pruned};
