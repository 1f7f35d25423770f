//! Patterns against their real engines, and against their definitions.

mod agreement;
mod drawing;
mod engines;
mod lists;
mod unicode;
