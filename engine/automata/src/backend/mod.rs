//! What an algorithm must offer to be raced, and how the tasks that it is not made for are derived
//! from the one that it is.

mod named;
mod partitioning;
mod representatives;
mod solver;
mod task;

pub use self::named::Backend;
pub use self::partitioning::{Partitioner, Partitioning};
pub use self::representatives::minimize_by_testing;
pub use self::solver::{Approach, Solver};
pub use self::task::{Task, Verdict};
