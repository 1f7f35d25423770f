//! Constructions: new automata from old ones.

mod epsilon;
mod mirror;
mod product;
mod sum;

pub(crate) use self::product::Product;
