//! What several algorithms have in common.

pub mod buckets;
pub mod observer;
pub mod pair_search;
pub mod signature;
pub mod triangle;
