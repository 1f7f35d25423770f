//! The words of a language: listed in order, counted by length, and drawn at random.

mod shortlex;
mod slice;

pub use self::shortlex::Shortlex;
pub use self::slice::{Sampler, count};
