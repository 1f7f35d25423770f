//! Constructions and questions, against their definitions and against plain algorithms.

mod constructions;
mod finder;
mod questions;
mod reduction;
mod words;
